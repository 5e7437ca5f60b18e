package ospfte

import "time"

// pace describes a throttle. Each run adds to a backlog, which drains by one
// run in each slowest. The first burst runs of backlog cost nothing, and each
// further one adds step to the time between runs. Work is thus immediate after
// quiet, slows gently through a series, and under endless churn settles at one
// run in each slowest.
type pace struct {
	burst         int
	step, slowest time.Duration
}

var (
	// A TE LSA is what a set-up elsewhere is waiting for, and costs no SPF.
	paceTE       = pace{burst: 4, step: 50 * time.Microsecond, slowest: 50 * time.Millisecond}
	paceTopology = pace{burst: 3, step: 5 * time.Millisecond, slowest: time.Second}
	paceSPF      = pace{burst: 3, step: 2 * time.Millisecond, slowest: 250 * time.Millisecond}
	paceHello    = pace{burst: 5, step: 10 * time.Millisecond, slowest: 200 * time.Millisecond}
)

type throttle struct {
	ready   time.Time // the earliest next run
	drained time.Time // when the backlog will be gone
}

// next returns the earliest time, from now on, at which the work may run.
func (t *throttle) next(now time.Time) time.Time { return later(now, t.ready) }

func (t *throttle) ran(now time.Time, p pace) {
	t.drained = later(now, t.drained).Add(p.slowest)
	backlog := int(t.drained.Sub(now) / p.slowest)
	t.ready = now.Add(min(time.Duration(max(backlog-p.burst, 0))*p.step, p.slowest))
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
