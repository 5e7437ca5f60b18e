package member

import (
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/textfile"
)

func be(t *testing.T, file, name string) *Member {
	t.Helper()
	t.Setenv("LIGHTLOOM_FILE", file)
	t.Setenv("LIGHTLOOM_MEMBER", name)
	m, err := FromEnvironment()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestConfigurationsPassTheirChecksAndWiresMeet(t *testing.T) {
	for _, file := range []string{"ring3", "nsfnet", "../../../test/containers/testdata/odd.yaml"} {
		p, members := be(t, file, "pce").plan, map[string]*Member{}
		for _, planned := range All(p) {
			m := be(t, file, planned.Slug)
			if members[m.Name] = m; m.host(m.Name) != nil {
				continue
			}
			command, text := m.daemon()
			var err error
			switch file := (textfile.File{Name: m.Slug, Text: string(text)}); command[0] {
			case "occ":
				_, err = config.Parse[config.OCC](file)
			case "pce":
				_, err = config.Parse[config.PCE](file)
			default:
				_, err = config.Parse[config.NMS](file)
			}
			if err != nil {
				t.Error(err)
			}
			for _, n := range p.Nodes {
				if id := n.Config.RouterID.String(); n.Name != m.Name && strings.Contains(string(text), id+"\n") {
					t.Errorf("%s is told of the router %s", m.Slug, id)
				}
			}
		}
		seen := map[uint32]plan.Wire{}
		for _, w := range p.Wires {
			a, b := members[w.Ends[0].Member], members[w.Ends[1].Member]
			there, back := a.wire(w.Ends[0].Interface).VXLAN, b.wire(w.Ends[1].Interface).VXLAN
			if _, twice := seen[there.VNI]; twice || there.VNI != back.VNI || there.Peer != b.Slug+".lab.internal" || back.Peer != a.Slug+".lab.internal" {
				t.Errorf("%v is %v and %v", w, there, back)
			}
			seen[there.VNI] = w
		}
	}
}

func TestMembersThatStartTogetherShareOneToken(t *testing.T) {
	labs := map[string]bool{}
	for range 2 {
		t.Setenv("LIGHTLOOM_TOKEN_FILE", filepath.Join(t.TempDir(), "token"))
		m := be(t, "ring3", "A")
		var starting sync.WaitGroup
		var tokens [8]string
		for i := range tokens {
			starting.Go(func() {
				err := m.ensureToken()
				if err == nil {
					tokens[i], err = m.Token()
				}
				if err != nil {
					t.Error(err)
				}
			})
		}
		starting.Wait()
		for _, token := range tokens {
			labs[token] = true
		}
	}
	if len(labs) != 2 {
		t.Errorf("two labs have %d tokens", len(labs))
	}
}

func TestBadEnvironments(t *testing.T) {
	for want, setting := range map[string][2]string{
		"not both set":          {"LIGHTLOOM_FILE", ""},
		`no member called "h3"`: {"LIGHTLOOM_MEMBER", "h3"},
		"vxlan or given":        {"LIGHTLOOM_WIRES", "veth"},
		"an IPv4 address":       {"LIGHTLOOM_ADDRESSES", "a=192.0.2.1 b=::1"},
		`no member called "z"`:  {"LIGHTLOOM_ADDRESSES", "z=192.0.2.1"},
	} {
		t.Run(want, func(t *testing.T) {
			be(t, "ring3", "A")
			t.Setenv(setting[0], setting[1])
			if _, err := FromEnvironment(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v", err)
			}
		})
	}
}
