package netconf_test

import (
	"bufio"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/netconf"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
)

const patchPanel = `module panel {
  namespace "urn:example:panel"; prefix p;
  container panel { list cord { key from; leaf from { type uint8; } leaf to { type uint8 { range 1..3; } } } }
}`

// panel is a whole profile, for a model that netconfd can load.
type panel struct{}

func (panel) Inventory(*element.Element) (equipment.Inventory, error) {
	return equipment.Inventory{
		Lacks: []dataplane.Feature{dataplane.Channels, dataplane.Bridges, dataplane.Shutters},
		Ports: []equipment.Terminal{{Name: "1"}, {Name: "2"}, {Name: "3"}, {Name: "4"}},
	}, nil
}

func (panel) Dark(*element.Element) []equipment.Input { return nil }

func (panel) Connections(data *element.Element) (all []equipment.Connection) {
	for _, cord := range data.All("panel", "cord") {
		all = append(all, equipment.Connection{From: cord.Value("from"), To: cord.Value("to"), Ours: true})
	}
	return all
}

func (panel) Edits(_ *element.Element, e equipment.Edit) (steps [][]*element.Element, _ error) {
	step := func(cord *element.Element) {
		steps = append(steps, []*element.Element{element.New("panel", cord).In("urn:example:panel")})
	}
	for _, c := range e.Remove {
		step(element.New("cord", element.Leaf("from", c.From)).Do("delete"))
	}
	for _, c := range e.Add {
		step(element.New("cord", element.Leaf("from", c.From), element.Leaf("to", c.To)).Do("create"))
	}
	return steps, nil
}

// relay does sshd's part for one session: it hands the subsystem's channel to a program.
func relay(l net.Listener, hostKey ssh.Signer, program *exec.Cmd) error {
	conn, err := l.Accept()
	if err != nil {
		return err
	}
	defer conn.Close()
	config := &ssh.ServerConfig{NoClientAuth: true}
	config.AddHostKey(hostKey)
	_, channels, _, err := ssh.NewServerConn(conn, config)
	if err != nil {
		return err
	}
	channel, requests, err := (<-channels).Accept()
	if err != nil {
		return err
	}
	input, output := must(program.StdinPipe()), bufio.NewReader(must(program.StdoutPipe()))
	go func() {
		// As a busy server, it reads the client's hello only a while after sending its own.
		_, _ = output.Peek(1)
		time.AfterFunc(10*time.Millisecond, func() { _, _ = io.Copy(input, channel); _ = input.Close() })
		_, _ = io.Copy(channel, output)
	}()
	return errors.Join((<-requests).Reply(true, nil), program.Run())
}

func TestTheClientTalksToNetconfd(t *testing.T) {
	server, subsystem := judge.Program(t, "/usr/sbin/netconfd", "netconfd"), judge.Program(t, "/usr/sbin/netconf-subsystem", "netconfd")
	for _, c := range [][2]string{{"1.0", "running"}, {"1.1", "candidate"}} {
		dir, me := t.TempDir(), must(user.Current()).Username
		socket, module := filepath.Join(dir, "socket"), filepath.Join(dir, "panel.yang")
		r := &rig{T: t}
		r.ok(os.WriteFile(module, []byte(patchPanel), 0o600))
		daemon := exec.CommandContext(t.Context(), server, "--module="+module, "--no-startup", "--superuser="+me, "--ncxserver-sockname="+socket, "--protocols=netconf"+c[0], "--target="+c[1])
		daemon.Dir, daemon.Env = dir, []string{"HOME=" + dir}
		r.ok(daemon.Start())
		t.Cleanup(func() { _ = daemon.Wait() })
		judge.Eventually(t, 20*time.Second, func() error { _, err := os.Stat(socket); return err })

		l, program := must(net.Listen("tcp", "127.0.0.1:0")), exec.CommandContext(t.Context(), subsystem, "--ncxserver-sockname=830@"+socket)
		t.Cleanup(func() { _ = l.Close() })
		program.Env = []string{"USER=" + me, "SSH_CONNECTION=127.0.0.1 1024 127.0.0.1 830"}
		hostKey, _ := newKey()
		go func() { _ = relay(l, hostKey, program) }() // the client says if that fails

		filter := []*element.Element{element.New("panel").In("urn:example:panel")}
		r.netconf = netconf.Config{
			Login:  netconf.Login{Address: l.Addr().String(), User: me, HostKey: ssh.FingerprintSHA256(hostKey.PublicKey())},
			Models: []netconf.Model{{Name: "panel", Namespace: "urn:example:panel", Stream: "NETCONF", Inventory: filter, Connections: filter, Dark: filter, New: func(netconf.Power) netconf.Profile { return panel{} }}},
		}
		r.driver = equipment.Config{Name: "R1"}
		for i, p := range rigPorts {
			r.driver.Ports = append(r.driver.Ports, equipment.Port{ID: p.ID, Kind: p.Kind, In: strings.Fields("1 2 3 4")[i]})
		}
		s := r.open()
		r.check(s)
		// The second step of this is out of the model's range, so the first is undone.
		r.says(r.apply(s, []gmpls.CrossConnect{{In: gmpls.End{Port: west}, Out: gmpls.End{Port: east}}, {In: gmpls.End{Port: east}, Out: gmpls.End{Port: other}}}), "invalid-value")
		r.holds(s)
		r.ok(s.Close())
	}
}
