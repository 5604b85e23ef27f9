package signaling

import (
	"cmp"
	"slices"

	"example.com/oxc/drivers"
	"example.com/oxc/internal/wire"
	"example.com/oxc/rwa"
)

// openInlets returns the ways into a leg that this node finds free. It does
// not take the upstream node's word for them.
func (m *Machine) openInlets(l *leg) ([]inlet, *wire.Nack) {
	if l.atSource() {
		return m.sourceInlets(l)
	}
	if nack := m.linkClosed(l, l.key.position); nack != nil {
		return nil, nack
	}
	var inlets []inlet
	for _, s := range l.offered {
		if p := m.arrivalPort(l, s); !p.dark && m.ledger.obstacleOn(p, input, s.channel, l) == none {
			inlets = append(inlets, inlet{slot: s, port: p})
		}
	}
	if len(inlets) == 0 {
		return nil, m.arrivalNack(l)
	}
	if !l.atEnd() {
		return inlets, nil
	}
	clients := m.clientChoices(l.route.hop(l.key.position).DropPort)
	for _, in := range inlets {
		in.client = m.freeClient(l, clients, output, in.channel, func(client *port) bool {
			return m.joins(in.port, client, in.channel, l.duplex())
		})
		if in.client != nil {
			return []inlet{in}, nil
		}
	}
	return nil, m.clientNack(l, clients, output, inlets[0].channel)
}

func (m *Machine) arrivalPort(l *leg, s slot) *port {
	return m.ports.byLink[l.route.link(l.key.position)][s.fiber]
}

// sourceInlets returns the channels on which a client port can send, best first.
func (m *Machine) sourceInlets(l *leg) ([]inlet, *wire.Nack) {
	children := l.route.children(0)
	first := children[max(0, slices.IndexFunc(children, func(p uint32) bool { return l.route.hop(p).Converter == 0 }))]
	b := m.newBranch(l, first)
	clients := m.clientChoices(l.owner.addPort())
	var inlets []inlet
	wanted, usable := wholePort, 0
	for c := range m.preferences(l.route, first) {
		if wanted == wholePort {
			wanted = c
		}
		client := m.freeClient(l, clients, input, c, func(client *port) bool {
			return slices.ContainsFunc(m.ports.byLink[b.link], func(out *port) bool { return m.joins(client, out, c, l.duplex()) })
		})
		if client == nil {
			continue
		}
		inlets = append(inlets, inlet{slot: slot{channel: c}, port: client, client: client})
		if _, free := m.freeSlot(b, c, func(slot) bool { return true }); free {
			if usable++; usable == m.csetSize(l.route) {
				break
			}
		}
	}
	switch {
	case len(inlets) > 0:
		return inlets, nil
	case m.linkFull(b):
		l.inlets = []inlet{{slot: slot{channel: wanted}}}
		return nil, m.branchNack(b)
	}
	return nil, m.clientNack(l, clients, input, wanted)
}

// clientChoices returns the pinned client port, or else all of them. The least
// loaded comes first, which leaves a lightpath room to change channel later.
func (m *Machine) clientChoices(pinned string) []*port {
	if pinned == "" {
		return slices.SortedStableFunc(slices.Values(m.ports.clients), func(a, b *port) int { return cmp.Compare(a.load, b.load) })
	}
	if p := m.ports.find(pinned, drivers.ClientPort); p != nil {
		return []*port{p}
	}
	return nil
}

func (m *Machine) freeClient(l *leg, clients []*port, s side, c rwa.Channel, usable func(*port) bool) *port {
	for _, client := range clients {
		if m.ledger.obstacleOn(client, s, c, l) == none && usable(client) {
			return client
		}
	}
	return nil
}

// clientChannels returns the channels on which one of the client ports is at worst locked.
func (m *Machine) clientChannels(l *leg, clients []*port, s side) rwa.ChannelSet {
	set := rwa.NewChannelSet(m.net.Channels)
	for c := range rwa.Channel(m.net.Channels) {
		if slices.ContainsFunc(clients, func(client *port) bool { return m.ledger.obstacleOn(client, s, c, l) != busy }) {
			set.Add(c)
		}
	}
	return set
}

// outranksOpponent tells whether a slot that l was offered is locked only by
// younger requests. Such locks belong to a RES that crossed this one on the
// link, and that will be refused at the far end. Only the older waits for the
// younger, so no two wait for each other.
func (m *Machine) outranksOpponent(l *leg) bool {
	return slices.ContainsFunc(l.offered, func(s slot) bool {
		p := m.arrivalPort(l, s)
		return m.ledger.obstacleOn(p, input, s.channel, l) == locked &&
			!slices.ContainsFunc(m.holdersOn(p, input, s.channel, l), func(holder *leg) bool { return !l.olderThan(holder) })
	})
}

func (l *leg) olderThan(other *leg) bool {
	return cmp.Or(cmp.Compare(l.route.OpenedUnixMicros, other.route.OpenedUnixMicros), cmp.Compare(l.key.id, other.key.id)) < 0
}

// retryParked lets parked legs try again whenever something was freed or committed.
func (m *Machine) retryParked() {
	for len(m.parked) > 0 && m.ledger.changes != m.parkedAt {
		m.parkedAt = m.ledger.changes
		parked := m.parked
		m.parked = nil
		for _, l := range parked {
			if !l.gone {
				m.reserve(l)
			}
		}
	}
}
