package supervisor

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/outside"
	"github.com/lightloom/lightloom/internal/lab/process"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/ospfte"
)

func (s *supervisor) folderOf(o *plan.Outside) string {
	return s.lab.Path(control.OutsideFolder(o.Slug))
}

// enrolOutside gives each outside router its folder, and lists those with a program.
func (s *supervisor) enrolOutside() error {
	for _, o := range s.plan.Outside {
		if err := outside.Write(o, s.folderOf(o)); err != nil {
			return err
		}
		if o.Program != "" {
			s.daemons = append(s.daemons, &daemon{Member: o.Member, kind: control.Outside, outside: o})
		} else {
			s.bare = append(s.bare, o)
		}
	}
	s.patience = patience(s.plan)
	return nil
}

// mountOutside gives the calling thread an outside router's own folders.
func (s *supervisor) mountOutside(o *plan.Outside) error {
	for _, path := range outside.Mounts {
		if err := unix.Mount(filepath.Join(s.folderOf(o), path), path, "", unix.MS_BIND, ""); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("mount %s: %w", path, err)
		}
	}
	return nil
}

// startOutside starts outside routers side by side, and returns when their shells would get an answer.
func (s *supervisor) startOutside(ctx context.Context, daemons ...*daemon) error {
	var all errgroup.Group
	for _, d := range daemons {
		if d.outside != nil {
			all.Go(func() error { return s.runSteps(ctx, d) })
		}
	}
	return all.Wait()
}

func (s *supervisor) runSteps(ctx context.Context, d *daemon) error {
	d.starting.Lock()
	defer d.starting.Unlock()
	if s.childOf(d).Running() {
		return nil
	}
	if err := s.stop(control.Stop{Daemon: d.Name}); err != nil { // what is left of its last run
		return err
	}
	poll := time.NewTicker(pollPeriod)
	defer poll.Stop()
	for _, step := range outside.Steps(d.outside.Program) {
		socket := filepath.Join(s.folderOf(d.outside), step.Socket)
		_ = os.Remove(socket) // a killed process leaves it behind
		child, err := s.spawnStep(d, step)
		if err != nil {
			return fmt.Errorf("start %s: %w", d, err)
		}
		for _, err := os.Stat(socket); err != nil; _, err = os.Stat(socket) {
			select {
			case <-poll.C:
			case <-child.Done:
				return s.exited(d, child)
			case <-ctx.Done():
				return fmt.Errorf("%s does not answer: %w%s", d, context.Cause(ctx), s.lastLines(d))
			}
		}
	}
	return nil
}

func (s *supervisor) spawnStep(d *daemon, step outside.Step) (child *process.Child, err error) {
	log, err := s.openLog(d)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	attr := &os.ProcAttr{Files: []*os.File{os.Stdin, log, log}, Sys: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}}
	begin := func() (err error) {
		if err := s.furnish(d.Name); err != nil {
			return err
		}
		_ = unix.Mount("lightloom", "/var/tmp", "tmpfs", 0, "") // where FRR leaves files if it is killed
		child, err = s.parent.Start(s.programs[step.Args[0]], step.Args, attr)
		return err
	}
	err = s.locked(func() error {
		space, err := s.fabric.Namespace(d.Name)
		if err != nil {
			return err
		}
		started := make(chan error, 2)
		go func() {
			started <- space.Spend(func() error {
				if err := begin(); err != nil {
					return err
				}
				done := child.Done
				started <- nil
				<-done // the end of this thread is the child's Pdeathsig
				return nil
			})
		}()
		if err := <-started; err != nil {
			return err
		}
		if d.child.Running() {
			d.helpers = append(d.helpers, d.child)
		}
		d.child = child
		return nil
	})
	return child, err
}

// patience is the time that outside routers' timers may add to a wait: a hello
// that just missed, and on a broadcast network the wait before the election.
func patience(p *plan.Plan) (most time.Duration) {
	for _, o := range p.Outside {
		for _, i := range o.Interfaces {
			hello, dead := labfile.Intervals(i.OSPFInterface)
			if i.Network != config.Broadcast {
				dead = 0
			}
			most = max(most, 2*hello+dead)
		}
	}
	return most
}

// company is what a goal must know in a lab with outside routers.
type company struct {
	// own has the lab's nodes. All else in a TED is left out of the count.
	own map[gmpls.RouterID]bool
	// adjacent are the outside routers that this daemon should be Full with.
	adjacent []adjacency
}

type adjacency struct {
	name    string
	address netip.Addr
}

// companies returns the company of each node, and of the PCE.
func (d damage) companies(p *plan.Plan) map[string]company {
	if len(p.Outside) == 0 {
		return nil
	}
	own := map[gmpls.RouterID]bool{}
	companies := map[string]company{plan.PCEName: {own: own}}
	for _, n := range p.Nodes {
		own[n.Config.RouterID], companies[n.Name] = true, company{own: own}
	}
	uncontrolled := d.uncontrolled(p)
	for _, o := range p.Outside {
		for _, i := range o.Interfaces {
			if c, ok := companies[i.Peer]; ok && o.Program != "" && !uncontrolled[pairOf(o.Name, i.Peer)] {
				c.adjacent = append(c.adjacent, adjacency{o.Name, i.Address.Addr()})
				companies[i.Peer] = c
			}
		}
	}
	return companies
}

// recount counts a TED again, as if there were no outside routers.
func (c company) recount(ctx context.Context, client *jsonhttp.Client, status *nodeapi.Status) error {
	ted, err := jsonhttp.Get[nodeapi.TED](ctx, client, nodeapi.TEDPath)
	status.TEDNodes, status.TEDLinks = 0, 0
	for _, n := range ted.Nodes {
		if c.own[n.Router] {
			status.TEDNodes++
		}
	}
	advertised := map[[2]gmpls.LinkID]bool{}
	for _, l := range ted.Links {
		advertised[[2]gmpls.LinkID{l.Local, l.Remote}] = c.own[l.Local.Router]
	}
	for ends, own := range advertised {
		if own && advertised[[2]gmpls.LinkID{ends[1], ends[0]}] {
			status.TEDLinks++
		}
	}
	return err
}

func (c company) checkAdjacent(ctx context.Context, client *jsonhttp.Client) error {
	if len(c.adjacent) == 0 {
		return nil
	}
	type neighbour struct {
		Address netip.Addr `json:"address"`
		State   string     `json:"state"`
	}
	view, err := jsonhttp.Get[struct {
		Neighbours []neighbour `json:"neighbours"`
	}](ctx, client, nodeapi.OSPFPath)
	for _, a := range c.adjacent {
		if err == nil && !slices.Contains(view.Neighbours, neighbour{a.address, ospfte.NeighbourFull.String()}) {
			err = fmt.Errorf("it has no OSPF adjacency with %q at %s", a.name, a.address)
		}
	}
	return err
}
