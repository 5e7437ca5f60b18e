package wire

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
)

// shown holds the values that tshark should show for a message, by field.
type shown map[string][]string

func (s shown) add(field string, v any) { s["lmp."+field] = append(s["lmp."+field], fmt.Sprint(v)) }

func (s shown) id(prefix string, id ID) {
	if id.kind != 0 {
		s.add(prefix+[...]string{ipv4: "ipv4", ipv6: "ipv6", unnumbered: "unnum"}[id.kind], id)
	}
}

func (s shown) interfaceID(id ID) {
	s.add("interface_id."+[...]string{ipv4: "ipv4", ipv6: "ipv6", unnumbered: "id_unnumbered"}[id.kind], id)
}

// errorCode adds the field twice, as tshark does.
func (s shown) errorCode(code uint32) {
	s.add("error", code)
	s.add("error", code)
}

// mbps is how tshark shows a rate.
func mbps(bytesPerSecond float32) string {
	return strconv.FormatFloat(float64(bytesPerSecond)*8/1e6, 'g', 6, 64)
}

func (s shown) hello(h *HelloConfig) {
	s.add("hellointerval", h.IntervalMS)
	s.add("hellodeadinterval", h.DeadMS)
}

func (s shown) answer(c, rc CCID, n, rn gmpls.RouterID, ack MessageID) {
	s.add("local_ccid", c)
	s.add("remote_ccid", rc)
	s.add("local_nodeid", n)
	s.add("remote_nodeid", rn)
	s.add("messageid_ack", ack)
}

func (s shown) verify(field string, id MessageID, v VerifyID) {
	s.add(field, id)
	s.add("verifyid", v)
}

func (s shown) dataLinks(links []DataLink) {
	for _, d := range links {
		s.add("data_link_flags", d.Flags)
		s.id("data_link.local_", d.Local)
		s.id("data_link.remote_", d.Remote)
		for _, sub := range d.Subobjects {
			s.add("subobject_type", sub.encode(new(writer)))
			switch sub := sub.(type) {
			case Switching:
				s.add("data_link_switching", uint8(sub.Type))
				s.add("data_link_encoding", sub.Encoding)
				s.add("minimum_reservable_bandwidth", mbps(sub.MinBytesPerSecond))
				s.add("maximum_reservable_bandwidth", mbps(sub.MaxBytesPerSecond))
			case Wavelength:
				s.add("wavelength", sub)
			}
		}
	}
}

func (s shown) states(states []ChannelState) {
	for _, c := range states {
		if c.Interface.kind == ipv6 { // tshark 4.0 shows the first address for each
			c.Interface = states[0].Interface
		}
		s.interfaceID(c.Interface)
		// tshark 4.0 takes the Direction bit for part of the status.
		if c.Transmit {
			c.Signal |= transmitBit
		}
		s.add("channel_status", c.Signal)
	}
}

