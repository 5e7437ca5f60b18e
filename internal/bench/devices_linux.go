package bench

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/equipment"
	virtual "github.com/lightloom/lightloom/dataplane/memory"
	"github.com/lightloom/lightloom/dataplane/netconf"
	"github.com/lightloom/lightloom/dataplane/netconf/emulator"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/lab/capture"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/node"
)

func devices(r *run) ([]Result, error) {
	var results []Result
	for _, c := range []struct {
		model string
		load  gmpls.Channel
	}{{"openroadm", 0}, {"openroadm", 40}, {"openconfig", 40}, {"polatis", 0}} {
		result, err := r.crossConnectTime(c.model, c.load)
		if results = append(results, result); err != nil {
			return nil, err
		}
	}
	slow, err := r.slowROADMs()
	return append(results, slow...), err
}

// crossConnectTime includes SSH and the emulator's own work, so it bounds the driver's from above.
func (r *run) crossConnectTime(model string, load gmpls.Channel) (Result, error) {
	fabric, ports := new(virtual.Network).NewSwitch(), []emulator.Port{{ID: 1, Kind: dataplane.Line, SpanLossDB: 10}, {ID: 2, Kind: dataplane.Line, SpanLossDB: 10}}
	names, err := emulator.PortNames(model, ports)
	cfg := equipment.Config{Name: model}
	for _, p := range ports {
		err = errors.Join(err, fabric.AddPort(dataplane.PortConfig{ID: p.ID, Kind: p.Kind}))
		cfg.Ports = append(cfg.Ports, equipment.Port{ID: p.ID, Kind: p.Kind, In: names[p.ID][0], Out: names[p.ID][1]})
	}
	if err != nil {
		return Result{}, err
	}
	login, err := r.emulate(emulator.Config{Model: model, Ports: ports, Fabric: fabric})
	if err != nil {
		return Result{}, err
	}
	sessions := 0
	cfg.Dial = func(ctx context.Context) (equipment.Session, error) {
		sessions++
		return netconf.Config{Login: login}.Dial(ctx)
	}
	s, err := equipment.Open(r, cfg)
	if err != nil {
		return Result{}, err
	}
	bare, err := netconf.Connect(r, login)
	if err != nil {
		return Result{}, errors.Join(err, s.Close())
	}
	defer bare.Close()
	through := func(c gmpls.Channel) []gmpls.CrossConnect {
		west, east := gmpls.End{Port: 1}, gmpls.End{Port: 2}
		if slot := gmpls.CentredGrid(0, 80).Slot(c); !s.Lacks(dataplane.Channels) {
			west.Slot, east.Slot = slot, slot
		}
		return []gmpls.CrossConnect{{In: west, Out: east}, {In: east, Out: west}}
	}
	for c := range load {
		err = errors.Join(err, s.Apply(r, dataplane.Change{Connect: through(c)})[0])
	}
	var took, empty []time.Duration
	for i := 0; i < pick(r, 50, 2) && err == nil; i++ {
		start := time.Now()
		_, err = bare.Call(r, emulator.Misbehave(emulator.Fault{}, 0))
		empty, start = append(empty, time.Since(start)), time.Now()
		err = errors.Join(err, s.Apply(r, dataplane.Change{Connect: through(load)})[0])
		took = append(took, time.Since(start)/2)
		err = errors.Join(err, s.Apply(r, dataplane.Change{Disconnect: through(load)})[0])
	}
	if err = errors.Join(err, s.Close()); err != nil {
		return Result{}, err
	}
	what := fmt.Sprintf("%s with %d lightpaths: each cross-connect of a pair, over %d session", model, load, sessions)
	return timed(what, median(took), Milliseconds).besideTime("an empty call", median(empty)).atMost(10), nil
}

// emulate serves a device on loopback until the benchmark ends.
func (r *run) emulate(cfg emulator.Config) (netconf.Login, error) {
	_, key, _ := ed25519.GenerateKey(nil)   // the system's source does not fail,
	hostKey, _ := ssh.NewSignerFromKey(key) // and the type is known
	account := emulator.Account{User: "bench", Password: rand.Text(), HostKey: hostKey}
	device, err := emulator.New(r, cfg)
	if err != nil {
		return netconf.Login{}, err
	}
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return netconf.Login{}, err
	}
	served := make(chan error)
	go func() { served <- device.Serve(r, l, account) }()
	r.atEnd(func() error {
		_ = l.Close()
		return <-served
	})
	return netconf.Login{Address: l.Addr().String(), User: account.User, Password: account.Password, HostKey: ssh.FingerprintSHA256(hostKey.PublicKey())}, nil
}

// slowROADMs also times every node's hellos, from a capture of the whole lab.
func (r *run) slowROADMs() ([]Result, error) {
	file, err := labfile.Load("nsfnet")
	if err != nil {
		return nil, err
	}
	file.Defaults.Device, file.Defaults.Switching = "openroadm", new(config.Duration(time.Second))
	from, to, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer from.Close()
	heard, read := hellos{}, make(chan error, 1)
	go func() { read <- capture.Read(from, heard.see) }()
	n, err := r.upWith(file, lab.Options{Capture: to, Progress: r.Progress})
	if _ = to.Close(); err != nil {
		return nil, err
	}
	idle := time.Now()
	if err := r.rest(pick(r, 10*time.Second, 100*time.Millisecond)); err != nil {
		return nil, err
	}
	busy := time.Now()
	took, nodes, err := r.slowSetUps(n, pick(r, 5, 1), time.Second)
	done := time.Now()
	if err = errors.Join(err, n.down()); err == nil {
		err = <-read
	}
	if err != nil {
		return nil, err
	}
	results := []Result{
		timed(fmt.Sprintf("an LSP over %d ROADMs at the API, median", nodes), median(took), Milliseconds).besideTime("the time set for one commit", time.Second).atMost(1500),
	}
	// A hello counts as late 100 ms after its time.
	for _, p := range []struct {
		protocol node.Protocol
		name     string
		everyMS  float64
	}{{node.LMP, "LMP", 1000}, {node.OSPF, "OSPF", 2000}} {
		gap, senders := heard.longestGap(p.protocol, busy, done)
		if senders == 0 {
			return nil, fmt.Errorf("the capture has no hello of %s", p.name)
		}
		quiet, _ := heard.longestGap(p.protocol, idle, busy)
		what := fmt.Sprintf("the longest gap meanwhile between %s hellos, due every %g ms on %d interfaces", p.name, p.everyMS, senders)
		results = append(results, timed(what, gap, Milliseconds).besideTime("the same when idle", quiet).atMost(p.everyMS+100))
	}
	return results, nil
}
