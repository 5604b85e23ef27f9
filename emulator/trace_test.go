package emulator_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"example.com/oxc/emulator"
)

const first, spacing = 191_350_000, 50_000

func centre(channel int64) int64 { return first + (channel-1)*spacing }

func band(channel int64) emulator.Band {
	return emulator.Band{Low: centre(channel) - spacing/2, High: centre(channel) + spacing/2}
}

func fixed(routes ...emulator.Route) emulator.Switch {
	return emulator.SwitchFunc(func(context.Context) ([]emulator.Route, error) { return routes, nil })
}

func tuned(tuning emulator.Tuning) emulator.Laser {
	return emulator.LaserFunc(func(context.Context) (emulator.Tuning, error) { return tuning, nil })
}

// triangle has the nodes A, B and C. A line port is named after its neighbour,
// x and y are clients, and v converts channel 1 to 2. A route reads "NODE IN OUT CHANNEL".
func triangle(routes string) *emulator.Network {
	tables := map[string][]emulator.Route{}
	for text := range strings.SplitSeq(routes, ",") {
		var node, in, out string
		var channel int64
		if _, err := fmt.Sscan(text, &node, &in, &out, &channel); err != nil {
			panic(err)
		}
		tables[node] = append(tables[node], emulator.Route{In: in, Out: out, Band: band(channel)})
	}
	n := &emulator.Network{First: first, Spacing: spacing}
	names := []string{"A", "B", "C"}
	for _, name := range names {
		n.Nodes = append(n.Nodes, &emulator.Node{
			Name: name, Switch: fixed(tables[name]...), Clients: []emulator.Client{{Port: "x"}, {Port: "y"}},
			Converters: []emulator.Converter{{Port: "v", Laser: tuned(emulator.Tuning{In: centre(1), Out: centre(2)})}},
		})
		for _, far := range names {
			if far != name {
				n.Fibers = append(n.Fibers, emulator.Fiber{Link: name + far, Number: 1, From: name, Out: far, To: far, In: name})
			}
		}
	}
	return n
}

func summary(trace emulator.Trace) string {
	var parts []string
	for _, signal := range trace.Signals {
		text := signal.Source
		for _, hop := range signal.Hops {
			text += fmt.Sprintf(" %s%d", hop.Link, hop.Channel)
		}
		parts = append(parts, text+" to "+strings.Join(signal.Destinations, "")+strings.Repeat("?", len(signal.Unobserved)))
	}
	for _, fault := range trace.Faults {
		parts = append(parts, fmt.Sprintf("%s at %s %s", fault.Kind, fault.Node, fault.Port))
	}
	return strings.Join(parts, "; ")
}

