// Package member is one member of an exported lab, in a container or network
// namespace that something else has made. It works out the member's part of
// the lab file, and starts it. Placing and joining members is left to package
// export's files.
package member

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/suggest"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// Domain follows a member's slug in the name by which others find it. A bare
// slug could be one that means something else already, such as localhost.
const Domain = "lab.internal"

// KeyVariable holds the OSPF and RSVP key of a lab that has one, wherever the lab file
// says that it is.
const KeyVariable = "LIGHTLOOM_OSPF_KEY"

// Member is a node, a host, the PCE or the NMS.
type Member struct {
	plan.Member
	plan *plan.Plan
	// vxlans is false where others make the wires.
	vxlans    bool
	addresses map[string]netip.Addr // by slug
	state     string
	token     config.Secret
}

// FromEnvironment returns the member that this process is to be.
func FromEnvironment() (*Member, error) {
	file, name := os.Getenv("LIGHTLOOM_FILE"), os.Getenv("LIGHTLOOM_MEMBER")
	if file == "" || name == "" {
		return nil, errors.New("this is no member of an exported lab, since LIGHTLOOM_FILE and LIGHTLOOM_MEMBER are not both set (try \"docker compose exec SERVICE lab member ...\")")
	}
	lab, err := labfile.Load(file)
	if err != nil {
		return nil, err
	}
	m := &Member{plan: plan.New(lab), addresses: map[string]netip.Addr{}, state: cmp.Or(os.Getenv("LIGHTLOOM_DATA"), "/var/lib/lightloom")}
	m.token.File = cmp.Or(os.Getenv("LIGHTLOOM_TOKEN_FILE"), filepath.Join(m.state, "token"))
	if m.Member, err = Find(m.plan, name); err != nil {
		return nil, fmt.Errorf("LIGHTLOOM_MEMBER: %w", err)
	}
	wires := cmp.Or(os.Getenv("LIGHTLOOM_WIRES"), "vxlan")
	if m.vxlans = wires == "vxlan"; !m.vxlans && wires != "given" {
		return nil, fmt.Errorf("LIGHTLOOM_WIRES is %q, and must be vxlan or given", wires)
	}
	for pair := range strings.FieldsSeq(os.Getenv("LIGHTLOOM_ADDRESSES")) {
		name, text, _ := strings.Cut(pair, "=")
		other, err := Find(m.plan, name)
		if err != nil {
			return nil, fmt.Errorf("LIGHTLOOM_ADDRESSES: %w", err)
		}
		if m.addresses[other.Slug], _ = netip.ParseAddr(text); !m.addresses[other.Slug].Is4() {
			return nil, fmt.Errorf("LIGHTLOOM_ADDRESSES: %q is not a member and an IPv4 address, such as pce=192.0.2.1", pair)
		}
	}
	return m, nil
}

// All lists a lab's members: the PCE, the NMS, the nodes and the hosts.
func All(p *plan.Plan) []plan.Member {
	all := []plan.Member{p.PCE.Member, p.NMS.Member}
	for _, n := range p.Nodes {
		all = append(all, n.Member)
	}
	for _, h := range p.Hosts {
		all = append(all, h.Member)
	}
	return all
}

// Find returns the member with that slug or, failing that, that name. The slug
// comes first, as exported files use it and it may be another member's name.
func Find(p *plan.Plan, name string) (found plan.Member, err error) {
	var names []string
	for _, m := range All(p) {
		if names = append(names, m.Name); m.Slug == name {
			return m, nil
		} else if m.Name == norm.NFC.String(name) {
			found = m
		}
	}
	if found.Slug == "" {
		err = fmt.Errorf("the lab has no member called %q%s", name, suggest.Hint(name, names))
	}
	return found, err
}

// host returns the host of that name, or nil.
func (m *Member) host(name string) *plan.Host {
	for _, h := range m.plan.Hosts {
		if h.Name == name {
			return h
		}
	}
	return nil
}

// where returns the address or DNS name of the member with that name.
func (m *Member) where(name string) string {
	slug := name // the PCE's
	if n := m.plan.Node(name); n != nil {
		slug = n.Slug
	} else if h := m.host(name); h != nil {
		slug = h.Slug
	}
	if address, ok := m.addresses[slug]; ok {
		return address.String()
	}
	return slug + "." + Domain
}

func (m *Member) service(name string, port int) string {
	return net.JoinHostPort(m.where(name), strconv.Itoa(port))
}

// wire returns how one of the member's interfaces comes to be. A VNI is the
// wire's place in the plan, so both ends agree on it.
func (m *Member) wire(name string) config.Wire {
	for i, w := range m.plan.Wires {
		for side, end := range w.Ends {
			if m.vxlans && end.Member == m.Name && end.Interface == name {
				return config.Wire{Interface: name, VXLAN: &config.VXLAN{Peer: m.where(w.Ends[1-side].Member), VNI: uint32(i + 1)}}
			}
		}
	}
	return config.Wire{Interface: name}
}

func (m *Member) placeControl(planned []config.Control, fibres map[string]bool) (placed []config.Control) {
	for _, c := range planned {
		if !fibres[c.Interface] {
			c.Wire = m.wire(c.Interface)
		}
		if c.Auth != nil {
			c.Auth = &config.Auth{Type: c.Auth.Type, KeyID: c.Auth.KeyID, Key: config.Secret{Env: KeyVariable}}
		}
		placed = append(placed, c)
	}
	return placed
}

// daemon returns the command of a member that is no host, and its configuration.
func (m *Member) daemon() (command []string, configuration []byte) {
	switch m.Slug {
	case plan.PCEName:
		c := m.plan.PCE.Config
		c.API.Token, c.Announce, c.Control = m.token, m.addresses[m.Slug], m.placeControl(c.Control, nil)
		return []string{"pce", "serve"}, yamlfile.Encode(c)
	case plan.NMSName:
		c := m.plan.NMS.Config
		c.API = config.API{Listen: fmt.Sprintf(":%d", config.NMSPort), Token: m.token}
		c.Events = filepath.Join(m.state, m.Slug+".events")
		c.PCE, c.PCEAPI, c.Nodes = m.service(plan.PCEName, config.PCEPPort), m.service(plan.PCEName, config.APIPort), nil
		for _, n := range m.plan.NMS.Config.Nodes {
			n.Address = m.service(n.Name, config.APIPort)
			c.Nodes = append(c.Nodes, n)
		}
		if m.hasSNMP() {
			m.plan.Manager(&c, m.token)
		}
		return []string{"nms", "serve"}, yamlfile.Encode(c)
	}
	n := m.plan.Node(m.Name)
	c, fibres := n.Config, map[string]bool{}
	c.SNMP = m.agent()
	c.API.Token, c.Store, c.Fibres, c.Clients = m.token, filepath.Join(m.state, m.Slug+".db"), nil, nil
	if len(c.RSVP.Keys) > 0 { // an export has one secret for all
		c.RSVP.Keys = []config.RSVPKey{{ID: c.RSVP.Keys[0].ID, Secret: config.Secret{Env: KeyVariable}}}
	}
	if n.Expect.PCE {
		c.PCE = m.service(plan.PCEName, config.PCEPPort)
	}
	for _, f := range n.Config.Fibres {
		f.Wire, fibres[f.Interface] = m.wire(f.Interface), true
		c.Fibres = append(c.Fibres, f)
	}
	for _, client := range n.Config.Clients {
		client.Wire = m.wire(client.Interface)
		c.Clients = append(c.Clients, client)
	}
	c.Control = m.placeControl(c.Control, fibres)
	return []string{"occ", "run"}, yamlfile.Encode(c)
}
