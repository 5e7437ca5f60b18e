package wire

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
)

func dissect(t *testing.T, c judge.Capture, names []string) (rows []map[string]string) {
	t.Helper()
	var fields []string
	for _, name := range names {
		fields = append(fields, "pcep."+name)
	}
	for _, cells := range c.Fields(t, "tcp", fields...) {
		row := map[string]string{}
		for i, name := range names {
			row[name] = cells[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestTsharkReadsWhatWeWrite(t *testing.T) {
	var all, known []gmpls.Datagram
	names := map[string]string{}
	for _, s := range samples() {
		d := gmpls.Datagram{Payload: marshal(t, s.message)}
		if all = append(all, d); !s.behind {
			known = append(known, d)
		}
		maps.Copy(names, s.fields)
	}
	judge.Write(t, judge.PCEP, known...).Clean(t)
	rows := dissect(t, judge.Write(t, judge.PCEP, all...), slices.Sorted(maps.Keys(names)))
	for i, s := range samples() {
		for name, want := range s.fields {
			if got := rows[i][name]; got != want {
				t.Errorf("%s: tshark has %s = %q, want %q", s.name, name, got, want)
			}
		}
	}
}

// asTshark returns a message's values as tshark prints them.
func asTshark(m Message) map[string]string {
	values := map[string]string{}
	add := func(name, format string, v any) {
		values[name] = strings.TrimPrefix(values[name]+","+fmt.Sprintf(format, v), ",")
	}
	hops := func(list []Subobject) {
		for _, s := range list {
			switch s.Type {
			case SubobjectIPv4:
				add("subobj.ipv4.ipv4", "%s", s.Prefix.Addr())
			case SubobjectUnnumbered:
				add("subobj.unnumb_interfaceID.interface_id", "%d", s.Link.Interface)
			}
		}
	}
	add("msg", "%d", m.Type())
	for _, o := range m.Contents() {
		add("object", "%d", ClassOf(o))
		add("obj.hdr.flags.p", "%d", bit[int](HeaderOf(o).Mandatory, 1))
		switch o := o.(type) {
		case *OpenObject:
			add("obj.open.keepalive", "%d", o.Keepalive/time.Second)
			add("obj.open.deadtime", "%d", o.DeadTimer/time.Second)
		case *RP:
			add("obj.rp.requested_id_number", "0x%08x", o.ID)
			add("rp.flags.b", "%d", bit[int](o.Bidirectional, 1))
		case *EndPoints:
			if o.Source.Is4() {
				add("obj.end_point.source_ipv4_address", "%s", o.Source)
			}
		case *Bandwidth:
			add("bandwidth", "%.6g", o.Rate.BytesPerSecond())
		case *Metric:
			add("obj.metric.metric_value", "%.6g", o.Value)
		case *NoPath:
			add("obj.no_path.nature_of_issue", "%d", o.Issue)
		case *LSPA:
			add("obj.lspa.setup_priority", "%d", o.SetupPriority)
		case *OF:
			add("obj.of.code", "%d", o.Objective)
		case *ErrorObject:
			add("error.type", "%d", o.Code.Type)
			add("error.value", "%d", o.Code.Value)
		case *CloseObject:
			add("obj.close.reason", "%d", o.Reason)
		case *LSP:
			add("obj.lsp.plsp-id", "%d", o.ID)
		case *SRP:
			add("obj.srp.id-number", "%d", o.ID)
		case *ERO:
			hops(o.Subobjects)
		case *RRO:
			hops(o.Subobjects)
		case *IRO:
			hops(o.Subobjects)
		case *XRO:
			hops(o.Subobjects)
		}
	}
	return values
}

func TestOpenDaylightVectors(t *testing.T) {
	paths, _ := filepath.Glob(judge.Reference(t, "captures", "odl-pcep", "*.bin"))
	if len(paths) == 0 {
		t.Fatal("there are no vectors")
	}
	var datagrams []gmpls.Datagram
	var ours []map[string]string
	names := map[string]string{}
	for _, path := range paths {
		b, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		m, err := Parse(b)
		if err != nil {
			t.Fatalf("%s: %v", filepath.Base(path), err)
		}
		if again := marshal(t, m); !bytes.Equal(again, b) {
			t.Errorf("%s is\n%x, and encodes back as\n%x", filepath.Base(path), b, again)
		}
		datagrams, ours = append(datagrams, gmpls.Datagram{Payload: b}), append(ours, asTshark(m))
		maps.Copy(names, ours[len(ours)-1])
	}
	theirs := dissect(t, judge.Write(t, judge.PCEP, datagrams...), slices.Sorted(maps.Keys(names)))
	for i, path := range paths {
		for name := range names {
			// Its addresses are in the point-to-multipoint objects of RFC 8306, which stay raw.
			if filepath.Base(path) == "PCReq.9.bin" && strings.Contains(name, "ipv4") {
				continue
			}
			if ours[i][name] != theirs[i][name] {
				t.Errorf("%s: %s is %q, and tshark has %q", filepath.Base(path), name, ours[i][name], theirs[i][name])
			}
		}
	}
}
