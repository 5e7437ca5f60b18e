//go:build swarm

package containers

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/judge"
)

// joinSwarm makes the engine a swarm of one until the test ends, unless it is in one.
func joinSwarm(t *testing.T) {
	if output(t, "docker", "info", "-f", "{{.Swarm.LocalNodeState}}") != "inactive" {
		return
	}
	const gateway = "docker_gwbridge" // which a swarm makes and does not remove
	hadGateway := dockerHas(gateway) != nil
	output(t, "docker", "swarm", "init", "--listen-addr", "127.0.0.1", "--advertise-addr", "127.0.0.1")
	t.Cleanup(func() {
		output(t, "docker", "swarm", "leave", "--force")
		judge.Eventually(t, patience, func() (err error) {
			if !hadGateway && dockerHas(gateway) != nil {
				_, err = shell{}.try("docker", "network", "rm", gateway)
			}
			return err
		})
	})
}

func TestSwarm(t *testing.T) {
	name := image(t)
	joinSwarm(t)
	token := filepath.Join(t.TempDir(), "token")
	check(t, os.WriteFile(token, []byte(rand.Text()), 0o600))
	output(t, "docker", "secret", "create", name, token)
	t.Cleanup(func() { output(t, "docker", "secret", "rm", name) })

	container := func(slug string) string {
		return output(t, "docker", "ps", "-q", "--filter", "label=com.docker.swarm.service.name="+name+"_"+slug)
	}
	l := inDocker(t, odd, container)
	l.shell = shell{export(t, "stack", odd), []string{"LIGHTLOOM_IMAGE=" + name, "LIGHTLOOM_SECRET=" + name, oddKey}}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(output(t, "docker", "stack", "ps", "--no-trunc", name))
		}
		output(t, "docker", "stack", "rm", name)
		judge.Eventually(t, patience, func() error {
			_, _ = l.try("docker", "volume", "rm", name+"_state") // which fails while a task has it
			return dockerHas(name)
		})
	})
	l.run(t, "docker", "stack", "deploy", "--resolve-image", "never", "-c", "stack.yml", name)
	judge.Eventually(t, patience, func() error {
		if replicas := output(t, "docker", "stack", "services", "--format", "{{.Replicas}}", name); strings.Count(replicas, "1/1") != len(l.slugs()) {
			return fmt.Errorf("the services have %q", replicas)
		}
		return nil
	})
	l.exercise(t)
}
