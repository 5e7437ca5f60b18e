package judge

import (
	"os"
	"os/exec"
	"regexp"
	"syscall"
	"testing"
)

// InNamespace runs a top-level test in a process of its own, inside a new and
// empty network namespace and with mounts of its own, where it calls body. It
// needs root.
func InNamespace(t *testing.T, body func(t *testing.T)) {
	t.Helper()
	const inside = "LIGHTLOOM_TEST_NAMESPACE"
	if os.Getenv(inside) == t.Name() {
		body(t)
		return
	}
	Root(t)
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+regexp.QuoteMeta(t.Name())+"$")
	cmd.Env = append(os.Environ(), inside+"="+t.Name())
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Unshareflags: syscall.CLONE_NEWNS, Pdeathsig: syscall.SIGKILL}
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if regexp.MustCompile(`(?m)^\s*--- SKIP`).Match(out) {
		Skip(t, string(out))
	}
}
