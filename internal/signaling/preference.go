package signaling

import (
	"iter"
	"slices"

	"example.com/oxc/internal/wire"
	"example.com/oxc/rwa"
)

// csetSize returns how many channels to lock at the start of a segment.
func (m *Machine) csetSize(r *route) int {
	if r.Cset == 0 {
		return m.net.Channels
	}
	return int(min(r.Cset, uint32(m.net.Channels)))
}

// preferences yields the channels to try for a segment that starts with a hop:
// the planned one, and then, if the route may adapt, the rest in its order.
func (m *Machine) preferences(r *route, position uint32) iter.Seq[rwa.Channel] {
	return func(yield func(rwa.Channel) bool) {
		left := rwa.NewChannelSet(m.net.Channels)
		copy(left, m.planner.all)
		planned, hasPlan := m.planned(r, position)
		if hasPlan {
			if !yield(planned.channel) || !r.Adapt {
				return
			}
			left.Remove(planned.channel)
		}
		tiers := []rwa.ChannelSet{left}
		if r.Order == wire.Order_ORDER_PREDICTED {
			tiers = m.predict(r, position, left)
		}
		for _, tier := range slices.Backward(tiers) {
			tier.Intersect(left)
			channels := slices.Collect(tier.All())
			left.Subtract(tier)
			for i := range channels {
				// Requests that plan alike would also lock the same spares.
				if r.Order != wire.Order_ORDER_LOWEST {
					j := i + m.rand.IntN(len(channels)-i)
					channels[i], channels[j] = channels[j], channels[i]
				}
				if !yield(channels[i]) {
					return
				}
			}
		}
	}
}

// predict returns, for each n from 0, the channels that link state expects to
// be free on n hops from a position on, up to the next planned conversion.
func (m *Machine) predict(r *route, position uint32, from rwa.ChannelSet) []rwa.ChannelSet {
	tiers := []rwa.ChannelSet{slices.Clone(from)}
	for p := position; int(p) <= len(r.Hops) && (p == position || r.hop(p).Converter == 0); p++ {
		free := slices.Clone(tiers[len(tiers)-1])
		m.table.KeepFree(free, r.link(p))
		if r.Request.Duplex {
			m.table.KeepFree(free, m.net.Links[r.link(p)].Reverse)
		}
		if free.Empty() {
			break
		}
		tiers = append(tiers, free)
	}
	return tiers
}
