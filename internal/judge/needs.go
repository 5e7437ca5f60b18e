// Package judge lets tests call on what lies outside the project: root, other
// people's programs, and public captures. A test that lacks one of these skips
// and says why, except in CI, where it fails.
package judge

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// Skip skips the test for the reason given, or fails it where CI is set.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("cannot skip in CI: %s", reason)
	}
	t.Skip(reason)
}

// Root skips the test unless it runs as root.
func Root(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		Skip(t, "needs root, to make network namespaces and load eBPF programs")
	}
}

// Program returns the path of a program that the Debian package pkg installs.
func Program(t testing.TB, name, pkg string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Skip(t, "needs "+name+" (Debian package "+pkg+")")
	}
	return path
}

// Reference returns a path inside the folder of public reference files.
func Reference(t testing.TB, elem ...string) string {
	t.Helper()
	root := os.Getenv("LIGHTLOOM_REFERENCE")
	if root == "" {
		Skip(t, "needs LIGHTLOOM_REFERENCE, the folder of public captures and topologies")
	}
	return filepath.Join(root, filepath.Join(elem...))
}

// Eventually polls check until it returns nil, and fails the test with its
// last error if that takes longer than limit.
func Eventually(t testing.TB, limit time.Duration, check func() error) {
	t.Helper()
	poll := time.NewTicker(5 * time.Millisecond)
	defer poll.Stop()
	for end := time.Now().Add(limit); ; <-poll.C {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(end) {
			t.Fatalf("after %s: %v", limit, err)
		}
	}
}
