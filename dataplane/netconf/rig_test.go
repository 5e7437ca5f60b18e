package netconf_test

import (
	"context"
	"crypto/ed25519"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/internal/memorybench"
	"github.com/lightloom/lightloom/dataplane/netconf"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/dataplane/netconf/emulator"
	"github.com/lightloom/lightloom/gmpls"
)

const (
	west, east, client, other gmpls.InterfaceID = 1, 2, 101, 102

	password = "open-sesame"
)

var (
	models   = []string{"openroadm", "openconfig", "polatis"}
	grid     = gmpls.CentredGrid(50*gmpls.GHz, 8)
	rigPorts = []dataplane.PortConfig{
		{ID: west, Kind: dataplane.Line}, {ID: east, Kind: dataplane.Line}, {ID: client, Kind: dataplane.AddDrop}, {ID: other, Kind: dataplane.AddDrop},
	}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newKey() (ssh.Signer, ed25519.PrivateKey) {
	_, key, _ := ed25519.GenerateKey(nil)
	return must(ssh.NewSignerFromKey(key)), key
}

// rig is an emulator on loopback, and how to drive it.
type rig struct {
	*testing.T
	device  emulator.Config
	account emulator.Account
	netconf netconf.Config
	driver  equipment.Config
	stop    func()

	mu    sync.Mutex
	heard []*element.Element
}

func newRig(t *testing.T, model string, without ...string) *rig {
	return rigOn(t, model, memorybench.New(t).Switch(rigPorts), without...)
}

func rigOn(t *testing.T, model string, fabric dataplane.Switch, without ...string) *rig {
	hostKey, _ := newKey()
	r := &rig{T: t, account: emulator.Account{User: "operator", Password: password, HostKey: hostKey}}
	r.device = emulator.Config{Model: model, Fabric: fabric, Without: without, Shut: func(gmpls.InterfaceID, bool) error { return nil }, Heard: func(rpc *element.Element) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.heard = append(r.heard, rpc)
	}}
	for _, p := range rigPorts {
		r.device.Ports = append(r.device.Ports, emulator.Port{ID: p.ID, Kind: p.Kind, SpanLossDB: 7})
	}
	r.driver = equipment.Config{Name: "R1", Poll: 5 * time.Millisecond}
	names := must(emulator.PortNames(model, r.device.Ports))
	for _, p := range rigPorts {
		r.driver.Ports = append(r.driver.Ports, equipment.Port{ID: p.ID, Kind: p.Kind, In: names[p.ID][0], Out: names[p.ID][1]})
	}
	r.netconf.Login = netconf.Login{Address: "127.0.0.1:0", User: "operator", Password: password, HostKey: ssh.FingerprintSHA256(hostKey.PublicKey())}
	r.start()
	t.Cleanup(func() { r.stop() })
	return r
}

// start starts the device afresh, at the address that it had.
func (r *rig) start() {
	ctx, cancel := context.WithCancel(context.Background())
	l, device, account := must(net.Listen("tcp", r.netconf.Address)), must(emulator.New(ctx, r.device)), r.account
	r.netconf.Address = l.Addr().String()
	var serving sync.WaitGroup
	serving.Go(func() { r.ok(device.Serve(ctx, l, account)) })
	r.stop = func() {
		cancel()
		serving.Wait()
	}
}

func (r *rig) ok(err error) {
	if r.Helper(); err != nil {
		r.Error(err)
	}
}

func (r *rig) tryOpen() (*equipment.Switch, error) {
	r.driver.Dial = r.netconf.Dial
	s, err := equipment.Open(r.Context(), r.driver)
	if err == nil {
		r.Cleanup(func() { r.ok(s.Close()) })
	}
	return s, err
}

func (r *rig) open() *equipment.Switch { return must(r.tryOpen()) }

// session is another user's.
func (r *rig) session() *netconf.Client {
	c := must(netconf.Connect(r.Context(), r.netconf.Login))
	r.Cleanup(func() { r.ok(c.Close()) })
	return c
}

func (r *rig) call(operation string) (*element.Element, error) {
	c := r.session()
	defer c.Close()
	return c.Call(r.Context(), must(element.Parse([]byte(operation))))
}

func edit(config string) string {
	return "<edit-config><target><running/></target><config>" + config + "</config></edit-config>"
}

func (r *rig) running() string {
	return must(r.call("<get-config><source><running/></source></get-config>")).Find("data").String()
}

func (r *rig) misbehave(f emulator.Fault) { must(r.call(emulator.Misbehave(f, -1).String())) }

func (r *rig) requests(name string) []*element.Element {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.heard), func(rpc *element.Element) bool { return name != "" && rpc.Find(name) == nil })
}

func (r *rig) end(port gmpls.InterfaceID, c gmpls.Channel) gmpls.End {
	if port >= client || r.device.Model == "polatis" {
		return gmpls.End{Port: port}
	}
	return gmpls.End{Port: port, Slot: grid.Slot(c)}
}

// both returns the two directions between two ports, sorted.
func (r *rig) both(a, b gmpls.InterfaceID, c gmpls.Channel) []gmpls.CrossConnect {
	x, y := r.end(min(a, b), c), r.end(max(a, b), c)
	return []gmpls.CrossConnect{{In: x, Out: y}, {In: y, Out: x}}
}

func (r *rig) holds(s dataplane.Switch, want ...gmpls.CrossConnect) {
	r.Helper()
	if got, err := s.CrossConnects(r.Context()); err != nil || !slices.Equal(got, slices.SortedFunc(slices.Values(want), gmpls.CrossConnect.Compare)) {
		r.Errorf("got %v (error %v), want %v", got, err, want)
	}
}

func eachModel(t *testing.T, test func(*testing.T, string)) {
	for _, model := range models {
		t.Run(model, func(t *testing.T) { test(t, model) })
	}
}
