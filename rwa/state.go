package rwa

import "slices"

// State is what is free in a Network at one moment. It is not safe for concurrent use.
type State struct {
	net        *Network
	words      int
	firstFiber []int    // per link, the index of its fibre 0 among all fibres
	fibers     []uint64 // per fibre, its free channels
	links      []uint64 // per link, the union over its fibres
	converters []int    // per node, the free converters
}

// NewState returns the state of an idle network.
func NewState(net *Network) *State {
	all := AllChannels(net.Channels)
	s := &State{net: net, words: len(all)}
	for _, link := range net.Links {
		allowed := all
		if link.Allowed != nil {
			allowed = link.Allowed
		}
		s.firstFiber = append(s.firstFiber, len(s.fibers)/s.words)
		s.links = append(s.links, allowed...)
		for range link.Fibers {
			s.fibers = append(s.fibers, allowed...)
		}
	}
	for _, node := range net.Nodes {
		s.converters = append(s.converters, node.Converters)
	}
	return s
}

// Network returns the network that s describes.
func (s *State) Network() *Network { return s.net }

// Clone returns an independent copy.
func (s *State) Clone() *State {
	c := *s
	c.fibers, c.links, c.converters = slices.Clone(s.fibers), slices.Clone(s.links), slices.Clone(s.converters)
	return &c
}

// CopyFrom makes s equal to another state of the same network, without allocating.
func (s *State) CopyFrom(other *State) {
	copy(s.fibers, other.fibers)
	copy(s.links, other.links)
	copy(s.converters, other.converters)
}

// Free returns the channels that are free on at least one fibre of a link.
// The set belongs to s: do not change it.
func (s *State) Free(link LinkID) ChannelSet {
	return s.links[int(link)*s.words:][:s.words]
}

// FreeOnFiber returns the free channels of one fibre. The set belongs to s: do not change it.
func (s *State) FreeOnFiber(link LinkID, fiber int) ChannelSet {
	return s.fibers[(s.firstFiber[link]+fiber)*s.words:][:s.words]
}

// SetFree replaces the free channels of one fibre. Channels that the link does not allow stay taken.
func (s *State) SetFree(link LinkID, fiber int, free ChannelSet) {
	set := s.FreeOnFiber(link, fiber)
	copy(set, free)
	if allowed := s.net.Links[link].Allowed; allowed != nil {
		set.Intersect(allowed)
	}
	union := s.Free(link)
	clear(union)
	for f := range s.net.Links[link].Fibers {
		union.Union(s.FreeOnFiber(link, f))
	}
}

// Take marks one channel of one fibre as busy.
func (s *State) Take(link LinkID, fiber int, c Channel) {
	s.FreeOnFiber(link, fiber).Remove(c)
	for f := range s.net.Links[link].Fibers {
		if s.FreeOnFiber(link, f).Has(c) {
			return
		}
	}
	s.Free(link).Remove(c)
}

// Give marks one channel of one fibre as free.
func (s *State) Give(link LinkID, fiber int, c Channel) {
	s.FreeOnFiber(link, fiber).Add(c)
	s.Free(link).Add(c)
}

// FreeConverters returns how many of a node's converters are free.
func (s *State) FreeConverters(node NodeID) int { return s.converters[node] }

// SetFreeConverters sets how many of a node's converters are free.
func (s *State) SetFreeConverters(node NodeID, n int) { s.converters[node] = n }

// Reserve takes everything that p uses, which must be free.
func (s *State) Reserve(p *Lightpath) {
	for _, hop := range p.Hops {
		s.Take(hop.Link, hop.Fiber, hop.Channel)
		if p.Duplex {
			s.Take(s.net.Links[hop.Link].Reverse, hop.Fiber, hop.Channel)
		}
	}
	s.adjustPools(p, -1)
}

// Release undoes Reserve.
func (s *State) Release(p *Lightpath) {
	for _, hop := range p.Hops {
		s.Give(hop.Link, hop.Fiber, hop.Channel)
		if p.Duplex {
			s.Give(s.net.Links[hop.Link].Reverse, hop.Fiber, hop.Channel)
		}
	}
	s.adjustPools(p, +1)
}

func (s *State) adjustPools(p *Lightpath, step int) {
	if p.Duplex {
		step *= 2
	}
	for i, hop := range p.Hops {
		if hop.Converter != 0 && !slices.ContainsFunc(p.Hops[:i], func(h Hop) bool { return h.Converter == hop.Converter }) {
			s.converters[s.net.Links[hop.Link].From] += step
		}
	}
}
