package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/lightloom/lightloom/internal/lab"
)

func idle(r *run) ([]Result, error) {
	n, err := r.upNamed("nsfnet")
	if err != nil {
		return nil, err
	}
	daemons, err := n.daemons(r)
	if err != nil {
		return nil, err
	}
	relays, err := r.startRelays(n, n.plan.Nodes)
	if err != nil {
		return nil, err
	}
	if err := r.rest(pick(r, 10*time.Second, 100*time.Millisecond)); err != nil {
		return nil, err
	}
	use, err := r.usage(pick(r, 20*time.Second, time.Second), pidsOf(daemons), relays)
	if err != nil {
		return nil, err
	}
	const baseline = "a Go process that waits on a socket"
	return []Result{
		measured("proportional memory of an occ on NSFNET", use[0].megabytes, Megabytes).beside(baseline, use[1].megabytes).atMost(12),
		measured("its CPU, of one core", use[0].percent, Percent).beside(baseline, use[1].percent).atMost(0.5),
	}, nil
}

func pidsOf(daemons []lab.Member) (pids []int) {
	for _, d := range daemons {
		pids = append(pids, d.PID)
	}
	return pids
}

// usage is the mean of a group of processes.
type usage struct{ megabytes, percent float64 }

// usage watches groups of processes for a while.
func (r *run) usage(period time.Duration, groups ...[]int) ([]usage, error) {
	before := make([]time.Duration, len(groups))
	for i, pids := range groups {
		before[i] = cpuTime(pids)
	}
	start := time.Now()
	if err := r.rest(period); err != nil {
		return nil, err
	}
	use := make([]usage, len(groups))
	for i, pids := range groups {
		use[i].percent = 100 * float64(cpuTime(pids)-before[i]) / float64(time.Since(start)) / float64(len(pids))
		for _, pid := range pids {
			megabytes, err := memory(pid, "Pss")
			if err != nil {
				return nil, err
			}
			use[i].megabytes += megabytes / float64(len(pids))
		}
	}
	return use, nil
}

func cpuTime(pids []int) (sum time.Duration) {
	for _, pid := range pids {
		threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
		for _, thread := range threads {
			var ran time.Duration
			text, _ := os.ReadFile(thread)
			_, _ = fmt.Sscan(string(text), &ran) // a thread that has ended adds nothing
			sum += ran
		}
	}
	return sum
}

// memory reads a figure of a process, such as Pss or Rss, in MB.
func memory(pid int, figure string) (float64, error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/smaps_rollup", pid))
	if err != nil {
		return 0, err
	}
	var kibibytes float64
	_, after, _ := strings.Cut(string(text), "\n"+figure+":")
	_, err = fmt.Sscan(after, &kibibytes)
	return kibibytes * 1024 / 1e6, err
}
