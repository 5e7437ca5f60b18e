package limits

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
)

func TestALimitThatIsTooLowIsNamed(t *testing.T) {
	lab, err := labfile.Load("nsfnet")
	if err != nil {
		t.Fatal(err)
	}
	with := func(path, text string) Machine {
		return Machine{Proc: fstest.MapFS{path: {Data: []byte(text)}}, Files: 1024, Threads: 1024}
	}
	for want, m := range map[string]Machine{
		"": with("sys/net/ipv4/neigh/default/gc_thresh3", "1024\n"),
		"sudo sysctl -w net.ipv4.neigh.default.gc_thresh3=": with("sys/net/ipv4/neigh/default/gc_thresh3", "100\n"),
		"max_net_namespaces is 18, and this lab needs 19":   with("sys/user/max_net_namespaces", "18\n"),
		"memory is 50,":    with("meminfo", "MemTotal:  9999999 kB\nMemAvailable:    51200 kB\n"),
		"ulimit -n is 64,": {Proc: fstest.MapFS{}, Files: 64, Threads: 1024},
	} {
		if err := m.Check(plan.New(lab)); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
