package bench

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/lab/ping"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// probes is a 1 ms stream, which something happens to a fifth of the way in.
var probes = ping.Options{Interval: time.Millisecond, For: 300 * time.Millisecond}

// gap returns the longest time without an answer between two hosts.
func (r *run) gap(n *network, from, to string, meanwhile func() error) (time.Duration, error) {
	result, err := n.PingDuring(r, from, to, probes, meanwhile)
	return time.Duration(result.LongestGapMs * float64(time.Millisecond)), err
}

// outages cuts a link of the route that an LSP from h1 to h2 is on, in both
// directions and in one by turns. Between cuts it probes with no fault.
func (r *run) outages(name string, protect nodeapi.Protection) (cut, calm []time.Duration, err error) {
	n, err := r.upNamed(name)
	if err != nil {
		return nil, nil, err
	}
	ask, random := request("bench", "h1", "h2"), rand.New(rand.NewPCG(1, 6))
	ask.Protect, ask.Over = protect, "api"
	if _, err := n.nms.Create(r, ask); err != nil {
		return nil, nil, err
	}
	for i := range pick(r, 50, 2) {
		lsp, err := n.nms.LSP(r, ask.Name)
		if err != nil {
			return nil, nil, err
		}
		at := random.IntN(len(lsp.Route) - 1)
		fault := lab.Fault{A: lsp.Route[at], B: lsp.Route[at+1], OneWay: i%2 == 1}
		if i%4 == 3 {
			fault.A, fault.B = fault.B, fault.A
		}
		quiet, err := r.gap(n, "h1", "h2", func() error { return nil })
		if err != nil {
			return nil, nil, err
		}
		outage, err := r.gap(n, "h1", "h2", r.cutter(n, fault))
		if err = errors.Join(err, r.mend(n, fault)); err != nil {
			return nil, nil, err
		}
		cut, calm = append(cut, outage), append(calm, quiet)
	}
	return cut, calm, n.down()
}

func (r *run) cutter(n *network, f lab.Fault) func() error {
	return func() error {
		_, err := n.Cut(r, f)
		return err
	}
}

// mend returns once every route of every LSP is whole again.
func (r *run) mend(n *network, f lab.Fault) error {
	if _, err := n.Mend(r, lab.Fault{A: f.A, B: f.B}); err != nil {
		return err
	}
	if err := n.Settle(r, 10*time.Second); err != nil {
		return err
	}
	return r.await("a clean audit after the mend", func() (bool, error) {
		lsps, err := n.nms.LSPs(r)
		for _, lsp := range lsps {
			for _, leg := range lsp.Legs {
				if leg.State != nodeapi.Up {
					return false, nil
				}
			}
		}
		audit, failed := n.nms.Audit(r)
		return audit.OK, errors.Join(err, failed)
	})
}

const noCut = "the same probes with no cut"

func protection(r *run) (results []Result, _ error) {
	for _, kind := range []struct {
		what, lab string
		protect   nodeapi.Protection
	}{{"1+1 on NSFNET", "nsfnet", nodeapi.OnePlusOne}, {"APS on the unidirectional ring", "empirico-uni", ""}} {
		cut, calm, err := r.outages(kind.lab, kind.protect)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", kind.what, err)
		}
		results = append(results,
			timed(fmt.Sprintf("%s, median outage of %d", kind.what, len(cut)), median(cut), Milliseconds).besideTime(noCut, median(calm)).atMost(5),
			timed(kind.what+", worst outage", slices.Max(cut), Milliseconds).besideTime(noCut, slices.Max(calm)).atMost(50))
	}
	return results, nil
}

func restoration(r *run) ([]Result, error) {
	cut, calm, err := r.outages("nsfnet", nodeapi.Restore)
	if err != nil {
		return nil, err
	}
	lsps := pick(r, 50, 5)
	all, allCalm, err := r.restoreMany(lsps)
	if err != nil {
		return nil, err
	}
	return []Result{
		timed(fmt.Sprintf("one LSP on NSFNET, median outage of %d", len(cut)), median(cut), Milliseconds).besideTime(noCut, median(calm)).atMost(20),
		timed("one LSP, worst outage", slices.Max(cut), Milliseconds).besideTime(noCut, slices.Max(calm)),
		timed(fmt.Sprintf("%d LSPs on one fibre, until the last is back, median of %d", lsps, len(all)), median(all), Milliseconds).besideTime(noCut, median(allCalm)).atMost(200),
		timed(fmt.Sprintf("%d LSPs on one fibre, worst", lsps), slices.Max(all), Milliseconds).besideTime(noCut, slices.Max(allCalm)),
	}, nil
}

// restoreMany cuts a fibre under many LSPs, half of which start at either end.
// Each has its own hosts and its own probes,
// every 10 ms, since more would leave two cores no time to restore anything.
func (r *run) restoreMany(count int) (cut, calm []time.Duration, err error) {
	var ends []string
	n, err := r.upNamed("nsfnet", func(file *labfile.Lab) {
		ends, file.Hosts, file.Grid.Channels = file.Links[len(file.Links)/2].Ends, nil, new(80)
		for i := range 2 * count {
			file.Hosts = append(file.Hosts, yamlfile.Entry[labfile.Host]{Name: fmt.Sprint("h", i), Value: labfile.Host{At: ends[(i+i/2)%2]}})
		}
	})
	if err != nil {
		return nil, nil, err
	}
	each := func(do func(i int, from, to string) error) error {
		var all sync.WaitGroup
		failures := make([]error, count)
		for i := range count {
			all.Go(func() { failures[i] = do(i, fmt.Sprint("h", 2*i), fmt.Sprint("h", 2*i+1)) })
		}
		all.Wait()
		return errors.Join(failures...)
	}
	longest := func(meanwhile func() error) (time.Duration, error) {
		gaps := make([]float64, count)
		err := each(func(i int, from, to string) error {
			act := func() error { return nil }
			if i == count-1 {
				act = meanwhile
			}
			result, err := n.PingDuring(r, from, to, ping.Options{Interval: 10 * time.Millisecond, For: 1500 * time.Millisecond}, act)
			gaps[i] = result.LongestGapMs
			return err
		})
		return time.Duration(slices.Max(gaps) * float64(time.Millisecond)), err
	}
	fault := lab.Fault{A: ends[0], B: ends[1]}
	for range pick(r, 10, 1) {
		err := each(func(_ int, from, to string) error {
			ask := request(from, from, to)
			ask.Protect = nodeapi.Restore
			lsp, err := n.nms.Create(r, ask)
			if err == nil && len(lsp.Route) != 2 {
				err = fmt.Errorf("LSP %s is on %v, and not on the fibre that is cut", from, lsp.Route)
			}
			return err
		})
		quiet, unprobed := longest(func() error { return nil })
		outage, uncut := longest(r.cutter(n, fault))
		undeleted := each(func(_ int, from, _ string) error {
			_, err := n.nms.Delete(r, from)
			return err
		})
		if err := errors.Join(err, unprobed, uncut, undeleted, r.mend(n, fault)); err != nil {
			return nil, nil, err
		}
		cut, calm = append(cut, outage), append(calm, quiet)
	}
	return cut, calm, nil
}
