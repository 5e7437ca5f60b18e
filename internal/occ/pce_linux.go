package occ

import (
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pcc"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/pcep/wire"
)

type pceSession struct {
	settings pcc.Settings
	client   *pcc.Client
	up       bool
	// changes counts the comings and goings of sessions, since an SRP id holds in one only.
	changes int
}

func (s pceSession) close() {
	if s.client != nil {
		s.client.Close()
	}
}

func (d *daemon) connectPCE(address string) {
	d.workers.Go(d.pce.close)
	var client *pcc.Client
	inLoop := func(call func(time.Time)) {
		d.network.Do(func(now time.Time) {
			if d.pce.client == client {
				call(now)
			}
		})
	}
	s := d.pce.settings
	s.Address = address
	s.State = func(up bool) { inLoop(func(time.Time) { d.sessionChanged(up) }) }
	s.Obey = func(m wire.Message) { inLoop(func(now time.Time) { d.obey(now, m) }) }
	client, err := pcc.New(s)
	if err != nil {
		client = nil
		d.log.Error("cannot use the PCE", zap.Error(err))
	}
	d.pce.client, d.pce.up = client, false
	d.pce.changes++
}

// sessionChanged synchronises a new session (RFC 8231, section 5.6).
func (d *daemon) sessionChanged(up bool) {
	d.pce.up = up
	d.pce.changes++
	if d.SetPCEUp(up); up {
		for _, r := range d.Reports() {
			d.report(r, 0, true)
		}
		d.submit(translate.Report{})
	}
}

func (d *daemon) tell(m wire.Message) {
	if d.pce.up {
		d.told(d.pce.client.Send(m))
	}
}

func (d *daemon) submit(r translate.Report) {
	if d.pce.up {
		d.told(d.pce.client.Report(r))
	}
}

func (d *daemon) told(err error) {
	if err != nil {
		d.log.Warn("the PCE has missed a report", zap.Error(err))
	}
}

// report offers every LSP's delegation.
func (d *daemon) report(r node.Report, answering wire.SRPID, sync bool) {
	report := translate.Report{
		SRP: answering, ID: wire.PLSPID(r.ID), Name: r.Name, Head: r.Head, Tail: r.Tail, Tunnel: r.Tunnel, Route: nodeapi.RouteOf(d.Grid(), r.Route, r.Tail),
		Ends: translate.Ends{FromPort: r.Request.FromPort, ToPort: r.Request.ToPort, OneWay: r.Request.Unidirectional},
		Sync: sync, Removed: r.Removed, Delegated: true, Initiated: r.Initiated,
	}
	switch r.State {
	case nodeapi.Up:
		report.State = wire.LSPUp
	case nodeapi.SettingUp:
		report.State = wire.LSPGoingUp
	}
	d.submit(report)
}
