package signaling

import (
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	"example.com/oxc/internal/wire"
	"example.com/oxc/rwa"
)

// testimony is what the neighbours hold next to this node.
type testimony struct {
	// feeds holds the branches that lead here, and followers the legs that this node feeds.
	feeds     []feed
	followers []*wire.Leg
	// keys holds the key of every leg on a link to or from this node that a neighbour knows of.
	keys map[key]bool
}

type feed struct {
	key    key
	parent *wire.Leg
	branch *wire.Branch
}

func (m *Machine) gatherTestimony() *testimony {
	t := &testimony{keys: map[key]bool{}}
	for _, neighbour := range slices.Sorted(maps.Keys(m.recovery.answers)) {
		parts := m.recovery.answers[neighbour].parts
		for _, part := range slices.Sorted(maps.Keys(parts)) {
			for _, record := range parts[part] {
				m.hearWitness(t, neighbour, record)
			}
		}
	}
	return t
}

func (m *Machine) hearWitness(t *testimony, neighbour rwa.NodeID, record *wire.Leg) {
	r, err := m.parseRoute(record.GetRoute())
	k := keyOf(record.GetKey())
	if err != nil || int64(k.position) > int64(len(r.Hops)) || len(record.Branches) != len(r.children(k.position)) {
		return
	}
	joins := func(position uint32, from, to rwa.NodeID) bool {
		link := &m.net.Links[r.link(position)]
		return link.From == from && link.To == to
	}
	if k.position > 0 && joins(k.position, m.cfg.Self, neighbour) {
		t.followers, t.keys[k] = append(t.followers, record), true
	}
	for i, position := range r.children(k.position) {
		b := record.Branches[i]
		if joins(position, neighbour, m.cfg.Self) && m.validChoices(r, position, b.GetAck().GetChoices()) {
			fed := key{k.id, k.attempt, position, b.Token}
			t.feeds, t.keys[fed] = append(t.feeds, feed{fed, record, b}), true
		}
	}
}

// follower returns the leg at a position of an attempt that this node feeds, or nil.
func (t *testimony) follower(k key, position uint32, matches func(*wire.Leg) bool) *wire.Leg {
	i := slices.IndexFunc(t.followers, func(f *wire.Leg) bool {
		return f.Key.Id == k.id && f.Key.Attempt == k.attempt && f.Key.Position == position && matches(f)
	})
	if i < 0 {
		return nil
	}
	return t.followers[i]
}

// rebuild makes this node's legs and lightpaths agree with the testimony. It touches no device.
func (m *Machine) rebuild(t *testimony) {
	hadLegs := slices.DeleteFunc(m.sortedLightpaths(), func(p *lightpath) bool { return len(p.legs) == 0 })
	m.dropOutdated(t)
	for _, f := range t.feeds {
		if l := m.legs[f.key]; l != nil {
			l.selection = max(l.selection, f.parent.Selection)
		} else if _, err := m.restoreLeg(m.legFromFeed(t, f)); err != nil {
			m.event("unrecovered", f.key.id, "", err.Error())
		}
	}
	for _, f := range t.followers {
		if f.Route.Hops[f.Key.Position-1].Parent == 0 && f.Established && f.Origin != nil {
			m.rebuildSource(t, f)
		}
	}
	for _, p := range hadLegs {
		if len(p.legs) == 0 {
			m.releaseAll(p)
		}
	}
}

// dropOutdated forgets the stored legs that their neighbours no longer have.
// Their cross-connects may belong to other lightpaths by now, so they are left alone.
func (m *Machine) dropOutdated(t *testimony) {
	denies := func(neighbour rwa.NodeID, k key) bool { return !t.keys[k] && !m.recovery.answers[neighbour].recovering }
	for _, l := range m.sortedLegs() {
		outdated := !l.atSource() && denies(l.upstream, l.key) || l.atSource() && l.all(func(b *branch) bool { return denies(b.to, b.key) })
		if !l.restored || !outdated || l.deleting || l.program.running {
			continue
		}
		own := m.settings(l)
		l.releasing, l.deleting = true, true
		wanted := m.wantedBy(l.program)
		l.program.placed = slices.DeleteFunc(l.program.placed, func(placed *placement) bool {
			return slices.Contains(own, placed.Setting) && !slices.Contains(wanted, placed.Setting)
		})
		m.recovery.dropped = append(m.recovery.dropped, legKey(l.key))
		if m.forget(l); l.atSource() {
			m.onLegGone(l)
		}
	}
}

