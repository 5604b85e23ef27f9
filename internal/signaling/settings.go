package signaling

import (
	"slices"

	"example.com/oxc/drivers"
	"example.com/oxc/rwa"
)

// wanted returns what the devices should hold for a leg now. It follows only
// from what is stored, and the ends of all but the selected path stay open.
func (m *Machine) wanted(l *leg) []Setting {
	if !l.stored || l.releasing {
		return nil
	}
	all := m.settings(l)
	if !l.atEnd() {
		return all
	}
	active, lit := l.active(), l.selection > l.key.attempt
	if active && (lit || !l.hasLaser()) {
		return all
	}
	return slices.DeleteFunc(slices.Clone(all), func(s Setting) bool {
		return l.touchesClient(s) && (!active || s.Laser != "")
	})
}

// active tells whether an end leg is on the path with the highest selection.
func (l *leg) active() bool {
	return l.selection > 0 && !slices.ContainsFunc(l.program.legs, func(other *leg) bool {
		return other.stored && other.atEnd() && other.selection > l.selection
	})
}

// hasLaser tells whether a committed leg sends from a client port with a laser.
func (l *leg) hasLaser() bool {
	client := l.inlets[0].client
	return client != nil && client.laser && (l.atSource() || l.duplex())
}

func (l *leg) touchesClient(s Setting) bool {
	name := l.inlets[0].client.name
	return s.Laser == name || s.CrossConnect.In == name || s.CrossConnect.Out == name
}

func (m *Machine) endSettings(l *leg) []Setting {
	return slices.DeleteFunc(slices.Clone(m.settings(l)), func(s Setting) bool { return !l.touchesClient(s) })
}

// settings returns all that a committed leg can put on the devices. The caller must not change it.
func (m *Machine) settings(l *leg) []Setting {
	if l.settings != nil {
		return l.settings
	}
	in := l.inlets[0]
	if in.client != nil && !l.atSource() {
		l.add(m.through(in.port, in.channel, nil, in.client, in.channel)...)
		if l.duplex() {
			l.add(m.through(in.client, in.channel, nil, in.port, in.channel)...)
		}
	}
	for _, b := range l.branches {
		out := b.offer[0]
		line := m.ports.byLink[b.link][out.fiber]
		var converters [2]*port
		copy(converters[:], b.converters)
		l.add(m.through(in.port, in.channel, converters[0], line, out.channel)...)
		if l.duplex() {
			l.add(m.through(line, out.channel, converters[1], in.port, in.channel)...)
		}
	}
	if l.hasLaser() {
		l.add(Setting{Laser: in.client.name, Tuning: drivers.Tuning{Out: m.cfg.Grid.Band(in.channel)}})
	}
	return l.settings
}

func (l *leg) add(settings ...Setting) {
	for _, s := range settings {
		if !slices.Contains(l.settings, s) {
			l.settings = append(l.settings, s)
		}
	}
}

// through returns the settings that carry light from one port to another, by way of a converter if there is one.
func (m *Machine) through(in *port, from rwa.Channel, converter, out *port, to rwa.Channel) []Setting {
	if converter == nil {
		return []Setting{{CrossConnect: m.crossConnect(in, out, from)}}
	}
	return []Setting{
		{CrossConnect: m.crossConnect(in, converter, from)},
		{Laser: converter.name, Tuning: drivers.Tuning{In: m.cfg.Grid.Band(from), Out: m.cfg.Grid.Band(to)}},
		{CrossConnect: m.crossConnect(converter, out, to)},
	}
}
