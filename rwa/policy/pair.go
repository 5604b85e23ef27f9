package policy

import (
	"errors"
	"math"
	"slices"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/internal/paths"
	"example.com/oxc/rwa/internal/search"
)

// maxWorkingRoutes bounds the search for a pair, which is NP-hard once channels must be continuous.
const maxWorkingRoutes = 64

// SolvePair finds two lightpaths that can be up together and share no link in
// either direction, nor with nodeDisjoint any node between their ends. It seeks
// the least total Cost; the cheaper one works. With Via, that is the working route.
// Errors are as for Solve.
func (s *Solver) SolvePair(state *rwa.State, req *rwa.Request, nodeDisjoint bool, working, backup *rwa.Lightpath) error {
	for _, p := range []*rwa.Lightpath{working, backup} {
		if err := s.begin(state, req, p); err != nil {
			return err
		}
		p.Hops = p.Hops[:0]
	}
	if len(req.Destinations) > 1 {
		return errors.New("protection is for one destination, not a light-tree")
	}
	visible := state
	if s.admission != nil {
		visible = s.admission.view(state, req)
	}
	p := newPairing(s, visible, req, nodeDisjoint)
	if p.find(); p.best[0] == nil {
		if err := s.Solve(state, req, working); err != nil {
			return err
		}
		return s.end(p.bottleneck(working), working)
	}
	working.Hops, backup.Hops = append(working.Hops, p.best[0]...), append(backup.Hops, p.best[1]...)
	if s.config.Via == nil && s.Cost(backup) < s.Cost(working) {
		working.Hops, backup.Hops = backup.Hops, working.Hops
	}
	return s.end(nil, working)
}

// pairing is one search for a disjoint pair.
type pairing struct {
	*Solver
	state, rest  *rwa.State // rest is what the working lightpath leaves to the backup
	req          *rwa.Request
	nodeDisjoint bool
	open, whole  *paths.Graph // the links with a free channel; all links, whatever Via says
	anyLength    search.Objective

	best  [2][]rwa.Hop
	least float64
}

func newPairing(s *Solver, state *rwa.State, req *rwa.Request, nodeDisjoint bool) *pairing {
	p := &pairing{Solver: s, state: state, rest: state.Clone(), req: req, nodeDisjoint: nodeDisjoint, anyLength: s.objective, least: math.Inf(1)}
	p.anyLength.OnlyShortest = false
	p.open = s.newGraph(func(link rwa.LinkID) bool { return s.hasRoom(state, req, link) })
	if p.whole = s.topology(req.Duplex).Graph; s.config.Via != nil {
		p.whole = p.open
	}
	return p
}

// find tries the pair that is best if channels do not matter, the best single
// lightpath, and then the shortest routes in turn, each with its best backup.
func (p *pairing) find() {
	from, to := p.req.Source, p.req.Destinations[0]
	pair, ok := p.open.DisjointPair(from, to, p.nodeDisjoint)
	if !ok {
		return
	}
	candidates := p.topology(p.req.Duplex).Graph
	if p.config.Via == nil {
		candidates = p.open
		p.tryRoute(pair[0])
		p.tryRoute(pair[1])
	}
	if p.cannotBeat(p.open.Weight(pair[0])+p.open.Weight(pair[1])) || !p.try(p.topology(p.req.Duplex).Graph, nil) {
		return
	}
	tried := 0
	for route := range candidates.Ranked(from, to) {
		if tried++; tried > maxWorkingRoutes || p.cannotBeat(2*candidates.Weight(route)) {
			return
		}
		p.tryRoute(route)
	}
}

func (p *pairing) cannotBeat(weight int64) bool {
	if p.config.route.countsHops { // weights are not in units of cost
		return p.best[0] != nil
	}
	return p.least <= float64(weight)
}

func (p *pairing) tryRoute(route paths.Route) { p.try(p.whole, route) }

// try takes the best lightpath in a graph, or on a route, as the working one, and reports whether there is any.
func (p *pairing) try(graph *paths.Graph, route paths.Route) bool {
	working := rwa.Lightpath{Duplex: p.req.Duplex}
	backup := working
	if !p.lightpath(p.state, graph, route, &working) {
		return false
	}
	p.rest.CopyFrom(p.state)
	p.rest.Reserve(&working)
	for _, hop := range working.Hops {
		p.exclude(hop.Link)
	}
	if p.lightpath(p.rest, p.whole, nil, &backup) {
		if total := p.units(p.Cost(&working) + p.Cost(&backup)); total < p.least {
			p.least, p.best = total, [2][]rwa.Hop{working.Hops, backup.Hops}
		}
	}
	return true
}

func (p *pairing) lightpath(state *rwa.State, graph *paths.Graph, route paths.Route, into *rwa.Lightpath) bool {
	p.segment.State, p.segment.Request = state, p.req
	if route != nil && (p.config.route.objective == nil || p.config.assign.placesConverters) {
		return p.assign(state, p.req, route, into)
	}
	q := p.query(state, p.req, &p.anyLength)
	q.Graph, q.Route = graph, route
	return p.search(&q, into)
}

// exclude takes from the backup what would fail together with a working link.
func (p *pairing) exclude(id rwa.LinkID) {
	link := &p.net.Links[id]
	shared := []rwa.LinkID{id}
	if link.Reverse != rwa.NoLink {
		shared = append(shared, link.Reverse)
	}
	if p.nodeDisjoint && link.From != p.req.Source {
		shared = append(shared, p.net.Out(link.From)...)
	}
	clear(p.common)
	for _, l := range shared {
		for fiber := range p.net.Links[l].Fibers {
			p.rest.SetFree(l, fiber, p.common)
		}
	}
}

// bottleneck names the first link of a lightpath, or node, that no other route avoids.
func (p *pairing) bottleneck(only *rwa.Lightpath) *rwa.Blocked {
	route := appendLinks(nil, only)
	unavoidable := slices.IndexFunc(route, func(link rwa.LinkID) bool {
		p.rest.CopyFrom(p.state)
		p.exclude(link)
		p.tree = p.open.Grow(p.tree, p.req.Destinations[0], func(l rwa.LinkID) bool { return p.hasRoom(p.rest, p.req, l) })
		return p.tree[p.req.Source].Distance == paths.Closed
	})
	return p.refuseAt(rwa.NoDisjointRoute, route[max(unavoidable, 0)])
}
