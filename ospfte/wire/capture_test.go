package wire_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/ospfte/wire"
)

var captureFields = strings.Fields(`msg srcrouter area_id auth.type auth.crypt.key_id auth.crypt.seq_nbr auth.crypt.data
	hello.network_mask hello.hello_interval hello.router_priority hello.router_dead_interval hello.designated_router
	hello.backup_designated_router hello.active_neighbor v2.options db.interface_mtu dbd db.dd_sequence link_state_id
	lsa lsa.age lsa.id advrouter lsa.seqnum lsa.chksum lsa.length lsid_opaque_type lsid_te_lsa.instance
	v2.router.lsa.flags lsa.router.linktype lsa.router.linkid lsa.router.linkdata lsa.router.metric0
	lsa.network.netmask lsa.network.attchrtr lsa.asbr.netmask lsa.asext.netmask lsa.asext.type lsa.asext.fwdaddr lsa.asext.extrttag metric
	mpls.routerid mpls.linktype mpls.linkid mpls.local_addr mpls.remote_addr mpls.te_metric mpls.link_max_bw mpls.pri
	mpls.switching_type mpls.encoding mpls.minimum_lsp_bandwidth mpls.interface_mtu dynhostname`)

// shown holds a message's values under tshark's names, as tshark prints them.
type shown map[string][]string

func (s shown) add(field, format string, value any) {
	switch v := value.(type) {
	case netip.Addr:
		value = gmpls.RouterIDFrom(v)
	case gmpls.Bandwidth:
		value = v.BytesPerSecond()
	}
	s[field] = append(s[field], fmt.Sprintf(format, value))
}

func (s shown) message(t *testing.T, m wire.Message) {
	h := m.Common()
	s.add("msg", "%d", m.Type())
	s.add("srcrouter", "%s", h.Router)
	s.add("area_id", "%s", h.Area)
	s.add("auth.type", "%d", h.AuthType)
	if h.AuthType == wire.AuthCryptographic {
		s.add("auth.crypt.key_id", "%d", h.KeyID())
		s.add("auth.crypt.seq_nbr", "%d", h.CryptoSequence())
		s.add("auth.crypt.data", "%x", h.Trailer[:h.Auth[3]])
	}
	switch m := m.(type) {
	case *wire.Hello:
		s.add("hello.network_mask", "%s", m.Mask)
		s.add("hello.hello_interval", "%d", m.HelloSeconds)
		s.add("v2.options", "%#02x", m.Options)
		s.add("hello.router_priority", "%d", m.Priority)
		s.add("hello.router_dead_interval", "%d", m.DeadSeconds)
		s.add("hello.designated_router", "%s", m.DR)
		s.add("hello.backup_designated_router", "%s", m.Backup)
		for _, n := range m.Neighbours {
			s.add("hello.active_neighbor", "%s", n)
		}
	case *wire.DatabaseDescription:
		s.add("db.interface_mtu", "%d", m.MTU)
		s.add("v2.options", "%#02x", m.Options)
		s.add("dbd", "%#02x", m.Flags)
		s.add("db.dd_sequence", "%d", m.Sequence)
		s.headers(m.LSAs...)
	case *wire.LinkStateRequest:
		for _, k := range m.LSAs {
			s.add("lsa", "%d", k.Type)
			s.add("link_state_id", "%s", k.ID)
			s.add("advrouter", "%s", k.Router)
		}
	case *wire.LinkStateUpdate:
		for _, l := range m.LSAs {
			s.headers(l.LSAHeader)
			if err := s.body(t, l); err != nil {
				t.Error(err)
			}
		}
	case *wire.LinkStateAck:
		s.headers(m.LSAs...)
	}
}

func (s shown) headers(headers ...wire.LSAHeader) {
	for _, h := range headers {
		s.add("lsa", "%d", h.Type)
		s.add("lsa.age", "%d", h.Age)
		s.add("v2.options", "%#02x", h.Options)
		s.add("advrouter", "%s", h.Router)
		s.add("lsa.seqnum", "%#08x", uint32(h.Sequence))
		s.add("lsa.chksum", "%#04x", h.Checksum)
		s.add("lsa.length", "%d", h.Length)
		if !h.Type.IsOpaque() {
			s.add("lsa.id", "%s", h.ID)
			continue
		}
		kind, instance := h.ID.Opaque()
		if s.add("lsid_opaque_type", "%d", kind); kind == wire.OpaqueTE {
			s.add("lsid_te_lsa.instance", "%d", instance)
		}
	}
}

