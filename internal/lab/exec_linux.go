package lab

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/outside"
	"github.com/lightloom/lightloom/internal/running"
)

// Command is a program to run in a member, in the caller's folder and environment.
type Command struct {
	Member string
	Args   []string
	// A file that is left out is /dev/null.
	Stdin, Stdout, Stderr *os.File
	// Terminal makes Stdin, which must be no one else's, the controlling terminal.
	Terminal bool
}

// Process is a program that is running in a member.
type Process struct {
	PID  int
	conn control.Client
}

// Exec starts a program in a member. It is ended with the lab, or when the
// caller exits; what it leaves in the background lasts until the lab is down.
func (l *Lab) Exec(ctx context.Context, c Command) (*Process, error) {
	if len(c.Args) == 0 {
		return nil, cli.BadInputf("give a command to run")
	}
	path, err := outside.Find(c.Args[0]) // an ordinary user's PATH lacks birdc
	if slices.Contains([]string{"occ", "pce", "nms"}, c.Args[0]) {
		path, err = Program(c.Args[0], "")
	}
	if failure, ok := errors.AsType[*exec.Error](err); ok {
		return nil, cli.BadInputf("cannot run %q: %w", failure.Name, failure.Err)
	} else if err != nil {
		return nil, err
	}
	null, err := os.OpenFile(os.DevNull, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	defer null.Close()
	dir, _ := os.Getwd()
	request := &control.Exec{Member: composed(c.Member), Path: []byte(path), Args: raw(c.Args), Env: raw(l.environment()), Dir: []byte(dir), Terminal: c.Terminal}
	conn, reply, _, err := l.begin(ctx, control.Request{Exec: request}, cmp.Or(c.Stdin, null), cmp.Or(c.Stdout, null), cmp.Or(c.Stderr, null))
	if err != nil {
		return nil, err
	}
	return &Process{PID: reply.PID, conn: conn}, nil
}

// snmpFolder has the snmp.conf of a lab, and nothing else that net-snmp would read.
const snmpFolder = "snmp"

// environment lets a member's programs find Lightloom's, and those find this lab.
func (l *Lab) environment() []string {
	path := os.Getenv("PATH")
	if occ, err := Program("occ", ""); err == nil && !slices.Contains(filepath.SplitList(path), filepath.Dir(occ)) {
		path = strings.TrimSuffix(filepath.Dir(occ)+":"+path, ":")
	}
	// net-snmp reads the lab's credentials last, after its usual files.
	snmp := cmp.Or(os.Getenv("SNMPCONFPATH"), "/etc/snmp:"+filepath.Join(os.Getenv("HOME"), ".snmp")) + ":" + l.Path(snmpFolder)
	cmd := exec.Cmd{Env: append(os.Environ(), "PATH="+path, "SNMPCONFPATH="+snmp, running.LabVariable+"="+l.Name, running.StateVariable+"="+filepath.Dir(l.Dir))}
	return cmd.Environ() // keeps the last of each name
}

func raw(list []string) [][]byte {
	converted := make([][]byte, len(list))
	for i, s := range list {
		converted[i] = []byte(s)
	}
	return converted
}

// Signal signals the program's process group.
func (p *Process) Signal(sig syscall.Signal) error { return p.conn.Send(control.Request{Signal: sig}) }

// Wait returns the program's exit code, which after a signal is 128 plus its
// number. Should the context end first, the program is ended.
func (p *Process) Wait(ctx context.Context) (int, error) {
	defer p.conn.Close()
	reply, _, err := control.Await(ctx, p.conn)
	return reply.ExitCode, err
}
