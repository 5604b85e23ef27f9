package rwatest

import "example.com/oxc/rwa"

// Exhaust tries every lightpath for a request with one destination, hop by hop
// and channel by channel. They may pass a node again, other than their ends, but
// never enter one twice on the same channel, which gains nothing.
//
// It calls visit with each beginning of a lightpath, telling whether it is
// whole, and goes on from there only if visit returns true. The lightpath is reused.
func Exhaust(state *rwa.State, req *rwa.Request, visit func(p *rwa.Lightpath, whole bool) bool) {
	e := exhauster{
		net: state.Network(), left: state.Clone(), req: req, visit: visit,
		p: rwa.Lightpath{Source: req.Source, Destinations: req.Destinations, Duplex: req.Duplex},
	}
	for c := range rwa.Channel(e.net.Channels) {
		if req.AddChannels == nil || req.AddChannels.Has(c) {
			e.leave(req.Source, c, 0)
		}
	}
}

type exhauster struct {
	net        *rwa.Network
	left       *rwa.State
	req        *rwa.Request
	visit      func(*rwa.Lightpath, bool) bool
	p          rwa.Lightpath
	converters int
}

func (e *exhauster) leave(node rwa.NodeID, c rwa.Channel, converter int) {
	for _, link := range e.net.Out(node) {
		hop := rwa.Hop{Link: link, Channel: c, Parent: len(e.p.Hops) - 1, Converter: converter}
		to := e.net.Links[link].To
		if to == e.req.Source || e.entered(to, c) || !e.findFiber(&hop) {
			continue
		}
		step := rwa.Lightpath{Duplex: e.req.Duplex, Hops: []rwa.Hop{hop}}
		e.left.Reserve(&step)
		e.p.Hops = append(e.p.Hops, hop)
		if to != e.req.Destinations[0] {
			e.pass(to, c)
		} else if e.req.DropChannels == nil || e.req.DropChannels.Has(c) {
			e.visit(&e.p, true)
		}
		e.p.Hops = e.p.Hops[:len(e.p.Hops)-1]
		e.left.Release(&step)
	}
}

func (e *exhauster) pass(node rwa.NodeID, in rwa.Channel) {
	if !e.visit(&e.p, false) {
		return
	}
	e.leave(node, in, 0)
	if free := e.left.FreeConverters(node); free < 1 || e.req.Duplex && free < 2 {
		return
	}
	e.converters++
	for out := range rwa.Channel(e.net.Channels) {
		_, there := e.net.Nodes[node].Convert(in, out)
		if _, back := e.net.Nodes[node].Convert(out, in); there && (back || !e.req.Duplex) {
			e.leave(node, out, e.converters)
		}
	}
	e.converters--
}

func (e *exhauster) entered(node rwa.NodeID, c rwa.Channel) bool {
	for _, hop := range e.p.Hops {
		if hop.Channel == c && e.net.Links[hop.Link].To == node {
			return true
		}
	}
	return false
}

func (e *exhauster) findFiber(hop *rwa.Hop) bool {
	link := &e.net.Links[hop.Link]
	free := func(id rwa.LinkID) bool {
		return id != rwa.NoLink && e.left.FreeOnFiber(id, hop.Fiber).Has(hop.Channel)
	}
	for hop.Fiber = range link.Fibers {
		if free(hop.Link) && (!e.req.Duplex || free(link.Reverse)) {
			return true
		}
	}
	return false
}
