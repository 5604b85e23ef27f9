package policy

import (
	"fmt"
	"iter"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/internal/paths"
	"example.com/oxc/rwa/internal/search"
)

func (s *Solver) query(state *rwa.State, req *rwa.Request, objective *search.Objective) search.Query {
	return search.Query{
		Objective: objective, State: state, Request: req, Graph: s.topology(req.Duplex).Graph,
		MaxConverters: s.maxConverters, Choose: s.choose,
	}
}

func (s *Solver) solveBySearch(state *rwa.State, req *rwa.Request, into *rwa.Lightpath) *rwa.Blocked {
	q := s.query(state, req, &s.objective)
	if s.search(&q, into) {
		return nil
	}
	q.MaxConverters, q.Choose = -1, nil
	if s.maxConverters >= 0 && s.searcher.Best(&q, into) {
		return s.overLimit(into)
	}
	return s.explainSearch(state, req, req.Destinations[0])
}

// search finds the best lightpath, and lets an assignment that places converters redo it on its route.
func (s *Solver) search(q *search.Query, into *rwa.Lightpath) bool {
	if !s.searcher.Best(q, into) {
		return false
	}
	if s.config.assign.placesConverters {
		s.route = appendLinks(s.route[:0], into)
		if s.leads(s.route, q.Request.Source, q.Request.Destinations[0]) && s.assign(q.State, q.Request, s.route, &s.spare) {
			into.Hops = append(into.Hops[:0], s.spare.Hops...)
		}
	}
	return true
}

func appendLinks(route paths.Route, p *rwa.Lightpath) paths.Route {
	for _, hop := range p.Hops {
		route = append(route, hop.Link)
	}
	return route
}

// AllPairs yields the least-cost one-way lightpath between every two nodes that have
// one, each on its own in state. It takes one search for each destination, and
// needs route semilightpath. A lightpath is valid until the next is yielded,
// and the solver must not be used meanwhile.
func (s *Solver) AllPairs(state *rwa.State) (iter.Seq[*rwa.Lightpath], error) {
	if s.config.Route != "semilightpath" || s.config.Via != nil || s.config.admits() {
		return nil, fmt.Errorf("all pairs are found by route semilightpath, without via, threshold or reserve")
	}
	return func(yield func(*rwa.Lightpath) bool) {
		var p rwa.Lightpath
		for destination := range rwa.NodeID(len(s.net.Nodes)) {
			q := s.query(state, &rwa.Request{Destinations: []rwa.NodeID{destination}}, &s.objective)
			found := func(source rwa.NodeID) bool {
				p.Source, p.Destinations = source, append(p.Destinations[:0], destination)
				return yield(&p)
			}
			if !s.searcher.AllSources(&q, &p, found) {
				return
			}
		}
	}, nil
}
