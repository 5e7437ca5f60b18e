package bench

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/lab/capture"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/outside"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// contender is a kind of router, on the benchmark's topology.
type contender struct {
	file *labfile.Lab
	// change makes the nth change, to both directions of one link, and returns when it was asked for.
	change  func(r *run, n *network, nth int) (time.Time, error)
	changes int

	fromStart, fromHello []time.Duration
	// afterQuiet are the times of changes to a link that had been left alone, and successive those of the rest.
	afterQuiet, successive []time.Duration
}

func converge(r *run) ([]Result, error) {
	file, err := labfile.Load("nsfnet")
	if err != nil {
		return nil, err
	}
	for i := range file.Links {
		file.Links[i].Numbered = true
	}
	ours := &contender{file: file, change: changeChannel, changes: pick(r, 2*len(file.Links), 4)}
	// However it is tuned, FRR lets a TE LSA change once in 5 s, so it gets fewer changes.
	frr := &contender{file: withFRR(file), change: changeBandwidth, changes: pick(r, 6, 1)}
	lacking := outside.Locate(plan.New(frr.file).Outside[0], map[string]string{})
	for round := range pick(r, 5, 1) {
		for _, c := range []*contender{ours, frr} {
			if c == frr && lacking != nil {
				continue
			}
			changes := 0
			if round == 0 {
				changes = c.changes
			}
			if err := r.compete(c, len(file.Links), changes); err != nil {
				return nil, err
			}
		}
	}
	compare := func(what string, q float64, of func(*contender) []time.Duration) Result {
		result := timed(what, quantile(of(ours), q), Milliseconds)
		if lacking != nil {
			result.Measure += " (FRR is not installed)"
			return result
		}
		return result.besideTime("tuned FRR", quantile(of(frr), q))
	}
	results := []Result{
		compare("start to 14 full TEDs, median", 0.5, func(c *contender) []time.Duration { return c.fromStart }),
		compare("first hello to 14 full TEDs, median", 0.5, func(c *contender) []time.Duration { return c.fromHello }),
	}
	if !r.Quick {
		results = append(results, compare("a change after quiet known to all, median", 0.5, func(c *contender) []time.Duration { return c.afterQuiet }))
	}
	results = append(results,
		compare("a successive change known to all, median", 0.5, func(c *contender) []time.Duration { return c.successive }),
		compare(fmt.Sprintf("the slowest of %d changes", ours.changes), 1, func(c *contender) []time.Duration { return slices.Concat(c.afterQuiet, c.successive) }).atMost(20))
	if lacking == nil {
		results[0] = results[0].ratioAtMost(0.5)
	}
	return results, nil
}

// withFRR returns a lab of the same shape, with FRR in each node's place. A lab
// needs one node, which stands apart.
func withFRR(file *labfile.Lab) *labfile.Lab {
	frr := &labfile.Lab{Name: file.Name, Nodes: yamlfile.Map[labfile.Node]{{Name: "apart"}}, Links: []labfile.Link{}}
	for _, n := range file.Nodes {
		router := labfile.Outside{Program: labfile.FRR}
		for _, link := range file.Links {
			if link.Ends[0] == n.Name {
				router.Wires = append(router.Wires, labfile.OutsideWire{To: link.Ends[1]})
			}
		}
		frr.Outside = append(frr.Outside, yamlfile.Entry[labfile.Outside]{Name: n.Name, Value: router})
	}
	return frr
}

func routersOf(p *plan.Plan) map[gmpls.RouterID]bool {
	routers := map[gmpls.RouterID]bool{}
	for _, o := range p.Outside {
		routers[o.RouterID] = true
	}
	for i := 0; i < len(p.Nodes) && len(p.Outside) == 0; i++ {
		routers[p.Nodes[i].Config.RouterID] = true
	}
	return routers
}

