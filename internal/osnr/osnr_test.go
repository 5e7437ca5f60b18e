package osnr_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/osnr"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/textfile"
)

func chain(keys string) (*labfile.Lab, error) {
	const text = "{nodes: {A: {}, B: {}, C: {}, D: {}}, links: [{ends: [A, B], %[1]s}, {ends: [B, C], %[1]s}, {ends: [C, D], %[1]s}]}"
	return labfile.Parse(textfile.File{Name: "chain", Text: fmt.Sprintf(text, keys)})
}

func TestAChainFollowsTheTextbook(t *testing.T) {
	textbook := func(launch, noiseFigure, spanLoss, spans float64) float64 {
		return 58 + launch - noiseFigure - spanLoss - 10*math.Log10(spans)
	}
	for keys, want := range map[string]float64{
		"km: 80":                     textbook(0, 5.5, 16, 3),
		"km: 800":                    textbook(0, 5.5, 16, 30),
		"km: 100":                    textbook(0, 5.5, 10, 6),
		"km: 80, noise_figure_db: 0": textbook(0, 0, 16, 3),
		"km: 500, span_km: 100, attenuation_db_per_km: 0.25, noise_figure_db: 6, launch_dbm: -2": textbook(-2, 6, 25, 15),
		"km: 500, osnr_db: 30": 30 - 10*math.Log10(3),
	} {
		lab, err := chain(keys)
		if err != nil {
			t.Fatal(err)
		}
		p := plan.New(lab)
		path, err := new(route.Finder).Find(p.TED().Snapshot(), route.Request{From: p.Node("A").Config.RouterID, To: p.Node("D").Config.RouterID, MinOSNR: 1})
		// The textbook's 58 is 57.95, rounded.
		if err != nil || math.Abs(float64(path.OSNR)-want) > 0.05 {
			t.Errorf("%s: got %.2f dB (%v), want %.2f", keys, path.OSNR, err, want)
		}
	}
}

func TestAHopelessLineIsNotAnUnknownOne(t *testing.T) {
	if got := (osnr.Line{Km: 1000, LongestSpanKm: 1000, Attenuation: 1000}).OSNR(); got <= 0 || got > 1 {
		t.Errorf("got %g dB", got)
	}
}

func TestWrongKeysAreNamed(t *testing.T) {
	for _, keys := range []string{"span_km: 0.5", "span_km: -80", "noise_figure_db: 99", "launch_dbm: 99", "osnr_db: -1"} {
		key, _, _ := strings.Cut(keys, ":")
		if _, err := chain(keys); err == nil || !strings.Contains(err.Error(), key+" must be") {
			t.Errorf("%s: got %v", keys, err)
		}
	}
}
