//go:build containerlab

package containers

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/plan"
)

const shipped = source + "/labs/containerlab/ring3.clab.yml"

var containerlab = cmp.Or(os.Getenv("CONTAINERLAB"), "containerlab")

// exportOdd returns the folder, name and lab file of a topology with odd names.
func exportOdd(t *testing.T) (dir, name, file string) {
	file = renamedOdd(t, unique())
	return export(t, "containerlab", file), plan.Slug(planOf(t, file).Lab.Name), file
}

// copyShipped returns the folder and name of the shipped topology, under a name of its own.
func copyShipped(t *testing.T) (dir, name string) {
	text, err := os.ReadFile(shipped)
	check(t, err)
	dir, name = t.TempDir(), unique()
	renamed := strings.NewReplacer("name: ring3", "name: "+name, "clab-ring3", "clab-"+name).Replace(string(text))
	check(t, os.WriteFile(filepath.Join(dir, name+".clab.yml"), []byte(renamed), 0o600))
	return dir, name
}

func TestContainerlabValidates(t *testing.T) {
	dir, name, _ := exportOdd(t)
	for _, topology := range []string{shipped, filepath.Join(dir, name+".clab.yml")} {
		shell{env: []string{oddKey, "CLAB_VERSION_CHECK=disable"}}.run(t, containerlab, "validate", "-t", topology)
	}
}

func TestContainerlabDeploys(t *testing.T) {
	if _, err := os.Stat("/proc/modules"); err != nil {
		judge.Skip(t, "containerlab deploys nothing on a kernel that has no /proc/modules")
	}
	t.Run("ring3", func(t *testing.T) {
		dir, name := copyShipped(t)
		exerciseRing3(t, deploy(t, dir, name, "ring3"), name)
	})
	t.Run("odd", func(t *testing.T) {
		dir, name, file := exportOdd(t)
		deploy(t, dir, name, file).exercise(t)
	})
}

func exerciseRing3(t *testing.T, l lab, name string) {
	l.exercise(t)
	l.capture(t)
	for _, slug := range l.slugs() {
		container := "clab-" + name + "-" + slug
		output(t, "docker", "stop", container)
		if code := output(t, "docker", "inspect", "-f", "{{.State.ExitCode}}", container); code != "0" {
			t.Errorf("on SIGTERM, %s exits with %s", slug, code)
		}
	}
}

// deploy starts the lab of that name in a folder, and checks its teardown when the test ends.
func deploy(t *testing.T, dir, name, file string) lab {
	l := inDocker(t, file, func(slug string) string { return "clab-" + name + "-" + slug })
	l.shell = shell{dir, []string{"LIGHTLOOM_IMAGE=" + image(t), "LIGHTLOOM_PORT=" + freePort(t), oddKey, "CLAB_VERSION_CHECK=disable"}}
	t.Cleanup(func() {
		l.run(t, containerlab, "destroy", "-t", name+".clab.yml", "--cleanup")
		output(t, "docker", "volume", "rm", "--force", "clab-"+name+"-state")
		check(t, dockerHas("clab-"+name))
	})
	l.run(t, containerlab, "deploy", "-t", name+".clab.yml")
	return l
}

// TestContainerlabStandIn does not use containerlab. It starts the shipped
// topology with Docker and iproute2 in containerlab's manner: the links come
// after the programs have started, and under other names at first.
func TestContainerlabStandIn(t *testing.T) {
	type node struct {
		Cmd              string
		Env, Sysctls     map[string]string
		Aliases, Volumes []string
		DNS              struct{ Servers []string }
	}
	var file struct {
		Topology struct {
			Defaults node
			Nodes    map[string]node
			Links    []struct {
				Endpoints []string
				MTU       int
			}
		}
	}
	from, ip := image(t), judge.Program(t, "ip", "iproute2")
	dir, name := copyShipped(t)
	text, err := os.ReadFile(filepath.Join(dir, name+".clab.yml"))
	check(t, err)
	check(t, yaml.Unmarshal(text, &file))
	network, defaults := "clab-"+name, file.Topology.Defaults
	output(t, "docker", "network", "create", "--internal", network)
	t.Cleanup(func() {
		output(t, "docker", "network", "rm", network)
		output(t, "docker", "volume", "rm", "--force", network+"-state")
		check(t, dockerHas(network))
	})
	for slug, n := range file.Topology.Nodes {
		run := []string{"docker", "run", "-d", "--name", network + "-" + slug, "--network", network, "--cap-add", "NET_ADMIN", "--cap-add", "SYS_ADMIN"}
		for flag, values := range map[string][]string{"--network-alias": n.Aliases, "-v": n.Volumes, "--dns": defaults.DNS.Servers} {
			for _, value := range values {
				run = append(run, flag, value)
			}
		}
		for flag, values := range map[string]map[string]string{"-e": defaults.Env, "--env": n.Env, "--sysctl": defaults.Sysctls} {
			for key, value := range values {
				run = append(run, flag, key+"="+value)
			}
		}
		t.Cleanup(func() { output(t, "docker", "rm", "-f", network+"-"+slug) })
		output(t, append(append(run, from), strings.Fields(defaults.Cmd)...)...)
	}
	l := inDocker(t, "ring3", func(slug string) string { return network + "-" + slug })
	for i, link := range file.Topology.Links {
		var slugs, names, pids [2]string
		for side, end := range link.Endpoints {
			slugs[side], names[side], _ = strings.Cut(end, ":")
			pids[side] = output(t, "docker", "inspect", "-f", "{{.State.Pid}}", network+"-"+slugs[side])
		}
		first := fmt.Sprint("clab-", i)
		output(t, ip, "link", "add", first, "netns", pids[0], "type", "veth", "peer", "name", first, "netns", pids[1])
		for side, slug := range slugs {
			output(t, append(l.borrow(slug), ip, "link", "set", first, "name", names[side], "mtu", strconv.Itoa(link.MTU))...)
			output(t, append(l.borrow(slug), ip, "link", "set", names[side], "up")...)
		}
	}
	exerciseRing3(t, l, name)
}
