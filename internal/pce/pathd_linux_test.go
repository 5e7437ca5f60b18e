package pce

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"github.com/lightloom/lightloom/internal/judge"
)

const pathdConfig = `segment-routing
 traffic-eng
  policy color 1 endpoint 10.255.0.3
   name probe
   candidate-path preference 100 name computed dynamic
  exit
  pcep
   pce lightloom
    address ip 127.0.0.1
    source-address ip 10.255.0.1
   exit
   pcc
    peer lightloom
   exit
`

func TestFRRPathdKeepsItsSession(t *testing.T) {
	judge.Program(t, "/usr/lib/frr/pathd", "frr")
	judge.InNamespace(t, func(t *testing.T) {
		lo := must(netlink.LinkByName("lo"))
		for _, err := range []error{netlink.LinkSetUp(lo), netlink.AddrAdd(lo, must(netlink.ParseAddr("10.255.0.1/32")))} {
			if err != nil {
				t.Fatal(err)
			}
		}
		l := &tap{Listener: must(net.Listen("tcp", "127.0.0.1:4189"))}
		server := serveOn(t, Config{}, l)
		dir := frrFolder(t)
		// pathd waits for a router id of each family.
		startFRR(t, dir, "zebra", "ip router-id 10.255.0.1\nipv6 router-id 2001:db8::1\n")
		judge.Eventually(t, 20*time.Second, func() error {
			_, err := os.Stat(filepath.Join(dir, "zserv"))
			return err
		})
		startFRR(t, dir, "pathd", pathdConfig, "-M", "pathd_pcep")

		vtysh := judge.Program(t, "vtysh", "frr")
		judge.Eventually(t, 30*time.Second, func() error {
			if s := server.Status(); s.Totals.Errors == 0 {
				return fmt.Errorf("nothing has been refused: %+v", s)
			}
			out, err := exec.CommandContext(t.Context(), vtysh, "--vty_socket", dir, "-d", "pathd", "-c", "show sr-te pcep session").CombinedOutput()
			if text := strings.Join(strings.Fields(string(out)), " "); !strings.Contains(text, "Session Status UP") || !strings.Contains(text, "Message Error: 0 1") {
				return fmt.Errorf("pathd is not up with one error received :\n%s%s", out, fmt.Sprint(err))
			}
			return nil
		})
		if s := server.Status(); len(s.Sessions) != 1 || !s.Sessions[0].Stateful || s.Sessions[0].Peer.Addr() != netip.MustParseAddr("10.255.0.1") {
			t.Errorf("the PCE has %+v", s)
		}
		capture := l.capture(t)
		capture.Clean(t)
		for filter, want := range map[string][]string{"pcep.msg == 6": {"21,21", "1,1"}, "pcep.msg == 10 && pcep.obj.lsp.plsp-id == 0": {"", ""}} {
			if rows := capture.Fields(t, filter, "pcep.error.type", "pcep.error.value"); len(rows) != 1 || !slices.Equal(rows[0], want) {
				t.Errorf("%s: tshark finds %q, want once %q", filter, rows, want)
			}
		}
	})
}

// frrFolder returns a folder that the frr user can reach and write to.
func frrFolder(t *testing.T) string {
	dir := t.TempDir()
	for path, mode := range map[string]os.FileMode{filepath.Dir(dir): 0o755, dir: 0o777} {
		if err := os.Chmod(path, mode); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func startFRR(t *testing.T, dir, daemon, config string, args ...string) {
	path := filepath.Join(dir, daemon)
	if err := os.WriteFile(path+".conf", []byte(config), 0o644); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "/usr/lib/frr/"+daemon, append(args,
		"-f", path+".conf", "-i", path+".pid", "-z", filepath.Join(dir, "zserv"), "--vty_socket", dir, "-P", "0", "--log", "stdout", "--log-level", "warnings")...)
	cmd.Stdout, cmd.Stderr = t.Output(), t.Output()
	// On SIGTERM, FRR removes its temporary files.
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(syscall.SIGTERM) }, 5*time.Second
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
}
