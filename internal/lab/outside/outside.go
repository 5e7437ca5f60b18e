// Package outside knows how FRR and BIRD are configured and started as a lab's
// outside routers. Running them is left to the supervisor.
package outside

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"text/template"
	"time"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// Mounts are the machine's folders that an outside router has its own copies
// of, at the same paths under its folder. Its programs and their shells then
// find each other in the usual places, and leave the machine's own alone.
var Mounts = []string{"/etc/frr", "/run"}

// ZebraShell is the socket that vtysh reaches zebra on, under a router's folder.
const ZebraShell = "run/frr/zebra.vty"

// Step is one process of a router.
type Step struct {
	// Args begins with the program's name, which Find gives the path of.
	Args []string
	// Socket, under the router's folder, is there once the process serves.
	Socket string
}

type preset struct {
	title, debian string
	files         []string
	steps         []Step
}

// FRR's own user could not enter the lab's folder, and does not exist in a user
// namespace. FRR insists that whoever it runs as is in its shell's group.
func frr(daemon, socket string) Step {
	return Step{[]string{daemon, "-f", "/etc/frr/" + daemon + ".conf", "-u", "root", "-g", "frrvty", "-P", "0", "--log", "stdout"}, socket}
}

var presets = map[labfile.Program]preset{
	labfile.FRR: {
		"FRR", "frr", []string{"etc/frr/zebra.conf", "etc/frr/ospfd.conf", "etc/frr/vtysh.conf"},
		[]Step{frr("zebra", ZebraShell), frr("ospfd", "run/frr/ospfd.vty")},
	},
	labfile.BIRD: {
		"BIRD 2", "bird2", []string{"run/bird/bird.conf"},
		[]Step{{[]string{"bird", "-f", "-c", "/run/bird/bird.conf"}, "run/bird/bird.ctl"}},
	},
}

// Steps returns a program's processes. Each must serve before the next starts.
func Steps(p labfile.Program) []Step { return presets[p].steps }

// Find looks for a program on PATH, and then where packages put routing daemons.
func Find(name string) (string, error) {
	path, err := exec.LookPath(name)
	if errors.Is(err, exec.ErrNotFound) {
		for _, folder := range []string{"/usr/lib/frr", "/usr/libexec/frr", "/usr/local/sbin", "/usr/sbin"} {
			if found, err := exec.LookPath(filepath.Join(folder, name)); err == nil {
				return found, nil
			}
		}
	}
	return path, err
}

// Locate adds the paths of a router's programs to a table, or says what to install.
func Locate(o *plan.Outside, paths map[string]string) error {
	p := presets[o.Program]
	for _, step := range p.steps {
		name := step.Args[0]
		path, err := Find(name)
		if err != nil {
			return fmt.Errorf("outside router %q needs %s, and there is no %q on PATH or in its usual places (on Debian: sudo apt install %s)", o.Name, p.title, name, p.debian)
		}
		paths[name] = path
	}
	return nil
}

//go:embed *.conf
var templates embed.FS

type view struct {
	*plan.Outside
	Ports []port
	// Fast says that no wire keeps to the RFC's timers.
	Fast bool
}

type port struct {
	plan.OutsideInterface
	HelloSeconds, DeadSeconds int
	Broadcast, Fast           bool
	// Minimal is for hellos ten times a second, which only FRR at both ends agrees on.
	Minimal bool
	Secret  string
}

// Files returns a router's configuration, by path under its folder. It has the keys in it.
func Files(o *plan.Outside) (map[string][]byte, error) {
	v := view{Outside: o, Fast: true}
	for _, i := range o.Interfaces {
		hello, dead := labfile.Intervals(i.OSPFInterface)
		p := port{OutsideInterface: i, HelloSeconds: int(hello / time.Second), DeadSeconds: int(dead / time.Second), Broadcast: i.Network == config.Broadcast, Fast: i.Timers != config.RFCTimers}
		p.Minimal = p.Fast && i.PeerProgram == labfile.FRR && i.Hello == 0 && i.Dead == 0
		if i.Auth != nil && o.Program != "" {
			var err error
			if p.Secret, err = secret(*i.Auth); err != nil {
				return nil, fmt.Errorf("the wire from %q to %q: %w", o.Name, i.Peer, err)
			}
		}
		v.Ports, v.Fast = append(v.Ports, p), v.Fast && p.Fast
	}
	files := map[string][]byte{}
	for _, path := range presets[o.Program].files {
		t, err := template.ParseFS(templates, filepath.Base(path))
		if err != nil {
			return nil, err
		}
		var text bytes.Buffer
		if err := t.Execute(&text, v); err != nil {
			return nil, err
		}
		files[path] = text.Bytes()
	}
	return files, nil
}

// secret reads a key, and makes sure that it stays one word of a configuration.
func secret(a config.Auth) (_ string, err error) {
	var key wire.Key
	if key.Secret, err = a.Key.Read(); err != nil {
		return "", err
	}
	if strings.ContainsFunc(key.Secret, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '\\' }) {
		return "", errors.New("a key for FRR or BIRD is printable ASCII, with no space, double quote or backslash")
	}
	if err := key.Algorithm.UnmarshalText([]byte(a.Type)); err != nil {
		return "", err
	}
	return key.Secret, key.Validate()
}

// Write makes a router's folder, with its configuration.
func Write(o *plan.Outside, folder string) error {
	files, err := Files(o)
	for _, inner := range []string{"etc/frr", "run/frr", "run/bird"} {
		err = errors.Join(err, os.MkdirAll(filepath.Join(folder, inner), 0o700))
	}
	for path, text := range files {
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, path), text, 0o600))
	}
	return err
}
