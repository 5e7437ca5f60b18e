package containers

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
)

// odd is a ring like ring3, with awkward names, control in the fibre and an OSPF key.
const odd, oddKey = "testdata/odd.yaml", "LIGHTLOOM_OSPF_KEY=a key with $ in it"

// renamedOdd returns a copy of odd whose name starts with a prefix.
func renamedOdd(t *testing.T, prefix string) string {
	t.Helper()
	text, err := os.ReadFile(odd)
	check(t, err)
	file := filepath.Join(t.TempDir(), "odd.yaml")
	check(t, os.WriteFile(file, []byte(strings.Replace(string(text), `name: "`, `name: "`+prefix+" ", 1)), 0o600))
	return file
}

// lab is a ring that is running somewhere. Its hosts are at its first and last nodes.
type lab struct {
	*plan.Plan
	shell
	// enter returns what runs one of our programs in a member, and borrow what
	// runs one of this machine's in its network namespace.
	enter, borrow func(slug string) []string
}

func planOf(t *testing.T, file string) *plan.Plan {
	t.Helper()
	loaded, err := labfile.Load(file)
	check(t, err)
	return plan.New(loaded)
}

// inDocker is a lab whose members are containers.
func inDocker(t *testing.T, file string, container func(slug string) string) lab {
	nsenter := judge.Program(t, "nsenter", "util-linux")
	return lab{
		Plan:  planOf(t, file),
		enter: func(slug string) []string { return []string{"docker", "exec", container(slug)} },
		borrow: func(slug string) []string {
			return []string{nsenter, "--net", "--target", output(t, "docker", "inspect", "-f", "{{.State.Pid}}", container(slug))}
		},
	}
}

func (l lab) slugs() []string {
	slugs := []string{plan.PCEName, plan.NMSName}
	for _, n := range l.Nodes {
		slugs = append(slugs, n.Slug)
	}
	return append(slugs, l.Hosts[0].Slug, l.Hosts[1].Slug)
}

func (l lab) in(slug string, args ...string) (string, error) {
	return l.try(append(l.enter(slug), args...)...)
}

func ask[T any](l lab, slug string, args ...string) (answer T, err error) {
	out, err := l.in(slug, append(args, "-o", "json")...)
	if err == nil {
		err = json.Unmarshal([]byte(out), &answer)
	}
	return answer, err
}

// awaitLinks waits until the NMS reports that many links up.
func (l lab) awaitLinks(t *testing.T, want int) {
	t.Helper()
	type link struct{ State string }
	judge.Eventually(t, patience, func() error {
		links, err := ask[[]link](l, "nms", "nms", "show", "links")
		if up := len(slices.DeleteFunc(links, func(l link) bool { return l.State != "up" })); err == nil && up != want {
			err = fmt.Errorf("%d links are up, want %d", up, want)
		}
		return err
	})
}

func (l lab) awaitReady(t *testing.T) {
	t.Helper()
	l.awaitLinks(t, len(l.Lab.Links))
	judge.Eventually(t, patience, func() error {
		_, err := l.in("nms", "nms", "health", "--ready")
		for _, slug := range l.slugs() {
			if err == nil {
				_, err = l.in(slug, "lab", "member", "health")
			}
		}
		return err
	})
}

// pingFullSize has iputils send 1500-byte packets that may not be fragmented,
// each way. It sends several, since the first may lower the path's MTU.
func (l lab) pingFullSize(t *testing.T) (err error) {
	for i, h := range l.Hosts {
		ping := append(l.borrow(h.Slug), judge.Program(t, "ping", "iputils-ping"), "-n", "-M", "do", "-s", "1472", "-c", "4", "-i", "0.05", "-W", "2")
		out, err := l.try(append(ping, l.Hosts[1-i].Address.Addr().String())...)
		if err != nil {
			return err
		} else if !strings.Contains(out, "4 packets transmitted, 4 received,") {
			return fmt.Errorf("from %s: %s", h.Slug, out)
		}
	}
	return nil
}

// exercise is the test that every way of running a lab passes. It leaves the lightpath "first" up.
func (l lab) exercise(t *testing.T) {
	t.Helper()
	l.awaitReady(t)
	for _, n := range l.Nodes {
		judge.Eventually(t, patience, func() error {
			status, err := ask[struct {
				Name, Driver string
				PCEUp        bool `json:"pce_up"`
			}](l, n.Slug, "occ", "show", "status")
			if err == nil && (status.Name != n.Name || status.Driver != "kernel" || !status.PCEUp) {
				err = fmt.Errorf("the status of %q is %+v", n.Name, status)
			}
			return err
		})
	}
	from, to := l.Hosts[0], l.Hosts[1]
	if out, _ := l.in(from.Slug, "lab", "member", "ping", to.Name, "--for", "50ms"); !strings.Contains(out, " 0 received") {
		t.Fatalf("with no lightpath, a ping gives %q", out)
	}
	lsp, err := ask[struct {
		Route      []string
		ComputedBy string `json:"computed_by"`
	}](l, "nms", "nms", "lsp", "create", "first", "--from", from.Name, "--to", to.Name)
	check(t, err)
	if !slices.Equal(lsp.Route, []string{from.Node.Name, to.Node.Name}) || lsp.ComputedBy != "pce" {
		t.Fatalf("the lightpath is %+v", lsp)
	}
	judge.Eventually(t, patience, func() error { return l.pingFullSize(t) })
	for _, command := range [][]string{{from.Slug, "lab", "member", "ping", to.Name, "--for", "50ms"}, {"nms", "nms", "audit"}} {
		_, err := l.in(command[0], command[1:]...)
		check(t, err)
	}
}

// capture checks a recording of ring3's node A while its host pings.
func (l lab) capture(t *testing.T) {
	t.Helper()
	pinged := make(chan error, 1)
	ping := append(l.enter("h1"), "lab", "member", "ping", "h2", "--for", "4s", "--interval", "100ms")
	go func() {
		_, err := l.try(ping...)
		pinged <- err
	}()
	pcapng, err := l.in("a", "lab", "member", "capture", "--fibre", "C", "--for", "2500ms")
	check(t, err)
	check(t, <-pinged)
	c := judge.Capture{Path: filepath.Join(t.TempDir(), "a.pcapng")}
	check(t, os.WriteFile(c.Path, []byte(pcapng), 0o600))
	for filter, want := range map[string][]string{
		"ospf":                {"A/ctl1 - B/ctl1", "A/pce0 - pce/ctl1", "C/ctl2 - A/ctl2"},
		"lmp":                 {"A/ctl1 - B/ctl1", "C/ctl2 - A/ctl2"},
		"icmp and ieee8021ad": {"C/fibre2 - A/fibre2"},
	} {
		got := slices.Concat(c.Fields(t, filter, "frame.interface_name")...)
		if slices.Sort(got); !slices.Equal(slices.Compact(got), want) {
			t.Errorf("%s is on %q, want %q", filter, got, want)
		}
	}
}