// compete starts a contender's lab under a capture, makes some changes, and takes it down.
func (r *run) compete(c *contender, links, changes int) error {
	// The kernel takes a while to be rid of the last lab's namespaces.
	if err := r.rest(200 * time.Millisecond); err != nil {
		return err
	}
	from, to, err := os.Pipe()
	if err != nil {
		return err
	}
	defer from.Close()
	f, read := newFlooding(routersOf(plan.New(c.file))), make(chan error, 1)
	go func() { read <- capture.Read(from, f.see) }()
	var start time.Time
	n, err := r.upWith(c.file, lab.Options{Capture: to, Progress: func(p lab.Progress) {
		if p.Stage == control.Starting && p.Done == 0 {
			start = p.At
		}
	}})
	if _ = to.Close(); err != nil {
		return err
	}
	full, err := r.follow(f, start, 2*links, false)
	if err != nil {
		return err
	}
	c.fromStart, c.fromHello = append(c.fromStart, full.Sub(start)), append(c.fromHello, full.Sub(f.firstPacket()))
	if changes > 0 {
		err = r.rest(pick(r, 11*time.Second, 200*time.Millisecond)) // FRR may originate again 5 s after its start
	}
	for i := 0; i < changes && err == nil; i++ {
		var asked, known time.Time
		if asked, err = c.change(r, n, i); err == nil {
			known, err = r.follow(f, asked, 2, true)
			if i%2 == 0 && !r.Quick {
				c.afterQuiet = append(c.afterQuiet, known.Sub(asked))
			} else {
				c.successive = append(c.successive, known.Sub(asked))
			}
		}
	}
	if err := errors.Join(err, n.down()); err != nil {
		return err
	}
	return <-read
}

// follow waits until flooding.reached has an answer that later frames leave as it is.
func (r *run) follow(f *flooding, after time.Time, links int, acted bool) (time.Time, error) {
	const period, patience = 40 * time.Millisecond, 30 * time.Second
	var before time.Time
	for time.Since(after) < patience {
		if err := r.rest(period); err != nil {
			return before, err
		}
		now := f.reached(after, links, acted)
		if !now.IsZero() && now.Equal(before) {
			return now, nil
		}
		before = now
	}
	return before, fmt.Errorf("the LSAs of %d links have not reached every router after %s", links, patience)
}

// changeChannel sets up and tears down a lightpath on each link in turn.
func changeChannel(r *run, n *network, nth int) (time.Time, error) {
	ends := n.plan.Lab.Links[nth/2].Ends
	ask, asked := request("bench", ends[0], ends[1]), time.Now()
	if nth%2 == 1 {
		_, err := n.nms.Delete(r, ask.Name)
		return asked, err
	}
	lsp, err := n.nms.Create(r, ask)
	if err == nil && !slices.Equal(lsp.Route, ends) {
		err = fmt.Errorf("the route is %v, and not the one link", lsp.Route)
	}
	return asked, err
}

// changeBandwidth lowers and raises the unreserved bandwidth of each link in
// turn. It speaks to zebra as vtysh does, which would itself take long to start.
func changeBandwidth(r *run, n *network, nth int) (asked time.Time, err error) {
	wires := slices.DeleteFunc(slices.Clone(n.plan.Wires), func(w plan.Wire) bool { return n.plan.OutsideRouter(w.Ends[0].Member) == nil })
	var shells []net.Conn
	for _, end := range wires[nth/2].Ends {
		folder := n.Path(control.OutsideFolder(n.plan.OutsideRouter(end.Member).Slug))
		shell, err := new(net.Dialer).DialContext(r, "unix", filepath.Join(folder, outside.ZebraShell))
		if err != nil {
			return asked, err
		}
		defer shell.Close()
		if err := tell([]net.Conn{shell}, "enable", "configure terminal", "interface "+end.Interface, "link-params"); err != nil {
			return asked, err
		}
		shells = append(shells, shell)
	}
	asked = time.Now()
	return asked, tell(shells, fmt.Sprint("unrsv-bw 7 ", 1_000_000*(1+nth%2)))
}

// tell gives each command to all shells at once. An answer ends in three zeros and a status.
func tell(shells []net.Conn, commands ...string) error {
	for _, command := range commands {
		for _, shell := range shells {
			_ = shell.SetDeadline(time.Now().Add(10 * time.Second))
			if _, err := shell.Write(append([]byte(command), 0)); err != nil {
				return err
			}
		}
		for _, shell := range shells {
			in := bufio.NewReader(shell)
			text, err := in.ReadString(0)
			rest, short := in.Peek(3)
			if err := errors.Join(err, short); err != nil {
				return fmt.Errorf("give FRR %q: %w", command, err)
			} else if rest[2] != 0 {
				return fmt.Errorf("FRR refuses %q: %s", command, text[:len(text)-1])
			}
		}
	}
	return nil
}
