package netconf_test

import (
	"bytes"
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/dataplanetest"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/internal/memorybench"
	"github.com/lightloom/lightloom/dataplane/netconf"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/dataplane/netconf/emulator"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
)

func (r *rig) apply(s *equipment.Switch, connect []gmpls.CrossConnect) error {
	return s.Apply(r.Context(), dataplane.Change{Connect: connect})[0]
}

// asAnother sends what the driver would send for some cross-connects, after changing its text.
func (r *rig) asAnother(connect []gmpls.CrossConnect, replace ...string) (err error) {
	var sent bytes.Buffer
	r.netconf.DryRun = &sent
	s := r.open()
	r.ok(errors.Join(r.apply(s, connect), s.Close()))
	r.netconf.DryRun = nil
	text := strings.NewReplacer(append(replace, "lightloom-", "their&lt;&amp;")...).Replace(sent.String())
	c := r.session()
	defer c.Close()
	for _, rpc := range must(element.Parse([]byte("<all>" + text + "</all>"))).Children {
		if _, err = c.Call(r.Context(), rpc.Children[0]); err != nil {
			break
		}
	}
	return err
}

func (r *rig) says(err error, texts ...string) {
	r.Helper()
	for _, text := range append(texts, "device R1: ") {
		if err == nil || !strings.Contains(err.Error(), text) || strings.Contains(err.Error(), password) {
			r.Errorf("got %v, want %q", err, text)
		}
	}
}

func TestOtherPeoplesConnectionsAreLeftAlone(t *testing.T) {
	eachModel(t, func(t *testing.T, model string) {
		r := newRig(t, model)
		s, theirs := r.open(), r.both(west, other, 2)
		var mu sync.Mutex
		var taken []gmpls.End
		s.WatchTaken(func(ends []gmpls.End) { mu.Lock(); taken = ends; mu.Unlock() })
		r.ok(r.asAnother(theirs))
		before := r.running()
		r.holds(s)
		if mu.Lock(); !slices.Equal(taken, []gmpls.End{theirs[0].In, theirs[0].Out}) {
			t.Errorf("taken: %v", taken)
		}
		mu.Unlock()
		for _, x := range slices.Concat(theirs, r.both(west, client, 2), r.both(east, other, 5)) {
			if err := s.Connect(t.Context(), x); !errors.Is(err, dataplane.ErrForeign) {
				t.Errorf("%s: got %v", x, err)
			}
			r.ok(s.Disconnect(t.Context(), x))
		}
		ours := r.both(east, client, 2)
		r.ok(r.apply(s, ours))
		r.holds(r.open(), ours...) // as after a restart
		r.ok(s.Apply(t.Context(), dataplane.Change{Disconnect: ours})[0])
		if r.holds(r.device.Fabric, theirs...); strings.ReplaceAll(r.running(), "\n      <label/>", "") != before {
			t.Errorf("it had\n%s\nand has\n%s", before, r.running())
		}
	})
}

func TestAFailedChangeLeavesNothing(t *testing.T) {
	faults := map[emulator.FaultKind]string{emulator.Refuse: "operation-failed", emulator.CutShort: "cut short", emulator.Hang: "no answer in"}
	eachModel(t, func(t *testing.T, model string) {
		for _, without := range [][]string{nil, {"candidate", "base:1.1"}} {
			for kind, cause := range faults {
				t.Run(fmt.Sprint(kind, without), func(t *testing.T) {
					t.Parallel()
					r := newRig(t, model, without...)
					r.netconf.Timeout = 2 * time.Second
					s, kept := r.open(), r.both(west, other, 1)
					r.ok(r.apply(s, kept))
					fault := emulator.Fault{Kind: kind}
					if without != nil && model == "openroadm" {
						fault.After = 1 // so that some interfaces are there
					}
					r.misbehave(fault)
					marks := strings.Count(r.running(), "lightloom-")
					r.says(r.apply(s, r.both(east, client, 4)), cause)
					judge.Eventually(t, 20*time.Second, func() error {
						if text := r.running(); strings.Count(text, "lightloom-") != marks {
							return errors.New(text)
						}
						return nil
					})
					r.holds(s, kept...)
					r.holds(r.device.Fabric, kept...)
				})
			}
		}
	})
}

func TestARestartedDeviceIsPutRight(t *testing.T) {
	eachModel(t, func(t *testing.T, model string) {
		r := newRig(t, model)
		s, ours := r.open(), r.both(west, east, 1)
		r.ok(r.apply(s, ours))
		r.stop()
		_, err := s.CrossConnects(t.Context())
		r.says(err)
		r.start()
		judge.Eventually(t, 20*time.Second, func() error {
			if got := must(r.device.Fabric.CrossConnects(t.Context())); !slices.Equal(got, ours) {
				return fmt.Errorf("it has %v", got)
			}
			return nil
		})
	})
}

