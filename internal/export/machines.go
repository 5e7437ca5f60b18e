package export

import (
	"encoding/csv"
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"github.com/lightloom/lightloom/internal/export/member"
	"github.com/lightloom/lightloom/internal/plan"
)

// Each machine has a /24 of this network, in which it is the first address.
var membersNetwork = netip.MustParsePrefix("198.19.0.0/16")

const maxMachines, maxPerMachine = 255, 253

type machine struct {
	Address netip.Addr
	Subnet  netip.Prefix
	Gateway netip.Addr
	Members []placed
}

type placed struct {
	Slug    string
	Address netip.Addr
}

// place reads ADDRESS=MEMBER,... for each machine. Members that none names go on the first.
func place(p *plan.Plan, given []string) ([]machine, error) {
	if len(given) == 0 || len(given) > maxMachines {
		return nil, fmt.Errorf("give 1 to %d machines, each as --machine ADDRESS=MEMBER,MEMBER", maxMachines)
	}
	machines, on, seen := make([]machine, len(given)), map[string]int{}, map[netip.Addr]bool{}
	for i, text := range given {
		address, members, err := parseMachine(p, text)
		if err == nil && seen[address] {
			err = fmt.Errorf("%s is given twice", address)
		}
		for _, m := range members {
			if _, twice := on[m.Slug]; twice {
				err = errors.Join(err, fmt.Errorf("%q is placed twice", m.Name))
			}
			on[m.Slug] = i
		}
		if err != nil {
			return nil, fmt.Errorf("--machine %q: %w", text, err)
		}
		first := membersNetwork.Addr().As4()
		first[2] = byte(i + 1)
		subnet := netip.PrefixFrom(netip.AddrFrom4(first), 24)
		machines[i], seen[address] = machine{Address: address, Subnet: subnet, Gateway: subnet.Addr().Next()}, true
	}
	for _, m := range member.All(p) {
		at := &machines[on[m.Slug]]
		if len(at.Members) == maxPerMachine {
			return nil, fmt.Errorf("a machine takes at most %d members, and %s has more", maxPerMachine, at.Address)
		}
		last := at.Gateway
		if n := len(at.Members); n > 0 {
			last = at.Members[n-1].Address
		}
		at.Members = append(at.Members, placed{m.Slug, last.Next()})
	}
	return machines, nil
}

func parseMachine(p *plan.Plan, text string) (address netip.Addr, members []plan.Member, err error) {
	text, list, _ := strings.Cut(text, "=")
	if address, _ = netip.ParseAddr(text); !address.Is4() || !address.IsGlobalUnicast() || membersNetwork.Contains(address) {
		return address, nil, fmt.Errorf("%q is not a machine's IPv4 address outside %s", text, membersNetwork)
	}
	if list == "" {
		return address, nil, nil
	}
	reader := csv.NewReader(strings.NewReader(list))
	reader.LazyQuotes, reader.TrimLeadingSpace = true, true
	names, err := reader.Read()
	for _, name := range names {
		m, missing := member.Find(p, name)
		if missing != nil {
			return address, nil, missing
		}
		members = append(members, m)
	}
	return address, members, err
}
