package bench

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"time"

	"github.com/vishvananda/netlink"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/lab/namespace"
	"github.com/lightloom/lightloom/internal/labfile"
)

// place runs a function in a network namespace.
type place func(func() error) error

// chain is two hosts with three switches between them.
type chain struct {
	from, to place
	address  netip.Addr
}

// forward takes turns between the chains, with one TCP stream.
func forward(r *run) ([]Result, error) {
	if os.Geteuid() != 0 {
		return nil, cli.BadInputf("the kernel driver needs root: run \"sudo lab bench forward\"")
	}
	bridges, err := r.bridges()
	if err != nil {
		return nil, err
	}
	var results []Result
	for _, driver := range []config.Driver{config.KernelDriver, config.UserspaceDriver} {
		n, err := r.upNamed("ring3", func(l *labfile.Lab) { l.Defaults.Driver = driver })
		if err != nil {
			return nil, err
		}
		ask := request("bench", "h1", "h2")
		ask.Through = []string{"B"}
		if _, err := n.nms.Create(r, ask); err != nil {
			return nil, err
		}
		in := func(host string) place { return func(f func() error) error { return n.Do(r, host, f) } }
		var rates [2][]float64
		for i := range 2 * pick(r, 5, 1) {
			rate, err := []chain{{in("h1"), in("h2"), n.plan.Hosts[1].Address.Addr()}, bridges}[i%2].stream(pick(r, time.Second, 100*time.Millisecond))
			if err != nil {
				return nil, err
			}
			rates[i%2] = append(rates[i%2], rate)
		}
		result := measured(fmt.Sprintf("%s driver, three nodes", driver), median(rates[0]), Gigabits).beside("three Linux bridges", median(rates[1]))
		if driver == config.KernelDriver {
			result = result.ratioAtLeast(0.7)
		}
		if results = append(results, result); n.down() != nil {
			return nil, n.down()
		}
	}
	return results, nil
}

// stream returns the rate at which data arrives, in Gbit/s.
func (c chain) stream(period time.Duration) (float64, error) {
	var listener net.Listener
	if err := c.to(func() (err error) { listener, err = net.Listen("tcp4", c.address.String()+":0"); return err }); err != nil {
		return 0, err
	}
	defer listener.Close()
	var out net.Conn
	if err := c.from(func() (err error) {
		out, err = net.DialTimeout("tcp4", listener.Addr().String(), 5*time.Second)
		return err
	}); err != nil {
		return 0, err
	}
	in, err := listener.Accept()
	if err != nil {
		return 0, errors.Join(err, out.Close())
	}
	defer in.Close()
	start := time.Now()
	_, _ = out.SetDeadline(start.Add(period)), in.SetDeadline(start.Add(period+5*time.Second))
	go func() {
		defer out.Close()
		for block, err := make([]byte, 1<<17), error(nil); err == nil; {
			_, err = out.Write(block)
		}
	}()
	total := 0
	for block := make([]byte, 1<<17); err == nil; {
		var n int
		n, err = in.Read(block)
		total += n
	}
	if !errors.Is(err, io.EOF) {
		return 0, err
	}
	return float64(total) * 8 / 1e9 / time.Since(start).Seconds(), nil
}

// bridges makes the baseline, in namespaces of its own.
func (r *run) bridges() (chain, error) {
	var spaces [5]namespace.Net
	for i := range spaces {
		var err error
		if spaces[i], err = namespace.New(); err != nil {
			return chain{}, err
		}
		r.atEnd(spaces[i].Close)
	}
	for i, space := range spaces {
		last := i == len(spaces)-1
		if err := space.Do(func() error {
			if !last {
				wire := &netlink.Veth{LinkAttrs: netlink.NewLinkAttrs(), PeerName: "west", PeerNamespace: netlink.NsFd(spaces[i+1].Fd())}
				wire.Name, wire.Index = "east", 100+i
				if err := netlink.LinkAdd(wire); err != nil {
					return err
				}
			}
			if i > 0 && !last {
				return addBridge("west", "east")
			}
			link, err := netlink.LinkByName(map[bool]string{false: "east", true: "west"}[last])
			if err != nil {
				return err
			}
			address := &netlink.Addr{IPNet: &net.IPNet{IP: net.IPv4(198, 18, 0, byte(1+i)), Mask: net.CIDRMask(16, 32)}}
			return errors.Join(netlink.AddrAdd(link, address), netlink.LinkSetUp(link))
		}); err != nil {
			return chain{}, fmt.Errorf("make the chain of bridges: %w", err)
		}
	}
	return chain{spaces[0].Do, spaces[4].Do, netip.AddrFrom4([4]byte{198, 18, 0, 5})}, nil
}

func addBridge(ports ...string) error {
	// Where Docker has loaded the bridge's firewall hooks, they would slow the baseline.
	if err := os.WriteFile("/proc/sys/net/bridge/bridge-nf-call-iptables", []byte("0"), 0); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	bridge := &netlink.Bridge{LinkAttrs: netlink.LinkAttrs{Name: "bridge", TxQLen: -1}}
	err := netlink.LinkAdd(bridge)
	for _, name := range ports {
		port := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: name}}
		err = errors.Join(err, netlink.LinkSetMaster(port, bridge), netlink.LinkSetUp(port))
	}
	return errors.Join(err, netlink.LinkSetUp(bridge))
}
