package signaling

import (
	"slices"

	"example.com/oxc/internal/wire"
	"example.com/oxc/rwa"
)

// openBranches locks a way out for each hop that leaves the leg, and keeps the inlets that serve them all.
func (m *Machine) openBranches(l *leg) *wire.Nack {
	children := l.route.children(l.key.position)
	if !m.net.Nodes[m.cfg.Self].CanSplit && m.splits(l, children) {
		return m.newNack(reasonCannotSplit, 0, l, "the switch of %s cannot split a signal", m.name)
	}
	for _, position := range children {
		b := m.newBranch(l, position)
		if nack := m.linkClosed(l, position); nack != nil {
			return nack
		}
		if !m.peers[b.to] {
			return m.unreachableNack(b)
		}
		if !m.openBranch(b) {
			return m.branchNack(b)
		}
		m.addBranch(b)
	}
	return nil
}

func (m *Machine) newBranch(l *leg, position uint32) *branch {
	link := l.route.link(position)
	return &branch{leg: l, key: key{id: l.key.id, attempt: l.key.attempt, position: position}, link: link, to: m.net.Links[link].To}
}

func (m *Machine) addBranch(b *branch) {
	l := b.leg
	l.branches = append(l.branches, b)
	m.holdBranch(b)
	l.inlets = slices.DeleteFunc(l.inlets, func(in inlet) bool {
		return !slices.ContainsFunc(b.offer, func(s slot) bool { return m.feeds(in, b, s) })
	})
}

func (m *Machine) splits(l *leg, children []uint32) bool {
	return len(children) > 1 || len(children) == 1 && l.atEnd() && !l.atSource()
}

// openBranch chooses a branch's offer: unconverted if it can, unless the plan says to convert.
func (m *Machine) openBranch(b *branch) bool {
	l := b.leg
	if l.route.hop(b.key.position).Converter != 0 {
		return m.openConverted(b, nil)
	}
	limit := m.net.Channels
	if l.atSource() {
		limit = m.csetSize(l.route)
	}
	for _, in := range l.inlets {
		if s, ok := m.freeSlot(b, in.channel, func(s slot) bool { return m.feeds(in, b, s) }); ok {
			if b.offer = append(b.offer, s); len(b.offer) == limit {
				break
			}
		}
	}
	return len(b.offer) > 0 || m.mayConvert(l) && m.openConverted(b, nil)
}

// openConverted starts a new segment on a branch, on channels other than those tried.
func (m *Machine) openConverted(b *branch, tried []slot) bool {
	l := b.leg
	for _, b.converters = range m.converterChoices(b) {
		for c := range m.preferences(l.route, b.key.position) {
			if slices.ContainsFunc(tried, func(s slot) bool { return s.channel == c }) {
				continue
			}
			s, ok := m.freeSlot(b, c, func(s slot) bool {
				return slices.ContainsFunc(l.inlets, func(in inlet) bool { return m.feeds(in, b, s) })
			})
			if !ok {
				continue
			}
			if b.offer = append(b.offer, s); len(b.offer) == m.csetSize(l.route) {
				break
			}
		}
		if len(b.offer) > 0 {
			return true
		}
	}
	b.converters = nil
	return false
}

// converterChoices returns the converters to try for a branch: those of a
// sibling that shares them, or else free ones.
func (m *Machine) converterChoices(b *branch) (choices [][]*port) {
	l := b.leg
	number := l.route.hop(b.key.position).Converter
	for _, sibling := range l.branches {
		hop, other := l.route.hop(b.key.position), l.route.hop(sibling.key.position)
		if number != 0 && other.Converter == number && other.Planned.GetCentreMhz() == hop.Planned.GetCentreMhz() {
			return [][]*port{sibling.converters}
		}
	}
	free := slices.DeleteFunc(slices.Clone(m.ports.converters), func(p *port) bool {
		return m.ledger.obstacle(p.at(input, 0), nil) != none
	})
	// Unless the switch limits what reaches what, one converter is as good as the next.
	for need := l.route.weight(); len(free) >= need && (choices == nil || m.cfg.Reaches != nil); free = free[1:] {
		choices = append(choices, free[:need:need])
	}
	return choices
}

// mayConvert tells whether a leg may make a conversion that was not planned.
func (m *Machine) mayConvert(l *leg) bool {
	return l.route.Adapt && !l.atSource() && m.withinConversionLimit(l)
}

func (m *Machine) withinConversionLimit(l *leg) bool {
	if l.route.MaxConversions == nil {
		return true
	}
	needed := 1
	for _, hop := range l.route.Hops[l.key.position:] {
		if hop.Converter != 0 {
			needed++
		}
	}
	return int64(l.conversions)+int64(needed*l.route.weight()) <= int64(*l.route.MaxConversions)
}

// freeSlot finds a fibre of a branch on which a channel is free and usable, the planned fibre first.
func (m *Machine) freeSlot(b *branch, c rwa.Channel, usable func(slot) bool) (slot, bool) {
	link := &m.net.Links[b.link]
	if link.Allowed != nil && !link.Allowed.Has(c) {
		return slot{}, false
	}
	first := int(b.leg.route.hop(b.key.position).Planned.GetFiber())
	for i := range link.Fibers {
		s := slot{c, (first + i) % link.Fibers}
		p := m.ports.byLink[b.link][s.fiber]
		if m.ledger.obstacleOn(p, output, c, b.leg) == none && (!p.dark || !b.leg.duplex()) && !b.siblingHas(s) && usable(s) {
			return s, true
		}
	}
	return slot{}, false
}

func (b *branch) siblingHas(s slot) bool {
	return slices.ContainsFunc(b.leg.branches, func(other *branch) bool {
		return other.link == b.link && slices.Contains(other.offer, s)
	})
}

// feeds tells whether light from an inlet can leave on a slot of a branch, through the branch's converters if it has any.
func (m *Machine) feeds(in inlet, b *branch, s slot) bool {
	out := m.ports.byLink[b.link][s.fiber]
	if len(b.converters) == 0 {
		return in.channel == s.channel && m.joins(in.port, out, s.channel, b.leg.duplex())
	}
	return m.converts(in.port, in.channel, b.converters[0], out, s.channel) &&
		(!b.leg.duplex() || m.converts(out, s.channel, b.converters[1], in.port, in.channel))
}

func (m *Machine) converts(in *port, from rwa.Channel, converter, out *port, to rwa.Channel) bool {
	_, ok := m.net.Nodes[m.cfg.Self].Convert(from, to)
	return ok && m.joins(in, converter, from, false) && m.joins(converter, out, to, false)
}
