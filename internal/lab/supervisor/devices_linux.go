package supervisor

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/occ/device"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// emulatorOf returns the daemon of a node's device. It shares the node's
// namespace, so the fibres are cut, swapped and captured as any node's are.
func emulatorOf(n *plan.Node) *daemon {
	return &daemon{Member: plan.Member{Name: n.Name + "/device", Slug: n.Slug + ".device", Management: n.Management}, kind: control.Device, at: n.Name}
}

func (s *supervisor) enrolDevices() {
	for _, n := range s.plan.Nodes {
		if n.Device.Named() {
			s.daemons = append(s.daemons, emulatorOf(n))
		}
	}
}

// configureDevice writes an emulator's files, and returns the configuration of the occ that drives it.
func (s *supervisor) configureDevice(n *plan.Node, whole config.OCC, password config.Secret) (config.OCC, error) {
	c, e, err := n.Split(whole, password)
	if err != nil {
		return c, err
	}
	d := emulatorOf(n)
	e.HostKey = s.lab.Path(d.file(".key"))
	key, err := device.HostKey(e.HostKey)
	if err != nil {
		return c, err
	}
	c.Device.HostKey = ssh.FingerprintSHA256(key.PublicKey())
	return c, s.lab.WriteFile(d.file(".yaml"), yamlfile.Encode(e))
}

// startDevices starts the emulators among some daemons, and returns when they listen.
func (s *supervisor) startDevices(ctx context.Context, daemons ...*daemon) error {
	var devices []*daemon
	for _, d := range daemons {
		if d.kind != control.Device {
			continue
		}
		if err := s.spawn(d); err != nil {
			return err
		}
		devices = append(devices, d)
	}
	poll := time.NewTicker(pollPeriod)
	defer poll.Stop()
	for len(devices) > 0 {
		d := devices[0]
		if conn, err := new(net.Dialer).DialContext(ctx, "tcp", netip.AddrPortFrom(d.Management.Addr(), config.NETCONFPort).String()); err == nil {
			devices = devices[1:]
			_ = conn.Close()
			continue
		}
		select {
		case <-poll.C:
		case <-s.childOf(d).Done:
			return s.exited(d, s.childOf(d))
		case <-ctx.Done():
			return fmt.Errorf("%s does not answer: %w%s", d, context.Cause(ctx), s.lastLines(d))
		}
	}
	return nil
}
