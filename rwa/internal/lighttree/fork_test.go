package lighttree

import (
	"slices"
	"testing"

	"example.com/oxc/rwa"
)

// The example of the paper on converter pools, which prints only the no-split values.
func TestWorkedFork(t *testing.T) {
	const x = impossible
	branches := [][]int{{0, x, x, x}, {x, 0, x, 1}, {1, 1, x, x}}
	for _, c := range []struct {
		name  string
		split bool
		need  func(*fork, rwa.Channel) int
		want  []int
	}{
		{"no-split", false, (*fork).need, []int{2, 2, 4, 4}},
		{"split", true, (*fork).need, []int{2, 2, 3, 3}},
		{"greedy", true, (*fork).coverGreedily, []int{2, 2, 3, 3}},
	} {
		f := &fork{node: &rwa.Node{}, channels: 4, pool: 3, split: c.split, branches: branches, outputs: make([]rwa.Channel, 3)}
		var got []int
		for in := range rwa.Channel(4) {
			got = append(got, c.need(f, in))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestGreedyKeepsToThePool(t *testing.T) {
	const x = impossible
	// Each branch has a best channel of its own, and channel 1 serves them all at a price.
	branches := [][]int{{x, 2, 0, x, x}, {x, 5, x, 0, x}, {x, 3, x, x, 0}}
	for pool, want := range map[int]int{1: 1 + 10, 2: 2 + 5, 3: 3} {
		f := &fork{node: &rwa.Node{}, channels: 5, pool: pool, split: true, branches: branches, outputs: make([]rwa.Channel, 3)}
		if got := f.coverGreedily(0); got != want {
			t.Errorf("pool %d: got %d, want %d", pool, got, want)
		}
	}
}