func TestChangesShareACommitAndNotAFailure(t *testing.T) {
	r := newRig(t, "openroadm")
	s := r.open()
	a, b, c := r.both(west, east, 1), r.both(west, client, 2), r.both(east, other, 3)
	r.ok(errors.Join(s.Apply(t.Context(), dataplane.Change{Connect: a}, dataplane.Change{Connect: b})...))
	if n := len(r.requests("commit")); n != 1 {
		t.Errorf("%d commits", n)
	}
	tooWide := gmpls.End{Port: west, Slot: gmpls.Slot{Centre: 190 * gmpls.THz, Width: 60 * gmpls.GHz}}
	failures := s.Apply(t.Context(), dataplane.Change{Connect: []gmpls.CrossConnect{{In: r.end(other, 0), Out: tooWide}}}, dataplane.Change{Connect: c})
	r.says(failures[0], "in steps of 12.5")
	r.ok(failures[1])
	r.holds(s, slices.Concat(a, b, c)...)
}

func TestAnotherUsersChangesAreNotCommitted(t *testing.T) {
	r := newRig(t, "polatis")
	r.netconf.Timeout = time.Second
	s, them := r.open(), r.session()
	must(them.Call(t.Context(), must(element.Parse([]byte(strings.Replace(edit(pair(1, 6)), "running", "candidate", 1))))))
	r.says(r.apply(s, r.both(client, other, 0)), "another user", "lock-denied")
	r.holds(r.device.Fabric)
	must(them.Call(t.Context(), element.New("commit")))
	r.holds(r.device.Fabric, r.both(west, east, 0)[0])
}

func pair(in, out int) string {
	return fmt.Sprintf(`<cross-connects xmlns="http://www.polatis.com/yang/optical-switch"><pair><ingress>%d</ingress><egress>%d</egress></pair></cross-connects>`, in, out)
}

func TestALabelStaysText(t *testing.T) {
	r := newRig(t, "polatis")
	const label = "<label>a&lt;/label&gt; &amp; ]]&gt;]]&gt;</label>"
	must(r.call(edit(`<port-config xmlns="http://www.polatis.com/yang/optical-switch"><port><port-id>1</port-id>` + label + "</port></port-config>")))
	if r.check(r.open()); !strings.Contains(r.running(), label) {
		t.Error(r.running())
	}
}

func TestPowerFollowsTheSpanLoss(t *testing.T) {
	r := newRig(t, "openroadm")
	r.netconf.Power.TargetDBm = map[string]float64{"DEG2": 1.5}
	r.ok(r.apply(r.open(), r.both(west, east, 0)))
	for _, want := range []string{"<target-output-power>-2.00<", "<target-output-power>1.50<", "<opticalControlMode>power<", "<min-freq>193.475<", "<width>40<"} {
		if !strings.Contains(r.running(), want) {
			t.Errorf("no %s in\n%s", want, r.running())
		}
	}
	r = newRig(t, "openroadm")
	r.stop()
	r.device.Ports[0].SpanLossDB = 0
	r.start()
	r.says(r.apply(r.open(), r.both(west, east, 0)), "DEG1 reports no span loss")
}

func TestTheEmulatorIsAsStrictAsADevice(t *testing.T) {
	for _, c := range []struct {
		model, refusal string
		first          bool
		replace        []string
	}{
		{"openroadm", "", false, []string{">power<", ">off<"}},
		{"openroadm", "", false, []string{"-2.00", "-60.00"}},
		{"openconfig", "", false, []string{">0.00<", ">-60<"}},
		{"openroadm", "is missing", false, []string{"<src-if>", "<src-if>x"}},
		{"openroadm", "which is missing", false, []string{"OMS-DEG1", "OMS-DEG9"}},
		{"openroadm", "overlaps", true, []string{"lightloom-", "second-"}},
		{"openconfig", "overlaps", true, []string{"193550000", "193500000", "193525000", "193500000"}},
		{"openconfig", "unknown-element", false, []string{"admin-status", "admin-state"}},
		{"polatis", "in use", true, []string{"<egress>7<", "<egress>5<"}},
	} {
		r, a, b, channel := newRig(t, c.model), west, east, gmpls.Channel(0)
		if c.first {
			r.ok(r.asAnother(r.both(west, east, 0)))
			if channel = 1; c.model == "polatis" {
				a, b = client, other
			} else if c.model == "openroadm" {
				c.replace = append(c.replace, ">193.525<", ">193.5<")
			}
		}
		err := r.asAnother(r.both(a, b, channel), c.replace...)
		if (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%+v: got %v", c, err)
		}
		if !c.first {
			r.holds(r.device.Fabric)
		}
	}
}

