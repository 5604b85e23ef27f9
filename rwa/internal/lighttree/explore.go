package lighttree

import (
	"cmp"
	"slices"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/internal/paths"
)

// Whether any tree exists is NP-complete once some nodes cannot split, so the effort is bounded.
const (
	maxTrunks = 32
	maxEffort = 1 << 20 // in links looked at
)

// Spread adds to a set the channels that a node could convert them to, and
// keeps those that are free on a link out of it.
type Spread func(lit rwa.ChannelSet, link rwa.LinkID)

// Explore returns the first tree that accept takes, or nil. It tries greedy
// trees whose trunk leads to each of the nearest splitters, and then
// backtracks through all trees. Spread, if not nil, cuts off branches that no light can enter.
func (b *Builder) Explore(spread Spread, accept func(Tree) bool) Tree {
	for _, splitter := range b.splitters() {
		b.reset()
		for _, link := range b.branch(splitter) {
			b.push(link)
		}
		if tree := b.prune(b.finish()); tree != nil && accept(tree) {
			return tree
		}
	}
	b.reset()
	e := explorer{Builder: b, spread: spread, accept: accept, lit: make([]rwa.ChannelSet, len(b.entered))}
	for node := range e.lit {
		e.lit[node] = rwa.AllChannels(b.Graph.Net.Channels)
	}
	if !e.nextDestination() {
		return nil
	}
	return b.hops
}

func (b *Builder) splitters() []rwa.NodeID {
	var nodes []rwa.NodeID
	for node := range rwa.NodeID(len(b.Graph.Net.Nodes)) {
		if b.splits(node) && node != b.Request.Source {
			nodes = append(nodes, node)
		}
	}
	b.sortByDistance(nodes)
	return nodes[:min(len(nodes), maxTrunks)]
}

// prune drops the hops that lead to no destination.
func (b *Builder) prune(tree Tree) Tree {
	needed := make([]bool, len(tree))
	for i, hop := range slices.Backward(tree) {
		needed[i] = needed[i] || slices.Contains(b.Request.Destinations, b.link(hop.Link).To)
		if needed[i] && hop.Parent != atSource {
			needed[hop.Parent] = true
		}
	}
	b.reset()
	for i, hop := range tree {
		if needed[i] {
			b.push(hop.Link)
		}
	}
	return b.hops
}

type explorer struct {
	*Builder
	spread Spread
	accept func(Tree) bool
	lit    []rwa.ChannelSet // for each node of the tree, the channels on which light may enter it
	effort int
}

// nextDestination completes the tree in every way until one is accepted.
func (e *explorer) nextDestination() bool {
	waiting, stems := e.waiting(), e.stems()
	if len(waiting) == 0 {
		e.effort += len(e.hops) * e.Graph.Net.Channels
		return e.accept(e.hops)
	}
	var toward paths.Tree
	for _, node := range slices.Backward(waiting) {
		e.effort += len(e.Graph.Net.Links)
		toward = e.survey(toward, node)
		if !slices.ContainsFunc(stems, func(stem rwa.NodeID) bool { return toward[stem].Distance != paths.Closed }) {
			return false
		}
	}
	slices.SortStableFunc(stems, func(x, y rwa.NodeID) int { return cmp.Compare(toward[x].Distance, toward[y].Distance) })
	return slices.ContainsFunc(stems, func(stem rwa.NodeID) bool { return e.extend(stem, waiting[0], toward) })
}

func (e *explorer) extend(from, target rwa.NodeID, toward paths.Tree) bool {
	if from == target {
		return e.nextDestination()
	}
	links := slices.Clone(e.Graph.Net.Out(from))
	e.effort += len(links)
	links = slices.DeleteFunc(links, func(l rwa.LinkID) bool {
		return !e.leadsOn(l, target) || toward[e.link(l).To].Distance == paths.Closed
	})
	length := func(l rwa.LinkID) int64 { return e.Graph.Weights[l] + toward[e.link(l).To].Distance }
	slices.SortStableFunc(links, func(x, y rwa.LinkID) int { return cmp.Compare(length(x), length(y)) })
	for _, link := range links {
		if e.effort > maxEffort || !e.lights(link) {
			continue
		}
		if e.push(link); e.extend(e.link(link).To, target, toward) {
			return true
		}
		e.pop()
	}
	return false
}

func (e *explorer) lights(link rwa.LinkID) bool {
	if e.spread == nil {
		return true
	}
	lit := e.lit[e.link(link).To]
	copy(lit, e.lit[e.link(link).From])
	e.spread(lit, link)
	return !lit.Empty()
}
