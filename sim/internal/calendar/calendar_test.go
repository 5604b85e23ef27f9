package calendar

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAgreesWithASortedList(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var c Calendar
	var times []float64
	var waiting []int
	for range 20000 {
		if len(waiting) == 0 || r.IntN(2) == 0 {
			times = append(times, float64(r.IntN(50)))
			waiting = append(waiting, len(times)-1)
			c.Push(times[len(times)-1], len(times)-1)
			continue
		}
		earliest := times[slices.MinFunc(waiting, func(a, b int) int { return int(times[a] - times[b]) })]
		if !c.Due(earliest) || c.Due(earliest-0.5) {
			t.Fatalf("Due is wrong around %v", earliest)
		}
		time, number := c.Pop()
		at := slices.Index(waiting, number)
		if at < 0 || time != earliest || times[number] != time {
			t.Fatalf("popped entry %d at %v; the earliest of %v is at %v", number, time, waiting, earliest)
		}
		waiting = slices.Delete(waiting, at, at+1)
	}
}