func show(m Message) shown {
	s := shown{}
	s.add("msg", uint8(m.Type()))
	s.add("header_flags", m.Header().Flags)
	switch m := m.(type) {
	case *Config:
		s.add("local_ccid", m.LocalCCID)
		s.add("messageid", m.ID)
		s.add("local_nodeid", m.LocalNode)
		s.hello(m.Hello)
	case *ConfigAck:
		s.answer(m.LocalCCID, m.RemoteCCID, m.LocalNode, m.RemoteNode, m.Ack)
	case *ConfigNack:
		s.answer(m.LocalCCID, m.RemoteCCID, m.LocalNode, m.RemoteNode, m.Ack)
		s.hello(m.Hello)
	case *Hello:
		s.add("local_ccid", m.LocalCCID)
		s.add("txseqnum", m.TxSeq)
		s.add("rxseqnum", m.RcvSeq)
	case *BeginVerify:
		s.id("local_linkid_", m.LocalLink)
		s.id("remote_linkid_", m.RemoteLink)
		s.add("messageid", m.ID)
		s.add("begin_verify.flags", m.Offer.Flags)
		s.add("verify_interval", m.Offer.IntervalMS)
		s.add("number_of_data_links", m.Offer.DataLinks)
		s.add("begin_verify.enctype", m.Offer.Encoding)
		s.add("verify_transport_mechanism", m.Offer.Transport)
		s.add("transmission_rate", mbps(m.Offer.BytesPerSecond))
		s.add("wavelength", m.Offer.Wavelength)
	case *BeginVerifyAck:
		s.id("local_linkid_", m.LocalLink)
		s.verify("messageid_ack", m.Ack, m.Verify)
		s.add("verifydeadinterval", m.Answer.DeadMS)
		s.add("verify_transport_response", m.Answer.Transport)
	case *BeginVerifyNack:
		s.id("local_linkid_", m.LocalLink)
		s.add("messageid_ack", m.Ack)
		s.errorCode(uint32(m.Code))
	case *EndVerify:
		s.verify("messageid", m.ID, m.Verify)
	case *EndVerifyAck:
		s.verify("messageid_ack", m.Ack, m.Verify)
	case *Test:
		s.id("local_interfaceid_", m.LocalInterface)
		s.add("verifyid", m.Verify)
	case *TestStatusSuccess:
		s.id("local_linkid_", m.LocalLink)
		s.id("local_interfaceid_", m.LocalInterface)
		s.id("remote_interfaceid_", m.RemoteInterface)
		s.verify("messageid", m.ID, m.Verify)
	case *TestStatusFailure:
		s.verify("messageid", m.ID, m.Verify)
	case *TestStatusAck:
		s.verify("messageid_ack", m.Ack, m.Verify)
	case *LinkSummary:
		s.add("messageid", m.ID)
		s.add("te_link_flags", m.Link.Flags)
		s.id("te_link.local_", m.Link.Local)
		s.id("te_link.remote_", m.Link.Remote)
		s.dataLinks(m.DataLinks)
	case *LinkSummaryAck:
		s.add("messageid_ack", m.Ack)
	case *LinkSummaryNack:
		s.add("messageid_ack", m.Ack)
		s.errorCode(uint32(m.Code))
		s.dataLinks(m.DataLinks)
	case *ChannelStatus:
		s.id("local_linkid_", m.LocalLink)
		s.add("messageid", m.ID)
		s.states(m.Channels)
	case *ChannelStatusAck:
		s.add("messageid_ack", m.Ack)
	case *ChannelStatusRequest:
		s.id("local_linkid_", m.LocalLink)
		s.add("messageid", m.ID)
		for _, id := range m.Interfaces {
			s.id("channel_status_interfaceid_", id)
		}
	case *ChannelStatusResponse:
		s.add("messageid_ack", m.Ack)
		s.states(m.Channels)
	}
	return s
}

// compare holds messages against tshark's view of the same frames.
func compare(t *testing.T, c judge.Capture, messages []Message) {
	t.Helper()
	all := shown{}
	for _, m := range messages {
		maps.Copy(all, show(m))
	}
	fields := slices.Sorted(maps.Keys(all))
	rows := c.Fields(t, "lmp", fields...)
	if len(rows) != len(messages) {
		t.Fatalf("tshark found %d messages, and we %d", len(rows), len(messages))
	}
	for i, m := range messages {
		ours := show(m)
		for j, field := range fields {
			theirs := strings.FieldsFunc(rows[i][j], func(r rune) bool { return r == ',' })
			for k, v := range theirs {
				if n, err := strconv.ParseUint(v, 0, 32); err == nil {
					theirs[k] = strconv.FormatUint(n, 10)
				}
			}
			if !slices.Equal(ours[field], theirs) {
				t.Errorf("frame %d, %s: %s is %q to us and %q to tshark", i+1, m.Type(), field, ours[field], theirs)
			}
		}
	}
}

func TestTsharkReadsEveryMessage(t *testing.T) {
	var datagrams []gmpls.Datagram
	for _, m := range samples() {
		datagrams = append(datagrams, gmpls.Datagram{Payload: marshal(t, m)})
	}
	c := judge.Write(t, judge.LMP, datagrams...)
	c.Clean(t)
	compare(t, c, samples())
}

func TestPublicCapture(t *testing.T) {
	c := judge.Capture{Path: judge.Reference(t, "captures", "tcpdump", "lmp.pcap"), Options: []string{"-d", "udp.port==49998,lmp"}}
	var messages []Message
	for _, f := range c.Frames(t, judge.LMP) {
		m, err := Parse(f.Payload)
		if err != nil {
			t.Fatalf("frame %d: %v", f.Number, err)
		}
		if b := marshal(t, m); !bytes.Equal(b, f.Payload) {
			t.Errorf("frame %d: %x became %x", f.Number, f.Payload, b)
		}
		messages = append(messages, m)
	}
	if len(messages) != 18 {
		t.Fatalf("%d messages", len(messages))
	}
	compare(t, c, messages)
}
