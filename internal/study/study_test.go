package study_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/study"
	"github.com/lightloom/lightloom/internal/textfile"
)

// scenario reads the rest of a study, on a built-in lab or one given as text.
func scenario(t testing.TB, network, rest string) *study.Scenario {
	t.Helper()
	s, err := study.Parse(textfile.File{Name: "study", Text: "network: any\n" + rest})
	if err != nil {
		t.Fatal(err)
	}
	lab, err := labfile.Load(network)
	if strings.HasPrefix(network, "{") {
		lab, err = labfile.Parse(textfile.File{Name: "lab", Text: network})
	}
	if err != nil {
		t.Fatal(err)
	}
	sc, err := s.On(lab)
	if err != nil {
		t.Fatal(err)
	}
	return sc
}

func conduct(t testing.TB, sc *study.Scenario, jobs int) []study.Result {
	t.Helper()
	results, err := sc.Conduct(t.Context(), study.Options{Jobs: jobs})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func erlangB(load float64, servers int) float64 {
	b := 1.0
	for n := 1; n <= servers; n++ {
		b = load * b / (float64(n) + load*b)
	}
	return b
}

const (
	oneLink  = "{grid: {channels: 10}, nodes: {A: {}, B: {}}, links: [{ends: [A, B]}]}"
	firstFit = "\nalgorithms: [{routing: ksp, k: 5, assign: first-fit}]"
)

func TestOneLinkGivesErlangB(t *testing.T) {
	for name, c := range map[string]struct {
		network, traffic string
		load             float64
		servers          int
	}{
		"plain":          {oneLink, "loads: [8]", 8, 10},
		"each way alone": {oneLink, "loads: [16], unidirectional: true", 8, 10},
		"cut-off":        {oneLink, "loads: [12], holding_cutoff: 2", 12 * (1 - 3*math.Exp(-2)) / (1 - math.Exp(-2)), 10},
		"a bundle":       {"{grid: {channels: 5}, nodes: {A: {}, B: {}}, links: [{ends: [A, B], bundle: true}, {ends: [A, B], bundle: true}]}", "loads: [8]", 8, 10},
		// 100 Gbit/s takes 4 slots at 2 bit/s/Hz, and one more as a guard. One of the blocks straddles two words.
		"flexible": {"{grid: {flexible: true, channels: 70}, nodes: {A: {}, B: {}}, links: [{ends: [A, B], km: 2000}]}", "loads: [12], bandwidth: 100G", 12, 14},
	} {
		r := conduct(t, scenario(t, c.network, "traffic: {requests: 10000, warm_up: 200, "+c.traffic+"}"+firstFit), 0)[0]
		want := erlangB(c.load, c.servers)
		if math.Abs(r.Blocking-want) > *r.CI95 || *r.CI95 > want/10 {
			t.Errorf("%s: blocking is %g ± %g, and Erlang B %g", name, r.Blocking, *r.CI95, want)
		}
		if used := c.load * (1 - want) / float64(c.servers); math.Abs(r.Utilisation-used) > 0.01 || r.Hops != 1 {
			t.Errorf("%s: utilisation is %g, not %g, with %g hops", name, r.Utilisation, used, r.Hops)
		}
	}
}

func TestIntervalsHoldTheTruthNineteenTimesInTwenty(t *testing.T) {
	for _, size := range []string{"runs: 4\ntraffic: {requests: 500", "runs: 1\ntraffic: {requests: 2000"} {
		sc, held := scenario(t, oneLink, size+", warm_up: 100, loads: [10]}"+firstFit), 0
		for sc.Seed = range uint32(200) {
			if r := conduct(t, sc, 1)[0]; math.Abs(r.Blocking-erlangB(10, 10)) <= *r.CI95 {
				held++
			}
		}
		if held < 180 || held > 198 {
			t.Errorf("%q: %d of 200 intervals hold it", size, held)
		}
	}
}

// The figures are in percent. The first four are of an independent simulator,
// and the others are XLRON's, with two of its standard deviations.
func TestNSFNETAgreesWithOtherSimulators(t *testing.T) {
	for name, want := range map[string][][2]float64{
		"nsfnet-fixed":  {{0.71, 0.1}, {1.37, 0.1}, {2.31, 0.1}, {3.62, 0.1}},
		"nsfnet-widths": {{0.55, 0.34}, {1.40, 0.56}},
		"deeprmsa":      {{1.11, 0.30}, {2.87, 0.58}, {5.13, 0.64}},
	} {
		s, _, err := study.Load(name)
		if err != nil {
			t.Fatal(err)
		}
		if name != "nsfnet-fixed" {
			s.Runs = 2 // enough for so wide a margin
		}
		sc, err := s.Prepare()
		if err != nil {
			t.Fatal(err)
		}
		results := conduct(t, sc, 0)
		for i, w := range want {
			if r := results[i]; math.Abs(100*r.Blocking-w[0]) > w[1] {
				t.Errorf("%s at %g erlangs: %.3f %%, not %g ± %g", name, r.Load, 100*r.Blocking, w[0], w[1])
			}
		}
	}
}

func TestTheSeedAloneDecides(t *testing.T) {
	sc := scenario(t, "europe", "channels: 4\nruns: 3\ntraffic: {loads: [10, 30], requests: 200, warm_up: 50}\nalgorithms: [{assign: random}, {routing: least-congested}, {routing: min-load}]")
	timing := cmpopts.IgnoreFields(study.Result{}, "RequestsPerSecond")
	alone := conduct(t, sc, 1)
	if diff := cmp.Diff(alone, conduct(t, sc, 5), timing); diff != "" {
		t.Error(diff)
	}
	if sc.Seed++; cmp.Equal(alone[1].BlockingByRun, conduct(t, sc, 1)[1].BlockingByRun) {
		t.Error("another seed gives the same")
	}
}

func TestStaticRequestsAndCauses(t *testing.T) {
	matrix := filepath.Join(t.TempDir(), "matrix.csv")
	if err := os.WriteFile(matrix, []byte("from,to,share\nA,C,1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	line := func(top, a, b string) string {
		return fmt.Sprintf("{%s, nodes: {A: {%s}, B: {%s}, C: {}}, links: [{ends: [A, B], km: 500, osnr_db: 20}, {ends: [B, C], km: 500, osnr_db: 20}]}", top, a, b)
	}
	const four, short = "grid: {channels: 4}", "grid: {flexible: true, channels: 8}, rwa: {spectrum: {modulations: [{bits_per_hz: 1, reach_km: 600}]}}"
	for network, want := range map[string]string{
		line(four, "", ""):            "no_channel 0.6, first 5, used 1, regenerators 0",
		line(four, "add_drop: 1", ""): "add_drop 0.9, first 2, used 0.25, regenerators 0",
		line(four+", rwa: {min_osnr_db: 19}", "", "regenerators: 2"): "osnr 0.8, first 3, used 0.5, regenerators 1",
		line(short, "", "regenerators: 3"):                           "reach 0.7, first 4, used 0.75, regenerators 1",
		"{nodes: {A: {}, B: {}, C: {}}, links: [{ends: [A, B]}]}":    "no_route 1, first 1, used 0, regenerators 0",
	} {
		for _, r := range conduct(t, scenario(t, network, fmt.Sprintf("traffic: {static: true, requests: 10, bandwidth: 10G, matrix: %q}\nalgorithms: [{}, {routing: ksp}]", matrix)), 0) {
			got := ""
			for cause, share := range r.Causes {
				if share > 0 {
					got += fmt.Sprint(cause, " ", share)
				}
			}
			if got += fmt.Sprintf(", first %g, used %g, regenerators %g", r.FirstBlocked, r.Utilisation, r.Regenerators); got != want {
				t.Errorf("%s, %s\n got %s\nwant %s", network, r.Algorithm, got, want)
			}
		}
	}
}

func TestSharesAreKept(t *testing.T) {
	matrix := filepath.Join(t.TempDir(), "matrix.txt")
	if err := os.WriteFile(matrix, []byte("A B 3\nA C 1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	// Nothing reaches C, and nothing wider than 2 slots fits.
	r := conduct(t, scenario(t, "{grid: {flexible: true, channels: 4}, nodes: {A: {}, B: {}, C: {}}, links: [{ends: [A, B], unavailable: [2]}]}",
		fmt.Sprintf("traffic: {loads: [0.0001], requests: 4000, warm_up: 0, widths: \"1-2:4, 4\", matrix: %q}", matrix)), 0)[0]
	got := []float64{r.Causes["no_route"], r.Causes["no_channel"], r.BandwidthBlocking}
	if want := []float64{0.25, 0.75 * 0.2, 0.25 + 0.75*0.4}; !cmp.Equal(got, want, cmpopts.EquateApprox(0, 0.01)) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRequestsAllocateNothing(t *testing.T) {
	for _, rest := range []string{"}" + firstFit, "}", ", bandwidth: 25G-400G}\nflexible: true" + firstFit} {
		allocations := func(requests int) float64 {
			sc := scenario(t, "nsfnet22", fmt.Sprintf("runs: 1\ntraffic: {loads: [240], requests: %d%s", requests, rest))
			return testing.AllocsPerRun(1, func() { conduct(t, sc, 1) })
		}
		// A few slices still grow, to hold a longer route or one more lightpath than ever before.
		if more := allocations(10_000) - allocations(5000); more > 250 {
			t.Errorf("%q: 5,000 more requests made %g more allocations", rest, more)
		}
	}
}

func TestACancelledStudyStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := scenario(t, oneLink, "traffic: {loads: [5], requests: 1000000000}").Conduct(ctx, study.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func prepare(text string) (*study.Scenario, error) {
	s, err := study.Parse(textfile.File{Name: "s", Text: text})
	if err != nil {
		return nil, err
	}
	return s.Prepare()
}

func TestBadStudies(t *testing.T) {
	const ring = "network: ring3\n"
	for text, want := range map[string]string{
		"traffic: {loads: [1]}":                       "s:1: a study needs a network",
		ring + "version: 2":                           "s:2: the file is of version 2",
		ring + "traffic: {load: [1]}":                 `s:2: unknown key "load" (did you mean "loads"?)`,
		ring + "traffic: {loads: [0]}":                "s:2: a load is 0",
		ring + "runs: 0":                              "s:2: runs is 0",
		ring + "level: quantum":                       `s:2: level is "quantum"`,
		ring + "algorithms:\n- {}\n- {k: 99}":         "s:4: k is from 1 to 64",
		ring + "traffic: {bandwidth: 100G-25G}":       "s:2: bandwidth: the range",
		ring + "traffic: {widths: \"1:0\"}":           `s:2: widths: the share "0"`,
		ring + "spectrum: {modulations: [{name: x}]}": "s:2: a modulation needs bits_per_hz",
		ring: "a study needs a load",
		ring + "traffic: {loads: [1], widths: 2}":            "widths need a flexible grid",
		ring + "traffic: {loads: [1], bandwidth: 100G}":      "carries 10 Gbit/s",
		ring + "traffic: {loads: [1]}\nchannels: 513":        "a grid has 1 to 512 channels",
		ring + "traffic: {loads: [1]}\nspectrum: {guard: 2}": "requests need one",
	} {
		if _, err := prepare(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q\n got %v\nwant %s", text, err, want)
		}
	}
}

// A study that is accepted can be run.
func FuzzStudy(f *testing.F) {
	f.Add("network: x\nflexible: true\ntraffic: {loads: [3], bandwidth: \"25G-30G:2, 1T\", holding_cutoff: 2}\nspectrum: {guard: 0}" + firstFit)
	f.Add("network: x\nflexible: true\ntraffic: {static: true, loads: [9], widths: 1-4}")
	lab, err := labfile.Parse(textfile.File{Name: "lab", Text: oneLink})
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := study.Parse(textfile.File{Name: "s", Text: text})
		if err != nil || s.Traffic.Matrix != "" {
			return
		}
		if s.Runs, s.Traffic.Requests = 2, 30; !s.Traffic.Static {
			s.Traffic.WarmUp = new(0)
		}
		if sc, err := s.On(lab); err == nil && sc.Requests() < 1000 {
			for _, r := range conduct(t, sc, 1) {
				if !(r.Blocking >= 0 && r.Blocking <= 1 && r.Utilisation >= 0) {
					t.Errorf("got %+v", r)
				}
			}
		}
	})
}

func BenchmarkNSFNET(b *testing.B) {
	for _, routing := range []string{"ksp", "aure"} {
		b.Run(routing, func(b *testing.B) {
			conduct(b, scenario(b, "nsfnet22", fmt.Sprintf("runs: 1\ntraffic: {loads: [200], requests: %d}\nalgorithms: [{routing: %s, k: 5}]", b.N, routing)), 1)
		})
	}
}
