package containers

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/judge"
)

// TestTwoMachines splits a ring over two namespaces that have only a routed
// link of 1500 bytes between them. Two fibres and both hosts' wires cross it.
func TestTwoMachines(t *testing.T) {
	judge.Root(t)
	ip, nsenter := judge.Program(t, "ip", "iproute2"), judge.Program(t, "nsenter", "util-linux")
	sysctl := judge.Program(t, "sysctl", "procps")
	name := unique()
	file := renamedOdd(t, name)
	l := lab{Plan: planOf(t, file), shell: shell{env: []string{"PATH=" + bin + ":" + os.Getenv("PATH"), oddKey}}}

	machines, token := []struct{ space, address, dir string }{{space: name + "m1", address: "192.0.2.1"}, {space: name + "m2", address: "192.0.2.2"}}, rand.Text()
	for _, m := range machines {
		output(t, ip, "netns", "add", m.space)
		t.Cleanup(func() { output(t, ip, "netns", "delete", m.space) })
	}
	output(t, ip, "link", "add", "wan", "netns", machines[0].space, "mtu", "1500", "type", "veth", "peer", "name", "wan", "netns", machines[1].space, "mtu", "1500")
	for _, m := range machines {
		output(t, ip, "netns", "exec", m.space, sysctl, "-ew", "net.ipv4.ip_forward=1", "net.ipv6.conf.all.disable_ipv6=1")
		output(t, ip, "-n", m.space, "address", "add", m.address+"/24", "dev", "wan")
		output(t, ip, "-n", m.space, "link", "set", "wan", "up")
	}
	for i := range machines {
		m := &machines[i]
		m.dir = export(t, "machines", file, "--machine", "192.0.2.1", "--machine", "192.0.2.2=no,localhost,l'hôte 1")
		check(t, os.WriteFile(filepath.Join(m.dir, "token"), []byte(token), 0o600))
		script := []string{nsenter, "--net=/run/netns/" + m.space, "sh", filepath.Join(m.dir, "lab.sh")}
		t.Cleanup(func() {
			l.run(t, append(script, "down", m.address)...)
			logs, _ := filepath.Glob(filepath.Join(m.dir, "state", "*.log"))
			for _, path := range logs {
				log, _ := os.ReadFile(path)
				if t.Failed() {
					t.Logf("%s:\n%s", path, log)
				} else if strings.Contains(string(log), "occ ") && !strings.Contains(string(log), "occ has stopped") {
					t.Errorf("%s did not stop cleanly:\n%s", path, log)
				}
			}
			if left := output(t, ip, "-n", m.space, "-br", "link") + output(t, ip, "-n", m.space, "route"); strings.Contains(left, "lightloom") || strings.Contains(left, "198.19.") {
				t.Errorf("left %s", left)
			}
		})
		l.run(t, append(script, "up", m.address)...)
		const setByHand = "3" // any other address changes as ports join
		if how := output(t, ip, "netns", "exec", m.space, "cat", "/sys/class/net/lightloom0/addr_assign_type"); how != setByHand {
			t.Errorf("the gateway's Ethernet address is not fixed (type %s)", how)
		}
		// The two machines share this one's files, so either script reaches any member.
		l.enter = func(slug string) []string { return []string{"sh", filepath.Join(m.dir, "lab.sh"), "exec", slug} }
	}
	l.borrow = l.enter
	l.exercise(t)

	output(t, ip, "-n", machines[0].space, "link", "set", "wan", "down")
	if l.pingFullSize(t) == nil {
		t.Error("the lightpath does not need the link between the machines")
	}
	for _, m := range machines {
		l.run(t, nsenter, "--net=/run/netns/"+m.space, "sh", filepath.Join(m.dir, "lab.sh"), "down", m.address)
	}
	if left := output(t, ip, "netns", "list"); strings.Contains(left, "lightloom-"+name) {
		t.Errorf("left the namespaces %s", left)
	}
	processes, _ := filepath.Glob("/proc/[0-9]*/environ")
	for _, path := range processes {
		if environment, _ := os.ReadFile(path); strings.Contains(string(environment), "LIGHTLOOM_DATA="+filepath.Dir(filepath.Dir(file))) {
			t.Errorf("left the process %s", filepath.Dir(path))
		}
	}
}