func (s shown) body(t *testing.T, l wire.LSA) error {
	again := func(b []byte) {
		if !bytes.Equal(b, l.Body) {
			t.Errorf("%s LSA %x encodes back as %x", l.Type, l.Body, b)
		}
	}
	switch kind, _ := l.ID.Opaque(); {
	case l.Type == wire.LSRouter:
		r, err := wire.ParseRouterLSA(l.Body)
		s.add("v2.router.lsa.flags", "%#02x", r.Flags)
		for _, link := range r.Links {
			s.add("lsa.router.linktype", "%d", link.Type)
			s.add("lsa.router.linkid", "%s", link.ID)
			s.add("lsa.router.linkdata", "%s", wire.Mask(link.Data))
			s.add("lsa.router.metric0", "%d", link.Metric)
		}
		again(r.Append(nil))
		return err
	case l.Type == wire.LSNetwork:
		n, err := wire.ParseNetworkLSA(l.Body)
		s.add("lsa.network.netmask", "%s", n.Mask)
		for _, r := range n.Routers {
			s.add("lsa.network.attchrtr", "%s", r)
		}
		again(n.Append(nil))
		return err
	case l.Type == wire.LSSummary || l.Type == wire.LSASBRSummary:
		sum, err := wire.ParseSummaryLSA(l.Body)
		s.add("lsa.asbr.netmask", "%s", sum.Mask)
		s.add("metric", "%d", sum.Metric)
		return err
	case l.Type == wire.LSExternal:
		x, err := wire.ParseExternalLSA(l.Body)
		s.add("lsa.asext.netmask", "%s", x.Mask)
		s.add("lsa.asext.type", "%d", map[bool]int{true: 1}[x.Type2])
		s.add("metric", "%d", x.Metric)
		s.add("lsa.asext.fwdaddr", "%s", x.Forwarding)
		s.add("lsa.asext.extrttag", "%d", x.Tag)
		return err
	case kind == wire.OpaqueTE:
		te, err := wire.ParseTE(l.Body)
		s.te(te)
		return err
	case kind == wire.OpaqueRouterInfo:
		info, err := wire.ParseRouterInfo(l.Body)
		if info.Hostname != "" {
			s.add("dynhostname", "%s", info.Hostname)
		}
		return err
	}
	_, err := wire.ParseTLVs(l.Body)
	return err
}

func (s shown) te(te wire.TE) {
	if te.RouterAddress.IsValid() {
		s.add("mpls.routerid", "%s", te.RouterAddress)
	}
	l := te.Link
	if l == nil {
		return
	}
	s.add("mpls.linktype", "%d", l.Type)
	s.add("mpls.linkid", "%s", l.ID)
	s.add("mpls.local_addr", "%s", l.LocalAddrs[0])
	s.add("mpls.remote_addr", "%s", l.RemoteAddrs[0])
	s.add("mpls.te_metric", "%d", l.Metric)
	s.add("mpls.link_max_bw", "%.6g", l.MaxBandwidth)
	s.add("mpls.link_max_bw", "%.6g", l.MaxReservable)
	rates := l.Unreserved[:]
	for _, c := range l.Capabilities {
		s.add("mpls.switching_type", "%d", c.Switching)
		s.add("mpls.encoding", "%d", c.Encoding)
		s.add("mpls.minimum_lsp_bandwidth", "%.6g", c.MinLSP)
		s.add("mpls.interface_mtu", "%d", c.MTU)
		rates = slices.Concat(rates, c.MaxLSP[:])
	}
	for _, r := range rates {
		s.add("mpls.pri", "%.6g", r)
	}
}

func TestReferenceCaptures(t *testing.T) {
	paths, err := filepath.Glob(judge.Reference(t, "captures", "*", "[oO][sS][pP][fF]*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no captures: %v", err)
	}
	fields := []string{"frame.number"}
	for _, f := range captureFields {
		fields = append(fields, "ospf."+f)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			capture := judge.Capture{Path: path}
			rows, frames := capture.Fields(t, "ospf", fields...), capture.Frames(t, judge.OSPF)
			if len(rows) != len(frames) || len(rows) == 0 {
				t.Fatalf("tshark finds %d packets, and we find %d", len(rows), len(frames))
			}
			damaged := strings.HasPrefix(filepath.Base(path), "ospf-sr") // their checksums are wrong
			for k, f := range frames {
				m, err := wire.Parse(f.Payload)
				var fault *wire.Error
				if m == nil || damaged != (errors.As(err, &fault) && fault.Code == wire.CodeChecksum) {
					t.Fatalf("frame %d: %v", f.Number, err)
				}
				got := shown{}
				got.message(t, m)
				for column, field := range captureFields {
					if ours, theirs := strings.Join(got[field], ","), rows[k][column+1]; ours != theirs {
						t.Errorf("frame %d: %s is %q, and tshark shows %q", f.Number, field, ours, theirs)
					}
				}
				if damaged {
					continue
				}
				if u, ok := m.(*wire.LinkStateUpdate); ok {
					for k := range u.LSAs {
						if !u.LSAs[k].ChecksumValid() {
							t.Errorf("frame %d: the checksum of LSA %d is refused", f.Number, k)
						}
						u.LSAs[k].Seal()
					}
				}
				if b, err := wire.Marshal(m); err != nil || !bytes.Equal(b, f.Payload) {
					t.Errorf("frame %d: %x encodes back as %x, %v", f.Number, f.Payload, b, err)
				}
			}
		})
	}
}
