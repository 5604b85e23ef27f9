package search

import (
	"slices"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/internal/paths"
	"example.com/oxc/rwa/internal/queue"
)

// Searcher holds the memory of searches in one network. It is not safe for concurrent use.
type Searcher struct {
	net *rwa.Network
	q   Query
	labelStore
	heap     queue.Heap
	estimate paths.Tree // lower bounds from the source; nil without one
	tables   map[rwa.NodeID][][]rwa.Channel
	segments []segment
	route    paths.Route
	// hopSets holds a set for each hop or segment of the route in hand.
	hopSets []uint64

	all                           rwa.ChannelSet
	current, crossing, part, free rwa.ChannelSet // scratch
}

// New returns a Searcher for a network.
func New(net *rwa.Network) *Searcher {
	set := func() rwa.ChannelSet { return rwa.NewChannelSet(net.Channels) }
	return &Searcher{
		net: net, labelStore: newLabelStore(len(net.Nodes), len(set())),
		tables: map[rwa.NodeID][][]rwa.Channel{},
		all:    rwa.AllChannels(net.Channels), current: set(), crossing: set(), part: set(), free: set(),
	}
}

// Best puts the hops of the best lightpath in into, and reports whether there is one.
//
// A lightpath that passes a node twice can overdraw a pool or a channel. Only
// then does the search run again, keeping count of what was overdrawn.
func (s *Searcher) Best(q *Query, into *rwa.Lightpath) bool {
	s.q, s.watches, s.effort, s.estimate = *q, s.watches[:0], 0, nil
	if q.Route == nil {
		s.estimate = q.Graph.Away(q.Request.Source)
	}
	for {
		if s.start(q.Request.Destinations[0]); !s.reach(q.Request.Source) {
			return false
		}
		s.trace(s.nodes[q.Request.Source].first, into)
		overdrawn, found := s.overdraft(into)
		if !found {
			return true
		}
		s.watches = append(s.watches, overdrawn)
	}
}

// AllSources calls found with the best lightpath from each node that has one
// to the query's destination. One search serves them all. It uses the request's Source as scratch.
func (s *Searcher) AllSources(q *Query, into *rwa.Lightpath, found func(rwa.NodeID) bool) bool {
	const nowhere = -1
	destination := q.Request.Destinations[0]
	s.q, s.watches, s.estimate, q.Request.Source = *q, s.watches[:0], nil, nowhere
	s.start(destination)
	s.reach(nowhere)
	var again []rwa.NodeID
	for source := range rwa.NodeID(len(s.nodes)) {
		if source == destination || s.nodes[source].first == none {
			continue
		}
		s.trace(s.nodes[source].first, into)
		if _, overdrawn := s.overdraft(into); overdrawn {
			again = append(again, source)
		} else if !found(source) {
			return false
		}
	}
	for _, q.Request.Source = range again {
		if s.Best(q, into) && !found(q.Request.Source) {
			return false
		}
	}
	return true
}

func (s *Searcher) start(destination rwa.NodeID) {
	s.reset(s.q.MaxConverters >= 0)
	s.heap = s.heap[:0]
	receivable := s.q.Request.DropChannels
	if receivable == nil {
		receivable = s.all
	}
	if s.estimate == nil || s.estimate[destination].Distance != paths.Closed {
		s.offer(label{node: destination}, receivable, edge{label: none, link: rwa.NoLink})
	}
}

// reach settles labels, best first, until one is at the source.
func (s *Searcher) reach(source rwa.NodeID) bool {
	for len(s.heap) > 0 {
		id := int32(s.heap.Pop().ID)
		if !s.settle(id, s.current) {
			continue
		}
		l := s.labels[id]
		if l.node == source {
			return true
		}
		if !l.converts() && l.key.Tie != 0 {
			s.convert(id)
		}
		if !s.current.Empty() {
			s.extend(id)
		}
	}
	return false
}

// offer files channels under a label, which it queues if it is new.
func (s *Searcher) offer(l label, channels rwa.ChannelSet, via edge) {
	id, isNew := s.file(l, channels, via)
	if !isNew {
		return
	}
	if s.estimate != nil {
		l.key.Cost += s.estimate[l.node].Distance
	}
	s.heap.Push(l.key, int(id))
}

// extend carries s.current, the new channels of a label, back over each link into its node.
func (s *Searcher) extend(id int32) {
	req := s.q.Request
	for _, link := range s.net.In(s.labels[id].node) {
		from := s.net.Links[link].From
		if from == req.Destinations[0] || !s.open(link) {
			continue
		}
		free, known := Free(s.q.State, link, req.Duplex, s.free), s.leaving(from)
		var left uint64
		for i := range s.crossing {
			s.crossing[i] = s.current[i] & free[i] &^ known[i]
			left |= s.crossing[i]
		}
		if left == 0 {
			continue
		}
		if from == req.Source && req.AddChannels != nil {
			if s.crossing.Intersect(req.AddChannels); s.crossing.Empty() {
				continue
			}
		}
		s.cross(id, link)
	}
}

func (s *Searcher) open(id rwa.LinkID) bool {
	if s.q.Route != nil {
		return slices.Contains(s.q.Route, id)
	}
	weight := s.q.Graph.Weights[id]
	if weight == paths.Closed || s.estimate == nil {
		return weight != paths.Closed
	}
	link := &s.net.Links[id]
	before := s.estimate[link.From].Distance
	return before != paths.Closed && (!s.q.OnlyShortest || before+weight == s.estimate[link.To].Distance)
}

// cross offers s.crossing at the near end of a link, channel by channel where they differ.
func (s *Searcher) cross(id int32, link rwa.LinkID) {
	l, via := s.labels[id], edge{label: id, link: link}
	from, weight := s.net.Links[link].From, s.q.Graph.Weights[link]
	if s.q.Route != nil {
		weight = 0 // it is the same for every lightpath, and the graph may not have the link
	}
	costs := s.net.Links[link].ChannelCosts
	if !s.q.ChannelCosts {
		costs = nil
	}
	if costs == nil && len(s.watches) == 0 {
		s.offer(label{node: from, key: s.q.afterLink(l.key, link, weight)}, s.crossing, via)
		return
	}
	for c := range s.crossing.All() {
		if costs != nil {
			weight = s.q.units(costs[c])
		}
		if usage, ok := s.spend(l.usage, s.channelResource(link, c)); ok {
			s.offer(label{node: from, key: s.q.afterLink(l.key, link, weight), usage: usage}, s.only(c), via)
		}
	}
}

func (s *Searcher) only(c rwa.Channel) rwa.ChannelSet {
	clear(s.part)
	s.part.Add(c)
	return s.part
}
