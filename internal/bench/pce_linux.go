package bench

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/pce/load"
	"github.com/lightloom/lightloom/internal/plan"
)

func pceSpeed(r *run) ([]Result, error) {
	results, err := pceLoad(r)
	if err != nil {
		return nil, err
	}
	for _, taken := range []float64{busy, crowded} {
		more, err := largeSearch(r, taken)
		if err != nil {
			return nil, err
		}
		results = append(results, more...)
	}
	return results, nil
}

// pceLoad is "pce load" on NSFNET with half of its channels taken.
func pceLoad(r *run) (results []Result, err error) {
	const floorName = "a TCP server that only answers"
	file, err := labfile.Load("nsfnet")
	if err != nil {
		return nil, err
	}
	load.Occupy(file, 0.5, 1)
	program, err := lab.Program("pce", "")
	if err != nil {
		return nil, err
	}
	server, pid, err := r.servePCE(program, file)
	if err != nil {
		return nil, err
	}
	floor, stop, err := load.StartFloor(r, program)
	if err != nil {
		return nil, err
	}
	defer stop()
	cfg := load.Config{Window: 1, For: pick(r, 4*time.Second, 100*time.Millisecond), Seed: 1}
	for _, n := range plan.New(file).TED().Snapshot().Nodes {
		cfg.Routers = append(cfg.Routers, n.Router)
	}
	for _, cfg.Sessions = range []int{1, 8, pick(r, 1000, 100)} {
		c, err := load.Compare(r, cfg, server, floor)
		if err != nil {
			return nil, err
		} else if c.PCE.Refused > 0 {
			return nil, fmt.Errorf("the PCE refused %d of %d requests", c.PCE.Refused, c.PCE.Requests)
		}
		peak, err := peakMemory(pid)
		if err != nil {
			return nil, err
		}
		at := fmt.Sprintf("NSFNET, %d at once: ", cfg.Sessions)
		results = append(results,
			measured(at+"requests", c.PCE.RequestsPerSecond, PerSecond).beside(floorName, c.Floor.RequestsPerSecond).ratioAtLeast(0.7),
			measured(at+"median", c.PCE.MedianMicros, Microseconds).beside(floorName, c.Floor.MedianMicros).ratioAtMost(1.3),
			measured(at+"peak resident memory", peak, Megabytes).atMost(30))
	}
	return results, nil
}

// tempFile writes a file that lasts as long as the run.
func (r *run) tempFile(text []byte) (string, error) {
	folder, err := os.MkdirTemp("", "lightloom-bench-")
	if err != nil {
		return "", err
	}
	r.atEnd(func() error { return os.RemoveAll(folder) })
	path := filepath.Join(folder, "bench.yaml")
	return path, os.WriteFile(path, text, 0o600)
}

// servePCE runs "pce serve" on loopback, with no nodes.
func (r *run) servePCE(program string, file *labfile.Lab) (address string, pid int, err error) {
	topology, err := r.tempFile(file.YAML())
	if err != nil {
		return "", 0, err
	}
	cmd := exec.CommandContext(r, program, "serve", "--topology", topology, "--listen", "127.0.0.1:0")
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	log, err := cmd.StderrPipe()
	if err != nil {
		return "", 0, err
	}
	if err := cmd.Start(); err != nil {
		return "", 0, err
	}
	r.atEnd(func() error {
		_, _ = cmd.Process.Kill(), cmd.Wait() // which reports the kill
		return nil
	})
	last := ""
	for lines := bufio.NewScanner(log); lines.Scan(); {
		last = lines.Text()
		if _, address, ok := strings.Cut(last, "serving PCEP on "); ok {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return address, cmd.Process.Pid, nil
		}
	}
	return "", 0, fmt.Errorf("the PCE stopped: %s", last)
}

// peakMemory returns the most that a process has had resident, in MB.
func peakMemory(pid int) (float64, error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	var kibibytes float64
	_, after, _ := strings.Cut(string(text), "\nVmHWM:")
	_, err = fmt.Sscan(after, &kibibytes)
	return kibibytes * 1024 / 1e6, err
}