func TestTrace(t *testing.T) {
	const converted = "A x B 1, B A v 1, B v C 2, C B x 2"
	converter := func(tuning emulator.Tuning) func(*emulator.Network) {
		return func(n *emulator.Network) { n.Nodes[1].Converters[0].Laser = tuned(tuning) }
	}
	laser := func(out int64) func(*emulator.Network) {
		return func(n *emulator.Network) { n.Nodes[0].Clients[0].Laser = tuned(emulator.Tuning{Out: out}) }
	}
	unreadable := emulator.LaserFunc(func(context.Context) (emulator.Tuning, error) { return emulator.Tuning{}, errors.New("busy") })
	for _, test := range []struct {
		name, routes, want string
		change             func(*emulator.Network)
	}{
		{"tree", "A x B 1, B A x 1, B A C 1, C B y 1", "A AB1 BC1 to CB", nil},
		{"two channels", "A x B 2, A x B 1, B A x 1, B A x 2", "A AB1 to B; A AB2 to B", nil},
		{"unlit backup", "B A C 1, C B x 1", "", nil},
		{"dead end", "A x B 1, B A x 2", "A AB1 to ; dead-end at B A", nil},
		{"unplugged", "A x z 1", "A to ; dead-end at A z", nil},
		{"collision", "A x B 1, A y B 1, B A x 1", "A AB1 to B; A AB1 to B; collision at A B; collision at B x", nil},
		{"tree meets itself", "A x B 1, A x C 1, B A C 1, C A x 1, C B x 1", "A AB1 BC1 AC1 to C; collision at C x", nil},
		{"loop", "A x B 1, B A C 1, C B A 1, A C B 1", "A AB1 BC1 CA1 to ; loop at A B", nil},
		{"node passed twice", "A x B 1, B A v 1, B v A 2, A B C 2, C A x 2", "A AB1 BA2 AC2 to C", nil},
		{"converted", converted, "A AB1 BC2 to C", nil},
		{"converter off", converted, "A AB1 to ; dead-end at B v", converter(emulator.Tuning{In: centre(1)})},
		{"converter mistuned", converted, "A AB1 to ; dead-end at B v", converter(emulator.Tuning{In: centre(3), Out: centre(2)})},
		{"converter broadband", converted, "A AB1 BC2 to C", converter(emulator.Tuning{Broadband: true, Out: centre(2)})},
		{"converter shared", "A x v 1, A y v 3, A v x 2", "A to A; A to ; collision at A v; dead-end at A v", nil},
		{"laser on", "A x B 1, A x B 2, B A x 2", "A AB2 to B", laser(centre(2))},
		{"laser off", converted, "", laser(0)},
		{"cut", converted, "A AB1 to ; cut at B C", func(n *emulator.Network) { _ = n.Cut("C", "B") }},
		{"repaired", converted, "A AB1 BC2 to C", func(n *emulator.Network) { _, _ = n.Cut("C", "B"), n.Repair("B", "C") }},
		{"switch not observed", converted, "A AB1 to ?", func(n *emulator.Network) { n.Nodes[1].Switch = nil }},
		{"laser not observed", converted, "A AB1 to ?", func(n *emulator.Network) { n.Nodes[1].Converters[0].Laser = unreadable }},
	} {
		n := triangle(test.routes)
		if test.change != nil {
			test.change(n)
		}
		if trace, err := n.Trace(t.Context()); err != nil || summary(trace) != test.want {
			t.Errorf("%s: got %q, %v; want %q", test.name, summary(trace), err, test.want)
		}
	}
}

func TestMultiplexersFilterAFibreSwitch(t *testing.T) {
	patch := func(in, out string) emulator.Route {
		return emulator.Route{In: in, Out: out, Band: emulator.Broadband()}
	}
	routes, _ := emulator.Boxes{{
		Switch: fixed(patch("1", "5"), patch("2", "6"), patch("3", "7"), patch("4", "5")),
		In:     map[string]emulator.Cord{"1": {Port: "east", Band: band(1)}, "2": {Port: "east", Band: band(2)}, "3": {Port: "x"}},
		Out:    map[string]emulator.Cord{"5": {Port: "west", Band: band(1)}, "6": {Port: "west", Band: band(3)}, "7": {Port: "west", Band: band(2)}},
	}}.Routes(t.Context())
	if want := []emulator.Route{{In: "east", Out: "west", Band: band(1)}, {In: "x", Out: "west", Band: band(2)}}; fmt.Sprint(routes) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", routes, want)
	}
}

func ExampleNetwork_Trace() {
	channel := emulator.Band{Low: 193_075_000, High: 193_125_000}
	routing := func(in, out string) emulator.SwitchFunc {
		return func(context.Context) ([]emulator.Route, error) {
			return []emulator.Route{{In: in, Out: out, Band: channel}}, nil
		}
	}
	clients := []emulator.Client{{Port: "client"}}
	network := emulator.Network{
		First: 193_100_000, Spacing: 50_000,
		Nodes: []*emulator.Node{
			{Name: "A", Switch: routing("client", "east"), Clients: clients},
			{Name: "B", Switch: routing("west", "client"), Clients: clients},
		},
		Fibers: []emulator.Fiber{{Link: "A-B", Number: 1, From: "A", Out: "east", To: "B", In: "west"}},
	}
	trace, _ := network.Trace(context.Background())
	fmt.Println(trace.Signals[0].Destinations)

	_ = network.Cut("A", "B")
	trace, _ = network.Trace(context.Background())
	fmt.Println(trace.Faults[0].Message)
	// Output:
	// [B]
	// at A east, the signal from A client on channel 1 ends at the cut between A and B (link A-B, fibre 1)
}
