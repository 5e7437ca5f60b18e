package containers

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/judge"
)

type project struct {
	lab
	name, port string
	compose    []string
}

func (p project) do(t *testing.T, args ...string) string {
	t.Helper()
	return p.run(t, append(p.compose[:len(p.compose):len(p.compose)], args...)...)
}

func (p project) container(t *testing.T, slug string) string {
	t.Helper()
	return output(t, "docker", "ps", "-aq", "--filter", "label=com.docker.compose.project="+p.name, "--filter", "label=com.docker.compose.service="+slug)
}

func (p project) inspect(t *testing.T, slug, format string) string {
	t.Helper()
	return output(t, "docker", "inspect", "-f", format, p.container(t, slug))
}

// composeUp starts the project in a folder, and checks its teardown when the test ends.
func composeUp(t *testing.T, dir, file string) project {
	p := project{name: image(t), port: freePort(t), compose: []string{"docker", "compose"}}
	if _, err := (shell{}).try("docker", "compose", "version"); err != nil {
		p.compose = []string{judge.Program(t, "docker-compose", "docker-compose")}
	}
	p.lab = inDocker(t, file, func(slug string) string { return p.container(t, slug) })
	p.shell = shell{dir, []string{"COMPOSE_PROJECT_NAME=" + p.name, "LIGHTLOOM_IMAGE=" + p.name, "LIGHTLOOM_PORT=" + p.port, oddKey}}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.do(t, "logs", "--no-color", "--tail", "40"))
		}
		p.do(t, "down", "--volumes")
		check(t, dockerHas(p.name))
	})
	p.do(t, "up", "-d", "--no-build")
	return p
}

func (p project) stop(t *testing.T) {
	t.Helper()
	p.do(t, "stop")
	for _, slug := range p.slugs() {
		if code := p.inspect(t, slug, "{{.State.ExitCode}}"); code != "0" {
			t.Errorf("on SIGTERM, %s exits with %s", slug, code)
		}
	}
}

func TestCompose(t *testing.T) {
	p := composeUp(t, source, "ring3")
	p.exercise(t)
	p.capture(t)
	for _, slug := range p.slugs() {
		judge.Eventually(t, patience, func() error {
			if health := p.inspect(t, slug, "{{.State.Health.Status}}"); health != "healthy" {
				return fmt.Errorf("%s is %s", slug, health)
			}
			return nil
		})
	}
	p.reachFromOutside(t)
	p.cutSilently(t)
	p.moveLastNode(t)
	p.stop(t)
}

func TestComposeWithOddNames(t *testing.T) {
	p := composeUp(t, export(t, "compose", odd), odd)
	p.exercise(t)
	p.stop(t)
}

func (p project) reachFromOutside(t *testing.T) {
	t.Helper()
	if published := output(t, "docker", "port", p.container(t, "nms")); published != "7700/tcp -> 127.0.0.1:"+p.port {
		t.Errorf("the NMS is published as %q", published)
	}
	token := p.do(t, "exec", "-T", "nms", "lab", "member", "token")
	list := []string{program(t, "nms"), "--server", "127.0.0.1:" + p.port, "lsp", "show", "first"}
	shell{env: []string{"LIGHTLOOM_TOKEN=" + token}}.run(t, list...)
	if _, err := (shell{env: []string{"LIGHTLOOM_TOKEN=another"}}).try(list...); err == nil {
		t.Error("the NMS takes any token")
	}
}

// cutSilently drops all that A sends on its fibre to B, and tells nobody.
func (p project) cutSilently(t *testing.T) {
	t.Helper()
	tc := func(args ...string) {
		p.run(t, append(append(p.borrow("a"), judge.Program(t, "tc", "iproute2"), "qdisc"), args...)...)
	}
	tc("add", "dev", "fibre1", "root", "pfifo", "limit", "0")
	p.awaitLinks(t, 2)
	tc("delete", "dev", "fibre1", "root")
	p.awaitReady(t)
}

// moveLastNode has C come back as a new container, while another holds its address.
func (p project) moveLastNode(t *testing.T) {
	t.Helper()
	const address = "{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}"
	before := p.inspect(t, "c", address)
	p.do(t, "rm", "--stop", "--force", "c")
	p.awaitLinks(t, 1)
	squatter := output(t, "docker", "run", "-d", "--network", p.name+"_lab", p.name, "pce", "serve", "--topology", "ring3")
	defer output(t, "docker", "rm", "-f", squatter)
	p.do(t, "up", "-d", "--no-build", "--no-deps", "c")
	if after := p.inspect(t, "c", address); after == before || !strings.Contains(after, ".") {
		t.Fatalf("C was at %s, and is at %q", before, after)
	}
	p.awaitReady(t)
	p.do(t, "exec", "-T", "nms", "nms", "lsp", "delete", "first")
	judge.Eventually(t, patience, func() error {
		_, err := p.in("nms", "nms", "lsp", "create", "second", "--from", "h1", "--to", "h2", "--through", "B")
		if err == nil {
			err = p.pingFullSize(t)
		}
		return err
	})
}
