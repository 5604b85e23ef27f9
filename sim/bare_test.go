package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/oxc/rwa"
	"example.com/oxc/sim/internal/calendar"
)

// bareLoop does k-shortest first-fit and nothing else: masks of two words, a
// table of routes, and the simulator's own heap. It counts only refusals.
type bareLoop struct {
	nodes, links, channels int
	routes                 [][][]uint8 // by pair of nodes
}

// newBareLoop finds each pair's routes by trying all that have no loop.
func newBareLoop(net *rwa.Network, k int) *bareLoop {
	n := len(net.Nodes)
	loop := &bareLoop{nodes: n, links: len(net.Links), channels: net.Channels, routes: make([][][]uint8, n*n)}
	for source := range n {
		for _, route := range allRoutes(net, rwa.NodeID(source)) {
			if pair := source*n + int(route.nodes[len(route.nodes)-1]); len(loop.routes[pair]) < k {
				loop.routes[pair] = append(loop.routes[pair], route.links)
			}
		}
	}
	return loop
}

type route struct {
	km    float64
	nodes []rwa.NodeID
	links []uint8
}

// allRoutes returns every loop-free route from a node: shortest first, then by hops, then by the nodes' positions.
func allRoutes(net *rwa.Network, source rwa.NodeID) []route {
	routes := []route{{nodes: []rwa.NodeID{source}}}
	for i := 0; i < len(routes); i++ {
		r := routes[i]
		for _, id := range net.Out(r.nodes[len(r.nodes)-1]) {
			if link := &net.Links[id]; !slices.Contains(r.nodes, link.To) {
				routes = append(routes, route{r.km + link.Km, append(slices.Clone(r.nodes), link.To), append(slices.Clone(r.links), uint8(id))})
			}
		}
	}
	slices.SortFunc(routes, func(a, b route) int {
		return cmp.Or(cmp.Compare(a.km, b.km), len(a.nodes)-len(b.nodes), slices.Compare(a.nodes, b.nodes))
	})
	return routes[1:]
}

func (l *bareLoop) run(load float64, requests int) (blocked int) {
	r := rand.New(rand.NewPCG(0, 0))
	free, all := make([][2]uint64, l.links), append(rwa.AllChannels(l.channels), 0)
	for i := range free {
		free[i] = [2]uint64(all)
	}
	var departures calendar.Calendar
	now, gap, n := 0.0, 1/load, uint64(l.nodes)
offers:
	for range requests {
		now += float64(r.ExpFloat64() * gap)
		holding, word := r.ExpFloat64(), r.Uint64()
		source, destination := word>>32*n>>32, word&math.MaxUint32*(n-1)>>32
		if destination == source {
			destination = n - 1
		}
		for departures.Due(now) {
			_, held := departures.Pop()
			for _, link := range l.routes[held>>16][held>>8&255] {
				free[link][held>>6&1] |= 1 << (held & 63)
			}
		}
		pair := int(source*n + destination)
		for i, route := range l.routes[pair] {
			low, high := ^uint64(0), ^uint64(0)
			for _, link := range route {
				low, high = low&free[link][0], high&free[link][1]
			}
			if low|high == 0 {
				continue
			}
			channel := bits.TrailingZeros64(low)
			if low == 0 {
				channel += bits.TrailingZeros64(high)
			}
			for _, link := range route {
				free[link][channel>>6&1] &^= 1 << (channel & 63)
			}
			departures.Push(now+holding, pair<<16|i<<8|channel)
			continue offers
		}
		blocked++
	}
	return blocked
}

var firstFitCases = []struct {
	channels, k int
	load        float64
}{{16, 1, 90}, {16, 3, 130}, {80, 1, 650}, {80, 3, 900}}

func firstFit(net *rwa.Network, k int, load float64, requests int) Config {
	return Config{Network: net, Policy: options(fmt.Sprint("route=k-shortest metric=km k=", k)), Traffic: Traffic{Load: load}, Requests: requests}
}

func TestBareLoopRefusesTheSameRequests(t *testing.T) {
	for _, c := range firstFitCases {
		net := network(t, "nsfnet", c.channels, 0)
		got, want := run(t, firstFit(net, c.k, c.load, 20_000)).Blocked, newBareLoop(net, c.k).run(c.load, 20_000)
		if got != want || want == 0 {
			t.Errorf("%+v: the simulator blocks %d, and the bare loop %d", c, got, want)
		}
	}
}
