package study_test

import (
	"math"
	"testing"
)

// Requests of half a channel make each channel two servers, whatever the method.
func TestGroomingOnOneLinkGivesErlangB(t *testing.T) {
	t.Parallel()
	sc := scenario(t, oneLink, `
traffic: {loads: [16], requests: 20000, bandwidth: 5G}
algorithms: [{groom: {model: separate}}, {groom: {model: integrated, policy: min-wl}}]`)
	for _, r := range conduct(t, sc, 0) {
		if want := erlangB(16, 20); math.Abs(r.Blocking-want) > 2**r.CI95 {
			t.Errorf("%s blocks %.4f ± %.4f, and Erlang B is %.4f", r.Algorithm, r.Blocking, *r.CI95, want)
		}
	}
}

func TestAFullLinkHasMadeALightpathOfEachChannel(t *testing.T) {
	t.Parallel()
	r := conduct(t, scenario(t, oneLink, "traffic: {static: true, loads: [50], bandwidth: 5G}\nalgorithms: [{groom: {policy: min-lp}}]"), 1)[0]
	if g := r.Grooming; math.Round(g.Lightpaths) != 10 || math.Round(g.CarriedGbps) != 100 || math.Round(g.Operations[0]*100) != 50 || math.Round(r.Blocking*50) != 30 {
		t.Errorf("blocking is %v, with %+v", r.Blocking, g)
	}
}
