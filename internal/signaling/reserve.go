package signaling

import (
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
	if err != nil || k.position == 0 || int64(k.position) > int64(len(r.Hops)) || len(k.id) > maxLabName {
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
