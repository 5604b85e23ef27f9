package policy

import (
	"example.com/oxc/rwa"
	"example.com/oxc/rwa/internal/paths"
)

// capacityLoss computes what taking a channel costs the routes that may be asked for later.
type capacityLoss struct {
	relative bool // divide each route's loss by its capacity over all channels
	routes   []paths.Route
	crossing [][]int32 // for each link, the routes on it

	taken   []bool // for each link
	counted []bool // for each route
	links   []rwa.LinkID
	open    rwa.ChannelSet
	losses  []float64
}

// byCapacityLoss is max-sum, or rcl if relative, over the shortest routes of all pairs.
func byCapacityLoss(relative bool) func(*Solver) Assigner {
	return func(s *Solver) Assigner {
		var loss *capacityLoss
		return func(seg *Segment) rwa.Channel {
			if loss == nil {
				loss = newCapacityLoss(s.net, shortestRoutes(s.newGraph(nil)), relative)
			}
			losses := loss.of(seg)
			return leastScore(seg.Candidates, func(c rwa.Channel) float64 { return losses[c] })
		}
	}
}

func shortestRoutes(g *paths.Graph) []paths.Route {
	var routes []paths.Route
	var tree paths.Tree
	for to := range rwa.NodeID(len(g.Net.Nodes)) {
		tree = g.Grow(tree, to, nil)
		for from := range rwa.NodeID(len(g.Net.Nodes)) {
			if route := g.Follow(nil, tree, from); route != nil {
				routes = append(routes, route)
			}
		}
	}
	return routes
}

func newCapacityLoss(net *rwa.Network, routes []paths.Route, relative bool) *capacityLoss {
	l := &capacityLoss{
		relative: relative, routes: routes, crossing: make([][]int32, len(net.Links)),
		taken: make([]bool, len(net.Links)), counted: make([]bool, len(routes)),
		open: rwa.NewChannelSet(net.Channels), losses: make([]float64, net.Channels),
	}
	for i, route := range routes {
		for _, link := range route {
			l.crossing[link] = append(l.crossing[link], int32(i))
		}
	}
	return l
}

// of returns the loss for each of a segment's candidates.
func (l *capacityLoss) of(seg *Segment) []float64 {
	clear(l.losses)
	clear(l.counted)
	clear(l.taken)
	l.links = append(l.links[:0], seg.Links...)
	if seg.Request.Duplex {
		for _, link := range seg.Links {
			l.links = append(l.links, seg.State.Network().Links[link].Reverse)
		}
	}
	for _, link := range l.links {
		l.taken[link] = true
	}
	for _, link := range l.links {
		for _, i := range l.crossing[link] {
			if !l.counted[i] {
				l.counted[i] = true
				l.add(seg, l.routes[i])
			}
		}
	}
	return l.losses
}

// add counts one route, which loses a unit of a channel if a link that is taken is its bottleneck.
func (l *capacityLoss) add(seg *Segment, route paths.Route) {
	state, singleFiber := seg.State, false
	copy(l.open, state.Free(route[0]))
	for _, link := range route {
		l.open.Intersect(state.Free(link))
		singleFiber = singleFiber || l.taken[link] && state.Network().Links[link].Fibers == 1
	}
	total := 1
	if l.relative && singleFiber {
		total = l.open.Len()
	} else if l.relative {
		total = 0
		for c := range l.open.All() {
			total += capacity(state, route, c)
		}
	}
	l.open.Intersect(seg.Candidates)
	for c := range l.open.All() {
		if singleFiber || l.takesBottleneck(state, route, c) {
			l.losses[c] += 1 / float64(total)
		}
	}
}

func (l *capacityLoss) takesBottleneck(state *rwa.State, route paths.Route, c rwa.Channel) bool {
	least := capacity(state, route, c)
	for _, link := range route {
		if l.taken[link] && state.FreeFibers(link, c) == least {
			return true
		}
	}
	return false
}
