package lab

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/process"
	"github.com/lightloom/lightloom/internal/lab/supervisor"
)

// superviseFlag, with the lab's folder after it, makes a program a supervisor.
const superviseFlag = "--supervise-lab"

// Supervise returns at once unless Up started this process, as a copy of its own
// program. In that case it runs the lab, and exits when the lab is down.
func Supervise() {
	if len(os.Args) != 3 || os.Args[1] != superviseFlag {
		return
	}
	if err := supervisor.Run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(cli.ExitRefused)
	}
	os.Exit(0)
}

// privileged reports whether this process can make a lab with no user namespace.
func privileged() bool {
	const needed = 1<<unix.CAP_SYS_ADMIN | 1<<unix.CAP_NET_ADMIN | 1<<unix.CAP_NET_RAW
	var sets [2]unix.CapUserData
	err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0])
	return err == nil && os.Geteuid() == 0 && sets[0].Effective&needed == needed
}

func (l *Lab) startSupervisor(lock *os.File) (control.Client, error) {
	self, err := os.Executable()
	if err != nil {
		return control.Client{}, err
	}
	log, err := os.OpenFile(l.Path(control.LogFile), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return control.Client{}, err
	}
	defer log.Close()
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return control.Client{}, err
	}
	near, far := os.NewFile(uintptr(pair[0]), "supervisor"), os.NewFile(uintptr(pair[1]), "caller")
	defer near.Close()
	defer far.Close()
	keepInheritedFiles()
	cmd := exec.Command(self, superviseFlag, l.Dir)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = "/", log, log, []*os.File{far, lock}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Cloneflags: syscall.CLONE_NEWNET}
	if l.Rootless {
		cmd.SysProcAttr.Cloneflags |= syscall.CLONE_NEWUSER
		cmd.SysProcAttr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}
		cmd.SysProcAttr.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}}
	}
	if err := cmd.Start(); err != nil {
		switch errno, _ := errors.AsType[syscall.Errno](err); errno {
		case unix.ENOSPC:
			return control.Client{}, denied(errors.New("make the lab's namespaces: user.max_user_namespaces or user.max_net_namespaces is used up"))
		case unix.EPERM, unix.EACCES, unix.EINVAL:
			return control.Client{}, denied(fmt.Errorf("make the lab's namespaces: %w", errno))
		}
		return control.Client{}, fmt.Errorf("start the lab's supervisor: %w", err)
	}
	// It notes itself too, but Down must find it even if it gets no further.
	id, err := process.Identify(cmd.Process.Pid)
	go func() { _ = cmd.Wait() }()
	if err == nil {
		err = l.journal().Add(id)
	}
	if err != nil {
		return control.Client{}, err
	}
	conn, err := control.FromFile(near)
	return control.Client{UnixConn: conn}, err
}

// keepInheritedFiles keeps from the supervisor whatever else this process was
// started with, such as make's pipes, whose readers would wait for the lab to end.
func keepInheritedFiles() {
	_ = unix.CloseRange(3, math.MaxInt32, unix.CLOSE_RANGE_CLOEXEC) // Linux 5.11 and later
}

var plainWord = regexp.MustCompile(`^[\w./:=,+@-]+$`)

// CommandLine returns words as a shell would need them typed.
func CommandLine(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// denied adds to the kernel's refusal what would work.
func denied(err error) error {
	if os.Geteuid() == 0 {
		return fmt.Errorf("%w\nroot lacks CAP_SYS_ADMIN or CAP_NET_ADMIN here; in a container, start it with --privileged", err)
	}
	self, _ := os.Executable()
	return fmt.Errorf("%w\nthis system forbids the user namespaces that a lab needs without root; run: sudo %s",
		err, CommandLine(append([]string{self}, os.Args[1:]...)...))
}

// Program finds occ, pce or nms: in a folder if one is given, beside this
// program, or on PATH.
func Program(name, folder string) (string, error) {
	var places []string
	if folder != "" {
		places = append(places, filepath.Join(folder, name))
	}
	if self, err := os.Executable(); err == nil {
		places = append(places, filepath.Join(filepath.Dir(self), name))
	}
	for _, place := range append(places, name) {
		if path, err := exec.LookPath(place); err == nil {
			return filepath.Abs(path)
		}
	}
	return "", fmt.Errorf("the program %q is neither beside this one nor on PATH (\"make build\" puts all four in bin/)", name)
}
