package stats

import (
	"math"
	"testing"
)

func TestInterval(t *testing.T) {
	for _, c := range []struct {
		name         string
		hits, trials int
		parts        []float64
		want         [2]float64
	}{
		{"no hits", 0, 100, []float64{0, 0}, [2]float64{0, 0.03699}},
		{"Wilson", 50, 100, []float64{0.5, 0.5}, [2]float64{0.40383, 0.59617}},
		// t is 2.7764 for 4 degrees of freedom, and the standard error 0.0070711.
		{"Student", 300000, 1000000, []float64{0.28, 0.29, 0.30, 0.31, 0.32}, [2]float64{0.28037, 0.31963}},
	} {
		var parts Sample
		for _, x := range c.parts {
			parts.Add(x)
		}
		if got := Interval(c.hits, c.trials, &parts); math.Abs(got[0]-c.want[0])+math.Abs(got[1]-c.want[1]) > 2e-5 {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}
