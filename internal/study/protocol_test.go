package study_test

import (
	"testing"
	"time"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/study"
)

func busy(tb testing.TB, level study.LevelName, requests int, change func(*study.Study)) []study.Result {
	s := study.New("ring3")
	s.Level, s.Runs, s.Channels = level, 1, new(4)
	s.Traffic.Loads, s.Traffic.Requests, s.Traffic.WarmUp = []float64{9}, requests, new(50)
	change(s)
	sc, err := s.Prepare()
	if err != nil {
		tb.Fatal(err)
	}
	results, err := sc.Conduct(tb.Context(), study.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return results
}

func TestWithNoDelayTheProtocolsAgreeWithTheAlgorithm(t *testing.T) {
	for name, grid := range map[string]func(*study.Study) error{
		"fixed": func(*study.Study) error { return nil },
		"widths": func(s *study.Study) error {
			s.Flexible, s.Channels = new(true), new(10)
			return s.Traffic.Widths.UnmarshalText([]byte("1-4"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			instant := func(s *study.Study) {
				s.Timing = study.Timing{Link: new(config.Duration), Flooding: new(config.Duration)}
				s.Algorithms = []study.Algorithm{{}, {ComputedBy: config.HeadEndRouting}}
				if err := grid(s); err != nil {
					t.Fatal(err)
				}
			}
			want := busy(t, "algorithm", 400, instant)[0]
			for _, got := range busy(t, "protocol", 400, instant) {
				if want.Blocked == 0 || got.Blocked != want.Blocked || got.Hops != want.Hops || got.Utilisation != want.Utilisation {
					t.Errorf("got %+v, want %+v", got, want)
				}
			}
		})
	}
}

func TestHoldsEndTheStolenLambdas(t *testing.T) {
	results := busy(t, "protocol", 400, func(s *study.Study) {
		s.Timing = study.Timing{Flooding: new(config.Duration(200 * time.Millisecond)), Computing: config.Duration(50 * time.Millisecond)}
		s.Algorithms = []study.Algorithm{{Crankback: new(0), RWA: config.RWA{PreReservation: new(config.Duration)}}, {Crankback: new(0)}}
	})
	if without, with := results[0], results[1]; without.Causes["stolen"] == 0 || with.Causes["stolen"] > without.Causes["stolen"]/10 || with.SetupMs < 50 {
		t.Errorf("without holds: %+v\nwith: %+v", without, with)
	}
}

func BenchmarkProtocolLevel(b *testing.B) {
	for name, holding := range map[string]time.Duration{"slow": 3 * time.Second, "fast": 200 * time.Millisecond} {
		b.Run(name, func(b *testing.B) {
			busy(b, "protocol", b.N, func(s *study.Study) {
				s.Network, s.Channels, s.Traffic.Loads, s.Timing.Holding = "nsfnet22", new(40), []float64{150}, config.Duration(holding)
			})
		})
	}
}
