// Package labtest lets tests use the built programs as a user does.
package labtest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lightloom/lightloom/internal/judge"
)

// Bin is the folder of the programs, once Main has built them.
var Bin string

// Main builds the programs, runs the tests and exits.
func Main(m *testing.M) {
	// A test that judge.InNamespace runs again has them already.
	const built = "LIGHTLOOM_TEST_BIN"
	if Bin = os.Getenv(built); Bin != "" {
		os.Exit(m.Run())
	}
	var err error
	if Bin, err = os.MkdirTemp("", "lightloom-bin"); err == nil {
		build := exec.CommandContext(context.Background(), "go", "build", "-trimpath", "-o", Bin, "github.com/lightloom/lightloom/cmd/...")
		build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
		err = errors.Join(os.Chmod(Bin, 0o755), build.Run(), os.Setenv(built, Bin))
	}
	code := 1
	if err == nil {
		code = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, "build the programs:", err)
	}
	_ = os.RemoveAll(Bin)
	os.Exit(code)
}

// Shell runs the programs for one test, with labs that no other test sees.
type Shell struct {
	*testing.T
	// Dir is the working folder, and holds the labs' state.
	Dir  string
	Env  []string
	user *syscall.Credential
}

// NewShell returns a shell of the test's own user. Its labs go down with the
// test, and their logs are shown if it has failed.
func NewShell(t *testing.T) *Shell {
	t.Helper()
	dir, err := os.MkdirTemp("", "lightloom") //nolint:usetesting // a test's own folder is too deep for a socket, and closed to other users
	if err != nil {
		t.Fatal(err)
	}
	s := &Shell{T: t, Dir: dir, Env: []string{"LIGHTLOOM_STATE=" + filepath.Join(dir, "state"), "PATH=" + Bin + ":" + os.Getenv("PATH"), "HOME=" + dir}}
	t.Cleanup(func() {
		logs, _ := filepath.Glob(filepath.Join(dir, "state", "*", "daemons", "*.log"))
		for i := 0; t.Failed() && i < min(len(logs), 6); i++ {
			text, _ := os.ReadFile(logs[i])
			t.Logf("%s ends:\n%s", filepath.Base(logs[i]), text[max(0, len(text)-2500):])
		}
		for _, lab := range JSON[[]struct{ Name string }](s, "lab", "ls") {
			s.Must("lab", "down", "--lab", lab.Name)
		}
		_ = os.RemoveAll(dir)
	})
	return s
}

// Unprivileged returns a shell of an ordinary user: the test's own, or nobody.
func Unprivileged(t *testing.T) *Shell {
	t.Helper()
	s := NewShell(t)
	if os.Geteuid() == 0 {
		const nobody = 65534
		if s.user = (&syscall.Credential{Uid: nobody, Gid: nobody}); os.Chown(s.Dir, nobody, nobody) != nil {
			t.Fatal("cannot hand the folder to nobody")
		}
	}
	return s
}

// Command returns a command that has not been started. It is killed after two minutes.
func (s *Shell) Command(words ...string) *exec.Cmd {
	program := words[0]
	if _, err := os.Stat(filepath.Join(Bin, program)); err == nil {
		program = filepath.Join(Bin, program)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	s.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, program, words[1:]...)
	cmd.Dir, cmd.Env, cmd.SysProcAttr, cmd.WaitDelay = s.Dir, s.Env, &syscall.SysProcAttr{Credential: s.user}, time.Second
	return cmd
}

// Outcome is what a command did.
type Outcome struct {
	Code           int
	Stdout, Stderr string
}

// Run runs a command to its end.
func (s *Shell) Run(words ...string) Outcome {
	s.Helper()
	var stdout, stderr bytes.Buffer
	cmd := s.Command(words...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		s.Fatalf("%q: %v", words, err)
	}
	o := Outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
	if s.user == nil && os.Geteuid() != 0 && strings.Contains(o.Stderr, "user namespace") {
		judge.Skip(s.T, o.Stderr)
	}
	return o
}

// Must runs a command that has to succeed, and returns its output.
func (s *Shell) Must(words ...string) string {
	s.Helper()
	o := s.Run(words...)
	if o.Code != 0 {
		s.Fatalf("%q exits with %d:\n%s%s", words, o.Code, o.Stdout, o.Stderr)
	}
	return o.Stdout
}

// Fails runs a command that has to exit with a code and say something.
func (s *Shell) Fails(code int, saying string, words ...string) {
	s.Helper()
	if o := s.Run(words...); o.Code != code || !strings.Contains(o.Stdout+o.Stderr, saying) {
		s.Fatalf("%q exits with %d, want %d and %q:\n%s%s", words, o.Code, code, saying, o.Stdout, o.Stderr)
	}
}

// Shows polls a command until its output has all of the texts, whatever their spacing.
func (s *Shell) Shows(command []string, texts ...string) {
	s.Helper()
	judge.Eventually(s.T, 30*time.Second, func() error {
		o := s.Run(command...)
		for _, text := range texts {
			if !strings.Contains(strings.Join(strings.Fields(o.Stdout), " "), text) {
				return fmt.Errorf("%q does not show %q:\n%s%s", command, text, o.Stdout, o.Stderr)
			}
		}
		return nil
	})
}

// JSON runs a command that has to succeed, with -o json.
func JSON[T any](s *Shell, words ...string) (result T) {
	s.Helper()
	if out := s.Must(append(words[:len(words):len(words)], "-o", "json")...); json.Unmarshal([]byte(out), &result) != nil {
		s.Fatalf("%q does not print a %T:\n%s", words, result, out)
	}
	return result
}

// Write makes a file in the working folder, and returns its path.
func (s *Shell) Write(name, text string) string {
	s.Helper()
	path := filepath.Join(s.Dir, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		s.Fatal(err)
	}
	return path
}

// Log returns what a daemon of the shell's only lab has logged, by its slug.
func (s *Shell) Log(slug string) string {
	s.Helper()
	logs, _ := filepath.Glob(filepath.Join(s.Dir, "state", "*", "daemons", slug+".log"))
	if len(logs) != 1 {
		s.Fatalf("%s has %d logs", slug, len(logs))
	}
	text, _ := os.ReadFile(logs[0])
	return string(text)
}
