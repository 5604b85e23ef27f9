package finisar

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"example.com/oxc/drivers"
	"example.com/oxc/rwa"
)

// edit is a change to one module, worked out against its table.
type edit struct {
	// define has the commands that set up the channel plan, if it is needed.
	define []string
	// writes has the new route of each channel that changes, and causes the cross-connects behind it.
	writes  map[int]route
	causes  map[int][]drivers.CrossConnect
	refused drivers.Failures
}

func (m *module) edit(t table, change drivers.Change) edit {
	e := edit{writes: map[int]route{}, causes: map[int][]drivers.CrossConnect{}, refused: drivers.Failures{}}
	if t.liveCount() == 0 && slices.ContainsFunc(change.Add, func(x drivers.CrossConnect) bool { return m.needsPlan(t, x) }) {
		e.define, t.bands = m.spectrum.plan()
	}
	after := table{bands: t.bands, routes: maps.Clone(t.routes)}
	for _, x := range change.Remove {
		channel, defined := after.channelAt(x.Band)
		if r, live := after.live(channel); defined && live && m.inputName(r.port) == x.In {
			after.routes[channel] = blocked(channel)
			e.causes[channel] = append(e.causes[channel], x)
		}
	}
	for _, x := range change.Add {
		r, err := m.routeFor(after, x)
		if err != nil {
			e.refused[x] = err
			continue
		}
		after.routes[r.channel] = r
		e.causes[r.channel] = append(e.causes[r.channel], x)
	}
	for channel := range e.causes {
		if r := after.routes[channel]; !t.holds(r) {
			e.writes[channel] = r
		}
	}
	return e
}

// needsPlan tells whether our plan would give x a channel that the module lacks.
func (m *module) needsPlan(t table, x drivers.CrossConnect) bool {
	_, defined := t.channelAt(x.Band)
	_, onGrid := m.spectrum.grid.Channel(x.Band)
	return !defined && onGrid && m.inputs[x.In] != 0
}

// holds tells whether a channel is routed as r, whatever its attenuation.
func (t table) holds(r route) bool {
	now, live := t.live(r.channel)
	return live == r.lit() && (!live || now.port == r.port)
}

func (m *module) routeFor(t table, x drivers.CrossConnect) (route, error) {
	port := m.inputs[x.In]
	if port == 0 {
		return route{}, fmt.Errorf("%s is not wired to the WSS of %s", x.In, x.Out)
	}
	channel, defined := t.channelAt(x.Band)
	if r, live := t.live(channel); defined && live && r.port == port {
		return r, nil
	}
	for _, r := range t.routes {
		// A converter's receiver takes in every channel at once.
		if r.lit() && (t.bands[r.channel].Overlaps(x.Band) || m.out.Kind == drivers.ConverterPort) {
			return route{}, fmt.Errorf("%w: %s", drivers.ErrOccupied, m.crossConnect(t, r))
		}
	}
	if defined {
		return route{channel, port, m.attenuation(x.Band)}, nil
	}
	if _, onGrid := m.spectrum.grid.Channel(x.Band); !onGrid {
		return route{}, errors.New("the band is not a channel of the lab's grid")
	}
	return route{}, errors.New("the WSS has no such channel, and its plan cannot be redefined while other channels are live")
}

func (m *module) attenuation(band rwa.Band) float64 {
	if c, onGrid := m.spectrum.grid.Channel(band); onGrid {
		if dB, given := m.ChannelAttenuation[c.Number()]; given {
			return dB
		}
	}
	return m.Attenuation
}

// routing returns the commands that make the writes: one, unless batch is set or the module stages.
func (e edit) routing(staged bool, batch int) []string {
	if len(e.writes) == 0 {
		return nil
	}
	// Blocks go first, in case the list is cut into batches.
	var blocks, routes []route
	for _, channel := range slices.Sorted(maps.Keys(e.writes)) {
		if r := e.writes[channel]; r.lit() || batch == 0 {
			routes = append(routes, r)
		} else {
			blocks = append(blocks, r)
		}
	}
	if batch == 0 {
		batch = len(routes)
	}
	verb, commit := "UCA ", []string(nil)
	if staged {
		verb, commit = "URA ", []string{"RSW"}
	}
	var commands []string
	for part := range slices.Chunk(append(blocks, routes...), batch) {
		commands = append(commands, verb+formatList(part))
	}
	return append(commands, commit...)
}

// undone returns the cross-connects whose channels are not yet as written.
func (e edit) undone(t table) []drivers.CrossConnect {
	var left []drivers.CrossConnect
	for channel, r := range e.writes {
		if !t.holds(r) {
			left = append(left, e.causes[channel]...)
		}
	}
	return left
}
