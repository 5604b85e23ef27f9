package signaling

import (
	"slices"

	"example.com/oxc/internal/wire"
	"example.com/oxc/rwa"
)

// Greeting returns what to tell a neighbour as a session opens.
func (m *Machine) Greeting(neighbour rwa.NodeID) *wire.Greeting {
	greeting := &wire.Greeting{LastId: m.table.Advert(neighbour).GetLastId()}
	for _, l := range m.sortedLegs() {
		if !l.established || l.releasing || m.recovery != nil {
			continue
		}
		if l.upstream == neighbour {
			greeting.Established = append(greeting.Established, l.key.wire())
		}
		for _, b := range l.branches {
			if b.to == neighbour && l.restored && !l.atSource() {
				greeting.Probable = append(greeting.Probable, b.key.wire())
			} else if b.to == neighbour {
				greeting.Established = append(greeting.Established, b.key.wire())
			}
		}
	}
	return greeting
}

// PeerUp reports a new session with a neighbour. Call it before any message of that session.
func (m *Machine) PeerUp(neighbour rwa.NodeID, greeting *wire.Greeting) {
	m.peers[neighbour] = true
	m.adverts.flooder.PeerUp(neighbour)
	if last := greeting.GetLastId(); last > m.record.LastId && last < 1<<62 {
		m.record.LastId = last
	}
	unknown := func(w *wire.Key) bool { return m.legs[keyOf(w)] == nil && m.branches[keyOf(w)] == nil }
	lost := slices.ContainsFunc(greeting.GetEstablished(), unknown)
	if i := slices.Index(m.unmet, neighbour); i >= 0 {
		m.unmet, lost = slices.Delete(m.unmet, i, i+1), lost || len(greeting.GetProbable()) > 0
	}
	if lost && m.recovery == nil {
		m.event("store-lost", "", "", m.nameOf(neighbour)+" holds lightpaths that the store does not know of")
		m.startRecovery()
		return
	}
	if m.recovery != nil {
		m.survey(neighbour)
		return
	}
	for _, l := range m.sortedLegs() {
		if !l.atRest() && !l.gone {
			m.sayAgain(l)
		}
	}
}

// PeerDown reports the end of a session. Attempts that still need the
// neighbour fail at once; established lightpaths do not need it.
func (m *Machine) PeerDown(neighbour rwa.NodeID) {
	m.peers[neighbour] = false
	m.adverts.flooder.PeerDown(neighbour)
	for _, l := range m.sortedLegs() {
		for _, b := range l.branches {
			if b.to == neighbour && !b.confirmed {
				m.fail(l, m.unreachableNack(b))
			}
		}
		m.progress(l)
	}
}
