// Package search finds optimal lightpaths.
//
// It is A* over pairs of node and channel, run from the destination back to
// the source, with no graph built for it. A label holds, as one bit set, all
// the channels that reach the destination from a node at the same price, so a
// word of channels crosses a link in one step.
package search

import (
	"math"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/internal/paths"
	"example.com/oxc/rwa/internal/queue"
)

// Objective says which lightpath is best. Its parts are compared in this
// order: critical conversions, conversions (if FewestConversions), channels
// shifted, cost, conversions, hops.
type Objective struct {
	// CriticalBelow makes a node with fewer free converters critical.
	CriticalBelow     int
	FewestConversions bool
	NearestChannels   bool
	// OnlyShortest keeps to the graph's shortest routes, whatever is free on them.
	OnlyShortest bool

	// Scale turns the network's costs into the units of the graph's weights.
	Scale float64
	// ChannelCosts lets a link's cost for each channel replace its weight, which must be no greater.
	ChannelCosts    bool
	ConversionCosts bool
	// FlatConversionCost, if not nil, replaces the nodes' own costs.
	FlatConversionCost *float64
	// Congestion, if not nil, gives the factor, at least 1, on the weight of a link that is so full.
	Congestion func(fullness float64) float64
}

// Chooser picks one of the candidate channels for a run of links.
type Chooser func(links []rwa.LinkID, candidates rwa.ChannelSet) rwa.Channel

// Query is one search for a lightpath with one destination.
type Query struct {
	*Objective
	State   *rwa.State
	Request *rwa.Request
	Graph   *paths.Graph
	// Route, if not nil, is the loop-free route to follow.
	Route paths.Route
	// MaxConverters is the most that the lightpath may use, or -1.
	MaxConverters int
	// Choose picks among equally good channels; nil takes the lowest.
	Choose Chooser
}

// The places of the counts that share one field of a key.
const (
	rankCritical    = 1 << 48
	rankConversion  = 1 << 32
	tieConversion   = 1 << 32
	tieHop          = 2
	tieJustConverts = 1 // among equals, light that goes straight on comes first
)

func conversionsOf(key queue.Key) int { return int(key.Tie / tieConversion) }

func (o *Objective) units(cost float64) int64 { return int64(math.Round(cost * o.Scale)) }

// afterConversion returns key with one more conversion, of the given cost and distance in channels.
func (q *Query) afterConversion(key queue.Key, node rwa.NodeID, cost float64, shift int) queue.Key {
	key.Tie += tieConversion + tieJustConverts
	if q.State.FreeConverters(node) < q.CriticalBelow {
		key.Rank += rankCritical
	} else if q.FewestConversions {
		key.Rank += rankConversion
	}
	if q.NearestChannels {
		key.Rank += int64(shift)
	}
	if q.FlatConversionCost != nil {
		cost = *q.FlatConversionCost
	}
	if q.ConversionCosts {
		key.Cost += q.units(cost)
	}
	return key
}

// afterLink returns key with one more hop, on a link of the given weight when idle.
func (q *Query) afterLink(key queue.Key, link rwa.LinkID, weight int64) queue.Key {
	if q.Congestion != nil {
		weight = max(weight, int64(float64(weight)*q.Congestion(fullness(q.State, link))))
	}
	key.Cost += weight
	key.Tie = key.Tie&^tieJustConverts + tieHop
	return key
}

func fullness(state *rwa.State, id rwa.LinkID) float64 {
	net := state.Network()
	channels := net.Channels
	if allowed := net.Links[id].Allowed; allowed != nil {
		channels = allowed.Len()
	}
	return 1 - float64(state.Idle(id))/float64(channels*net.Links[id].Fibers)
}

// allows reports whether the lightpath may change channel so many times.
func (q *Query) allows(conversions int) bool {
	return q.MaxConverters < 0 || conversions*convertersEach(q.Request.Duplex) <= q.MaxConverters
}

func convertersEach(duplex bool) int {
	if duplex {
		return 2
	}
	return 1
}

// Free returns the channels of a link that a request can use. The result may be scratch.
func Free(state *rwa.State, link rwa.LinkID, duplex bool, scratch rwa.ChannelSet) rwa.ChannelSet {
	if duplex {
		return state.FreeBothWays(link, scratch)
	}
	return state.Free(link)
}
