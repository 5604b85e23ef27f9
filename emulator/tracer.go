package emulator

import (
	"fmt"
	"slices"
)

type place struct{ node, port string }

// beam is a signal on an output of a switch.
type beam struct {
	place
	band   Band
	origin string // the signal, in words
	parent *beam  // where it came from; nil at the source
}

// tracer follows signals one after another, and remembers the outputs that they use.
type tracer struct {
	Trace
	net    *Network
	views  map[string]*view
	fibers map[place]*Fiber
	beams  map[place][]*beam

	signal *Signal
	origin string
}

func newTracer(n *Network, views []*view) *tracer {
	t := &tracer{
		Trace: Trace{Signals: []Signal{}, Faults: []Finding{}},
		net:   n, views: map[string]*view{}, fibers: map[place]*Fiber{}, beams: map[place][]*beam{},
	}
	for _, v := range views {
		t.views[v.Name] = v
	}
	for i, f := range n.Fibers {
		t.fibers[place{f.From, f.Out}] = &n.Fibers[i]
	}
	return t
}

func (t *tracer) follow(v *view, port string, band Band) {
	t.signal = &Signal{Source: v.Name, SourcePort: port, Destinations: []string{}, DestinationPorts: []string{}, Hops: []Hop{}}
	t.origin = fmt.Sprintf("the signal from %s %s on %s", v.Name, port, t.describe(band.centre()))
	t.enter(v, port, band, nil)
	t.Signals = append(t.Signals, *t.signal)
}

// enter takes the signal into a switch.
func (t *tracer) enter(v *view, port string, band Band, from *beam) {
	if v.routes == nil {
		t.lose(v)
		return
	}
	var outputs []string
	for _, route := range v.routes[port] {
		if route.Band.passes(band) && !slices.Contains(outputs, route.Out) {
			outputs = append(outputs, route.Out)
		}
	}
	if outputs == nil {
		t.report(DeadEnd, place{v.Name, port}, "finds no cross-connect for %s", t.describe(band.centre()))
	}
	for _, out := range outputs {
		t.leave(v, &beam{place{v.Name, out}, band, t.origin, from})
	}
}

// leave takes the signal out of a switch, into whatever is plugged in there.
func (t *tracer) leave(v *view, b *beam) {
	converter := slices.IndexFunc(v.Converters, func(c Converter) bool { return c.Port == b.port })
	if !t.occupy(b, converter >= 0) {
		return
	}
	switch fiber := t.fibers[b.place]; {
	case fiber != nil:
		t.travel(fiber, b)
	case converter >= 0:
		t.convert(v, v.Converters[converter], b)
	case slices.ContainsFunc(v.Clients, func(c Client) bool { return c.Port == b.port }):
		t.signal.Destinations = append(t.signal.Destinations, b.node)
		t.signal.DestinationPorts = append(t.signal.DestinationPorts, b.port)
	default:
		t.report(DeadEnd, b.place, "leaves by a port with nothing plugged in")
	}
}

// occupy records a beam on its output, and tells whether the signal is new there.
// An exclusive output takes one signal in all, rather than one on each band.
func (t *tracer) occupy(b *beam, exclusive bool) bool {
	for earlier := b.parent; earlier != nil; earlier = earlier.parent {
		if earlier.place == b.place && earlier.band == b.band {
			t.report(Loop, b.place, "comes round again")
			return false
		}
	}
	for _, other := range t.beams[b.place] {
		if exclusive || other.band.overlaps(b.band) {
			t.report(Collision, b.place, "meets %s", other.origin)
			if other.origin == b.origin {
				return false
			}
		}
	}
	t.beams[b.place] = append(t.beams[b.place], b)
	return true
}

func (t *tracer) travel(f *Fiber, b *beam) {
	next, centre := t.views[f.To], b.band.centre()
	switch {
	case next == nil:
		t.report(DeadEnd, b.place, "enters a fibre to the unknown node %s", f.To)
	case !next.Sensor.Lit(f.In):
		t.report(CutFiber, b.place, "ends at the cut between %s and %s (link %s, fibre %d)", f.From, f.To, f.Link, f.Number)
	default:
		t.signal.Hops = append(t.signal.Hops, Hop{f.From, f.To, f.Link, f.Number, t.channel(centre), terahertz(centre)})
		t.enter(next, f.In, b.band, b)
	}
}

func (t *tracer) convert(v *view, c Converter, b *beam) {
	tuning, observed := v.tunings[c.Port]
	in := b.band.centre()
	switch {
	case !observed:
		t.lose(v)
	case tuning.Out == 0:
		t.report(DeadEnd, b.place, "reaches a converter whose laser is off")
	case !tuning.Broadband && !around(tuning.In, t.net.Spacing).passes(b.band):
		t.report(DeadEnd, b.place, "reaches a converter that is not tuned to receive %s", t.describe(in))
	case c.Converts != nil && !c.Converts(in, tuning.Out):
		t.report(DeadEnd, b.place, "reaches a converter that cannot turn %s into %s", t.describe(in), t.describe(tuning.Out))
	default:
		t.signal.Conversions++
		t.enter(v, c.Port, around(tuning.Out, t.net.Spacing), b)
	}
}

// lose notes that the signal cannot be followed beyond a node.
func (t *tracer) lose(v *view) {
	if !slices.Contains(t.signal.Unobserved, v.Name) {
		t.signal.Unobserved = append(t.signal.Unobserved, v.Name)
	}
}

func (t *tracer) report(kind FindingKind, at place, format string, args ...any) {
	finding := Finding{Kind: kind, Node: at.node, Port: at.port}
	finding.Message = fmt.Sprintf("at %s %s, %s %s", at.node, at.port, t.origin, fmt.Sprintf(format, args...))
	if fiber := t.fibers[at]; fiber != nil {
		finding.Link = fiber.Link
	}
	t.Faults = append(t.Faults, finding)
}

func (t *tracer) channel(centre int64) int {
	offset := centre - t.net.First
	if t.net.Spacing <= 0 || offset < 0 || offset%t.net.Spacing != 0 {
		return 0
	}
	return int(offset/t.net.Spacing) + 1
}

func (t *tracer) describe(centre int64) string {
	if channel := t.channel(centre); channel != 0 {
		return fmt.Sprintf("channel %d", channel)
	}
	return fmt.Sprintf("%g THz", terahertz(centre))
}

func terahertz(mhz int64) float64 { return float64(mhz) / 1e6 }