// legFromFeed works out a leg from the ACK that it once sent upstream.
func (m *Machine) legFromFeed(t *testimony, f feed) *wire.Leg {
	r, _ := m.parseRoute(f.parent.Route)
	ack := f.branch.Ack
	own, rest := ack.Choices[0], ack.Choices[1:]
	record := &wire.Leg{
		Key: f.key.wire(), Route: r.Route, Serial: ack.Serial, In: own.Slot, ClientPort: own.DropPort,
		Selection: f.parent.Selection, Established: f.parent.Established, Releasing: f.parent.Releasing,
	}
	for _, position := range r.children(f.key.position) {
		choices := rest[:1+r.beyond(position)]
		rest = rest[len(choices):]
		b := &wire.Branch{Choice: choices[0], Ack: &wire.Ack{Choices: choices, SettleMicros: ack.SettleMicros, Lasers: ack.Lasers}}
		if next := t.follower(f.key, position, func(next *wire.Leg) bool { return proto.Equal(next.In, choices[0].Slot) }); next != nil {
			b.Token, b.Ack.Serial = next.Key.Token, next.Serial
		}
		record.Branches = append(record.Branches, b)
	}
	return record
}

// rebuildSource works out a source leg, and its lightpath if need be, from the legs that follow it.
func (m *Machine) rebuildSource(t *testimony, first *wire.Leg) {
	k := key{id: first.Key.Id, attempt: first.Key.Attempt}
	if l := m.legs[k]; l != nil {
		l.selection = max(l.selection, first.Selection)
		if l.restored && !l.established && !l.releasing && !first.Releasing {
			l.established, l.owner.paths = true, append(l.owner.paths, l)
			m.vouchFor(l)
		}
		return
	}
	r, _ := m.parseRoute(first.Route)
	record := &wire.Leg{
		Key: k.wire(), Route: r.Route, Serial: m.nextSerial(), In: first.Origin.AddSlot, ClientPort: first.Origin.AddPort,
		Selection: first.Selection, Established: !first.Releasing,
	}
	for _, position := range r.children(0) {
		if next := t.follower(k, position, func(next *wire.Leg) bool { return next.Origin != nil }); next != nil {
			record.Branches = append(record.Branches, &wire.Branch{Token: next.Key.Token, Choice: next.Origin.Choice, Ack: ackFromRecord(next)})
		}
	}
	if err := m.restoreSource(record); err != nil {
		m.event("unrecovered", k.id, "", err.Error())
	}
}

func (m *Machine) restoreSource(record *wire.Leg) (err error) {
	p := m.lightpaths[record.Key.Id]
	if p == nil {
		stub := &wire.LightpathRecord{Id: record.Key.Id, Request: record.Route.Request, State: wire.LightpathRecord_STATE_STANDING}
		if p, err = m.restoreLightpath(stub); err != nil {
			return err
		}
		m.note(p, "recovered", "", "rebuilt from the neighbours")
	}
	l, err := m.restoreLeg(record)
	if err == nil {
		m.vouchFor(l)
	}
	return err
}

// vouchFor brings a lightpath in line with a source leg that the neighbours have confirmed.
func (m *Machine) vouchFor(l *leg) {
	p := l.owner
	p.fixedAdd, p.dropPorts = l.inlets[0].client.name, m.dropPortsOf(l)
	if l.established && p.state == wire.LightpathRecord_STATE_PENDING {
		m.setState(p, wire.LightpathRecord_STATE_STANDING)
	}
}

// ackFromRecord returns the ACK that a leg sent upstream.
func ackFromRecord(record *wire.Leg) *wire.Ack {
	ack := &wire.Ack{Serial: record.Serial, Choices: []*wire.Choice{{Position: record.Key.Position, Slot: record.In, DropPort: record.ClientPort}}}
	for _, b := range record.Branches {
		if beyond := b.GetAck().GetChoices(); len(beyond) > 0 {
			ack.Choices = append(append(ack.Choices, b.Choice), beyond[1:]...)
			ack.SettleMicros = max(ack.SettleMicros, b.Ack.SettleMicros)
		}
	}
	return ack
}
