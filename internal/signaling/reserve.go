package signaling

import (
	"slices"

	"example.com/oxc/internal/wire"
	"example.com/oxc/rwa"
)

// onReserve takes a RES.
func (m *Machine) onReserve(from rwa.NodeID, k key, res *wire.Reserve) {
	if l := m.legs[k]; l != nil {
		if l.upstream == from {
			m.answerAgain(l)
		}
		return
	}
	r, offered, ok := m.parseReserve(from, k, res)
	if !ok {
		return
	}
	l := m.newLeg(k, r, from)
	l.offered, l.conversions = offered, int(res.Conversions)
	if m.recovery != nil {
		m.fail(l, m.newNack(reasonUnavailable, 0, l, "%s is rebuilding its store and takes no new work", m.name))
		return
	}
	m.reserve(l)
}

func (m *Machine) parseReserve(from rwa.NodeID, k key, res *wire.Reserve) (r *route, offered []slot, ok bool) {
	r, err := m.parseRoute(res.GetRoute())
	if err != nil || k.position == 0 || int64(k.position) > int64(len(r.Hops)) || len(k.id) > 2*MaxText {
		return nil, nil, false
	}
	link := r.link(k.position)
	if m.net.Links[link].From != from || m.net.Links[link].To != m.cfg.Self || len(res.Cset) > m.net.Channels {
		return nil, nil, false
	}
	for _, w := range res.Cset {
		s, err := m.slotOn(link, w)
		if err != nil {
			return nil, nil, false
		}
		offered = append(offered, s)
	}
	return r, offered, len(offered) == 1 || r.Adapt && len(offered) > 1
}

// answerAgain repeats a leg's last word for a repeated RES.
func (m *Machine) answerAgain(l *leg) {
	switch {
	case l.releasing || l.established:
	case l.restored:
		nack := m.newNack(reasonRestarted, 0, l, "the controller of %s restarted", m.name)
		nack.Held = true
		m.sendNack(l, nack)
	case l.nack != nil:
		m.sendNack(l, l.nack)
	case l.committed:
		m.sendAck(l)
	}
}

// reserve locks what a leg needs and sends RES onward. It fails the leg if
// something is lacking, or parks it behind an opposing request that will lose.
func (m *Machine) reserve(l *leg) {
	inlets, nack := m.openInlets(l)
	if nack != nil && m.outranksOpponent(l) {
		m.parked = append(m.parked, l)
		return
	}
	if nack == nil {
		l.inlets = inlets
		nack = m.openBranches(l)
	}
	if nack != nil {
		m.unlock(l)
		m.fail(l, nack)
		return
	}
	m.forward(l)
}

// forward settles the leg's locks and sends its RES, or commits if it is a leaf.
func (m *Machine) forward(l *leg) {
	m.holdAll(l)
	conversions := l.conversions
	for _, b := range l.branches {
		conversions += len(b.converters)
	}
	for _, b := range l.branches {
		b.key.token = m.nextSerial()
		b.res = &wire.Reserve{Route: l.route.Route, Cset: m.wireSlots(b.offer), Conversions: uint32(conversions)}
		m.branches[b.key] = b
		m.nudge(b)
	}
	if len(l.branches) == 0 {
		m.commit(l)
	}
}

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

// backUp answers a NACK from a node that could not convert by converting here
// and reserving onward afresh. It tells whether it could.
func (m *Machine) backUp(old *branch) bool {
	l := old.leg
	if len(old.converters) > 0 || !m.mayConvert(l) {
		return false
	}
	m.unlock(l)
	inlets, nack := m.openInlets(l)
	if nack != nil {
		return false
	}
	l.inlets = inlets
	b := m.newBranch(l, old.key.position)
	if !m.openConverted(b, old.offer) {
		return false
	}
	m.addBranch(b)
	m.forward(l)
	return true
}
