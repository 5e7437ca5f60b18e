// Package interop_test has other people's routers judge the built programs.
package interop_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/lab/outside"
	"github.com/lightloom/lightloom/internal/labtest"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

func TestMain(m *testing.M) {
	// The tests mostly wait for the routers' timers, so more can run than there are cores.
	_ = flag.Set("test.parallel", "8")
	labtest.Main(m)
}

var words = strings.Fields

type shell struct{ *labtest.Shell }

func needs(t *testing.T, programs ...string) {
	t.Helper()
	for _, name := range programs {
		if _, err := outside.Find(name); err != nil {
			judge.Skip(t, name+" is not installed (Debian's packages are frr and bird2)")
		}
	}
}

// up starts a lab, given by name or as text. The file "key" holds a secret.
func up(t *testing.T, lab string, programs ...string) shell {
	t.Helper()
	t.Parallel()
	needs(t, programs...)
	s := shell{labtest.NewShell(t)}
	if s.Write("key", "s3cr#t!\n"); strings.Contains(lab, ":") {
		lab = s.Write("test.yaml", lab)
	}
	s.Must("lab", "up", lab)
	return s
}

func in(member string, command ...string) []string {
	return append([]string{"lab", "exec", member, "--"}, command...)
}

func vtysh(member string, commands ...string) []string {
	line := in(member, "vtysh")
	for _, c := range commands {
		line = append(line, "-c", c)
	}
	return line
}

// until polls a command that prints JSON, until a check passes.
func until[T any](s shell, command []string, check func(T) error) {
	s.Helper()
	judge.Eventually(s.T, 30*time.Second, func() error {
		var value T
		if o := s.Run(command...); json.Unmarshal([]byte(o.Stdout), &value) != nil {
			return fmt.Errorf("%q does not print a %T: %+v", command, value, o)
		}
		return check(value)
	})
}

func (s shell) ted(node string) nodeapi.TED {
	s.Helper()
	return labtest.JSON[nodeapi.TED](s.Shell, in(node, "occ", "show", "ted")...)
}

// lsa names an LSA.
type lsa struct {
	ID     string `json:"id"`
	Router string `json:"router_id"`
}

type ospf struct {
	Database []lsa `json:"database"`
	Counters struct {
		Malformed              int `json:"malformed"`
		AuthenticationFailures int `json:"authentication_failures"`
	} `json:"counters"`
}

func showOSPF(node string) []string { return in(node, words("occ show ospf -o json")...) }

// heardNothingWrong checks that a node could read and verify all that it was sent.
func (s shell) heardNothingWrong(node string) {
	s.Helper()
	if c := labtest.JSON[ospf](s.Shell, in(node, "occ", "show", "ospf")...).Counters; c.Malformed+c.AuthenticationFailures > 0 {
		s.Errorf("%s counts %+v", node, c)
	}
}

func linkFrom(ted nodeapi.TED, router, address string) *gmpls.TELink {
	at := slices.IndexFunc(ted.Links, func(l *gmpls.TELink) bool {
		return l.Local.Router.String() == router && (address == "" || l.LocalAddr.String() == address)
	})
	if at < 0 {
		return nil
	}
	return ted.Links[at]
}