func TestTranspondersAreTuned(t *testing.T) {
	r := newRig(t, "openconfig")
	var told []string
	r.driver.Tune = func(_ context.Context, n equipment.Tuning) error {
		if told = append(told, fmt.Sprint(n.Port.ID, n.Transmit, n.On, n.Slot.Centre)); n.Port.ID == other && n.Transmit {
			return errors.New("no laser")
		}
		return nil
	}
	s, ours := r.open(), r.both(west, client, 0)
	r.ok(r.apply(s, ours))
	r.says(r.apply(s, r.both(east, other, 1)), "no laser")
	r.holds(s, ours...)
	r.ok(r.apply(s, r.both(east, client, 0))) // a move, of which the transponder need not hear
	r.ok(s.Apply(t.Context(), dataplane.Change{Disconnect: ours})[0])
	want := []string{"101 false true 193.5 THz", "101 true true 193.5 THz", "102 false true 193.55 THz", "102 true true 193.55 THz", "102 false false 193.55 THz"}
	if !slices.Equal(told, want) {
		t.Errorf("got %q", told)
	}
}

func TestAnIdleFibreMayBeDark(t *testing.T) {
	b := memorybench.New(t)
	r, far := rigOn(t, "polatis", b.Switch(rigPorts)), dataplanetest.Socket{Switch: 1, Port: east}
	b.Switch(rigPorts)
	r.driver.IdleDark = true
	s := r.open()
	lit := func(want bool) {
		t.Helper()
		judge.Eventually(t, 10*time.Second, func() error {
			if ports := must(s.Ports(t.Context())); ports[0].Lit != want {
				return fmt.Errorf("got %+v", ports)
			}
			return nil
		})
	}
	lit(true)
	b.Plug(far, dataplanetest.Socket{Port: west})
	r.ok(r.apply(s, r.both(west, client, 0)))
	read := len(r.requests("get"))
	judge.Eventually(t, 10*time.Second, func() error {
		if r.ok(r.apply(s, nil)); len(r.requests("get")) < read+2 {
			return errors.New("the light has not been read")
		}
		return nil
	})
	b.Cut(far, false)
	lit(false)
	r.ok(s.Apply(t.Context(), dataplane.Change{Disconnect: r.both(west, client, 0)})[0])
	lit(true)
}

func TestLoggingIn(t *testing.T) {
	r := newRig(t, "openconfig")
	signer, key := newKey()
	r.stop()
	r.account.Key = signer.PublicKey()
	r.start()
	good, file := r.netconf, filepath.Join(t.TempDir(), "known_hosts")
	known := func(key ssh.Signer) func(*netconf.Config) {
		return func(c *netconf.Config) {
			c.HostKey, c.KnownHosts = "", file
			r.ok(os.WriteFile(file, []byte(knownhosts.Line([]string{c.Address}, key.PublicKey())), 0o600))
		}
	}
	locked := string(pem.EncodeToMemory(must(ssh.MarshalPrivateKeyWithPassphrase(key, "", []byte(password)))))
	for _, c := range []struct {
		change func(*netconf.Config)
		want   string
	}{
		{func(c *netconf.Config) { c.Password, c.Key, c.Passphrase = "", locked, password }, ""},
		{func(c *netconf.Config) { c.HostKey = string(ssh.MarshalAuthorizedKey(r.account.HostKey.PublicKey())) }, ""},
		{known(r.account.HostKey), ""},
		{known(signer), "host key has changed"},
		{func(c *netconf.Config) { c.Password += "x" }, `refuses the password or key of user "operator"`},
		{func(c *netconf.Config) { c.Key = password }, "private key cannot be used"},
		{func(c *netconf.Config) { c.HostKey = ssh.FingerprintSHA256(signer.PublicKey()) }, "host key has changed"},
		{func(c *netconf.Config) { c.HostKey = ssh.FingerprintSHA256(signer.PublicKey()) }, "this key is ssh-ed25519"},
		{func(c *netconf.Config) { c.HostKey = "" }, "not known: if " + good.HostKey},
		{func(c *netconf.Config) { c.Models = []netconf.Model{netconf.Polatis()} }, "model is not supported"},
		{func(c *netconf.Config) { c.Models = []netconf.Model{netconf.Polatis(), netconf.OpenROADM()} }, "model is not supported"},
		{func(*netconf.Config) { r.driver.Ports[0].In = "LINE-1-ON" }, `no port "LINE-1-ON" (did you mean "LINE-1-IN"?)`},
	} {
		r.netconf = good
		c.change(&r.netconf)
		if _, err := r.tryOpen(); c.want == "" {
			r.ok(err)
		} else {
			r.says(err, c.want)
		}
	}
}
