package lab_test

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/oxc/drivers"
	"example.com/oxc/lab"
	"example.com/oxc/rwa"
)

func parse(t testing.TB, text string) *lab.Lab {
	t.Helper()
	l, err := lab.Parse("f", []byte(text), lab.Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

const triangle = `
version: 1
name: triangle
grid: {channels: 8, first: 191.35THz, spacing: 50GHz}
policy: {route: k-shortest, k: 2}
tls: {dir: pki}
nodes:
  - {name: A, address: "192.0.2.1:7400", poll: 2s, clients: [west, {laser: {driver: itla}}]}
  - name: B
    switch: {driver: polatis}
    converters: {count: 2, range: 1, cost: 5}
  - name: C
    monitor: {}
    converters:
      count: 1
      table: [{from: 1-2, to: [2, 3]}, {from: 1, to: 3, cost: 4}]
links:
  - {from: A, to: B, km: 80, channel-costs: {2-3: 7, 3: 0}}
  - {from: B, to: C, fibers: 2, to-ports: [upper, lower]}
  - {from: A, to: C, oneway: true, cost: 3, channels: [1, 2, 5]}
`

func TestNetwork(t *testing.T) {
	network := parse(t, triangle).Network()
	nodes := []rwa.Node{
		{Name: "A", ConversionCost: 1, CanSplit: true},
		{Name: "B", Converters: 2, Range: 1, ConversionCost: 5},
		{Name: "C", Converters: 1, ConversionCost: 1, CanSplit: true, Conversions: map[rwa.Conversion]float64{
			{From: 0, To: 1}: 1, {From: 0, To: 2}: 4, {From: 1, To: 2}: 1,
		}},
	}
	costs := []float64{1, 7, 0, 1, 1, 1, 1, 1}
	links := []rwa.Link{
		{Name: "A-B", From: 0, To: 1, Reverse: 1, Fibers: 1, Km: 80, Cost: 1, ChannelCosts: costs},
		{Name: "A-B", From: 1, To: 0, Reverse: 0, Fibers: 1, Km: 80, Cost: 1, ChannelCosts: costs},
		{Name: "B-C", From: 1, To: 2, Reverse: 3, Fibers: 2, Cost: 1},
		{Name: "B-C", From: 2, To: 1, Reverse: 2, Fibers: 2, Cost: 1},
		{Name: "A-C", From: 0, To: 2, Reverse: rwa.NoLink, Fibers: 1, Cost: 3, Allowed: rwa.ChannelSet{0b10011}},
	}
	if !reflect.DeepEqual(network.Nodes, nodes) || !reflect.DeepEqual(network.Links, links) || network.Channels != 8 {
		t.Errorf("got %+v", network)
	}
}

func describePorts(site drivers.Site) string {
	var ports []string
	for _, port := range site.Ports {
		ports = append(ports, port.Name+map[[2]bool]string{{true, false}: ":in", {false, true}: ":out"}[[2]bool{port.In, port.Out}])
	}
	return strings.Join(ports, " ")
}

func TestPortsAndDefaultDevices(t *testing.T) {
	l := parse(t, triangle)
	for node, want := range []string{
		"line-B line-C:out west client-2",
		"line-A line-C line-C-2 client-1 client-2 client-3 client-4 client-5 conv-1 conv-2",
		"upper lower line-A:in client-1 client-2 client-3 client-4 conv-1",
	} {
		if got := describePorts(l.Site(rwa.NodeID(node))); got != want {
			t.Errorf("node %d has ports %s, want %s", node, got, want)
		}
	}
	if out, in := l.FiberPorts(3, 1); out != "lower" || in != "line-C-2" {
		t.Errorf("the second fibre from C to B runs from %s to %s", out, in)
	}
	a, b, c := l.Nodes[0], l.Nodes[1], l.Nodes[2]
	got := []string{a.Switch.Driver, b.Converters.Devices[1].Driver, c.Converters.Devices[0].Driver, c.Monitor.Driver}
	if !slices.Equal(got, []string{"openconfig", "itla", "openconfig", "openconfig"}) || a.Switch.Settings.Addressed() {
		t.Errorf("got drivers %v", got)
	}
}

func TestOppositeOneWayLinksMayShareAPort(t *testing.T) {
	l := parse(t, `{nodes: [{name: A}, {name: B}], links: [
		{from: A, to: B, oneway: true, from-ports: p}, {from: B, to: A, oneway: true, to-ports: p}]}`)
	if got := describePorts(l.Site(0)); got != "p client-1" {
		t.Errorf("got %s", got)
	}
}

func TestOverrides(t *testing.T) {
	l, err := lab.Parse("f", []byte(triangle), lab.Overrides{Channels: new(2), Converters: new(3)})
	if err != nil {
		t.Fatal(err)
	}
	for _, node := range l.Nodes {
		if node.Converters.Count != 3 || len(node.Converters.Devices) != 3 {
			t.Errorf("node %s has pool %+v", node.Name, node.Converters)
		}
	}
	if got := l.Network(); got.Channels != 2 || got.Links[4].Allowed.String() != "1-2" || len(got.Nodes[2].Conversions) != 1 {
		t.Errorf("got %+v", got)
	}
	checkRoundTrip(t, l)
	for _, o := range []lab.Overrides{{Channels: new(0)}, {Channels: new(1025)}, {Converters: new(-1)}} {
		if _, err := lab.Load("nsfnet", o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
}

func TestFindNode(t *testing.T) {
	l := parse(t, "nodes: [{name: Malmö}, {name: ab}, {name: AB}, {name: 007}]")
	for name, want := range map[string]string{
		"MALMÖ": "0", "malmo\u0308": "0", "AB": "2", "007": "3",
		"Ab": `node "Ab" is ambiguous: it could be "ab" or "AB"`, "Malmo": `unknown node "Malmo"; did you mean "Malmö"?`,
	} {
		id, err := l.FindNode(name)
		if got := fmt.Sprint(id); err == nil && got != want || err != nil && err.Error() != want {
			t.Errorf("%s: got %d, %v; want %s", name, id, err, want)
		}
	}
}

func TestGridUnits(t *testing.T) {
	want := rwa.Grid{Channels: 96, First: 193_400 * rwa.GHz, Spacing: 100 * rwa.GHz}
	for _, pair := range [][2]string{{"193.4THz", "0.1THz"}, {"193400 GHz", "100000MHz"}, {"193,4 thz", "100ghz"}, {"1550.12nm", "0.8 nm"}} {
		if got := parse(t, "nodes: [{name: A}]\ngrid:\n  first: "+pair[0]+"\n  spacing: "+pair[1]).Grid; got != want {
			t.Errorf("%v: got %+v", pair, got)
		}
	}
}

func TestOtherSpellingsGiveTheSameLab(t *testing.T) {
	want := parse(t, "nodes:\n- name: A\n- name: B\nlinks:\n- {from: A, to: B, km: 80.5}\n- {from: B, to: A, km: 80.5}")
	for _, text := range []string{
		`{"nodes": [{"name": "\u0041"}, {"name": "B"}],` + "\n\t" + `"links": [{"from": "A", "to": "B", "km": 80.5}, {"from": "B", "to": "A", "km": 8.05e1}]}`,
		"\ufeff---\r\nNodes: [{NAME: A}, {Name: B}]\r\nLinks:\r\n- From: a\r\n  To: b\r\n  KM: 80,5\r\n- {from: B, to: A, km: '80.5'}\r\n",
		"nodes: [{name: A}, {name: B}]\nlinks: [&l {from: A, to: B, km: 80.5}, {<<: *l, from: B, to: A}]\n---\n",
	} {
		if got := parse(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%q gave %+v", text, got)
		}
	}
}

func TestBuiltInNetworks(t *testing.T) {
	for name, want := range map[string][2]int{
		"nsfnet": {14, 22}, "line:16": {16, 15}, "Ring:12": {12, 12}, "mesh:10x10": {100, 180}, "mesh:2x3": {6, 7},
		"random:50": {50, 75}, "random:51:7": {51, 76}, "random:2": {2, 1}, "random:3": {3, 3}, "random:4": {4, 6},
	} {
		l := load(t, name)
		network := l.Network()
		reached, queue := map[rwa.NodeID]bool{0: true}, []rwa.NodeID{0}
		for ; len(queue) > 0; queue = queue[1:] {
			for _, link := range network.Out(queue[0]) {
				if to := network.Links[link].To; !reached[to] {
					reached[to], queue = true, append(queue, to)
				}
			}
		}
		if got := [2]int{len(reached), len(l.Links)}; got != want || l.Nodes[want[0]-1].Name != fmt.Sprint(want[0]) {
			t.Errorf("%s: reached nodes and links are %v, want %v", name, got, want)
		}
		if !reflect.DeepEqual(l, load(t, name)) {
			t.Errorf("%s differs from one load to the next", name)
		}
		checkRoundTrip(t, l)
	}
	for _, name := range []string{"ring:2", "line:x", "mesh:10", "mesh:1000x1000", "random:5:x", "line:99999999999"} {
		if _, err := lab.Load(name, lab.Overrides{}); err == nil || errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := lab.Load("nsfent", lab.Overrides{}); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "nsfnet") {
		t.Errorf("got %v", err)
	}
}

// awkwardName draws names that YAML, XML or the default port names could trip over.
var awkwardName = rapid.SampledFrom([]string{
	"A", "A-2", "A-B", "B", "a", "1", "007", "1e3", "null", "~", "yes", "<<", "a: b", "x, y", "#1", "it's", `"q"`, `a\b`,
	"Łódź", "東京/2", "- x", "*", "{}", "&amp;", "2026-01-01", "nodes (", "graph [",
})

func drawLab(t *rapid.T) string {
	names := rapid.SliceOfNDistinct(awkwardName, 2, 5, rapid.ID).Draw(t, "names")
	text := "nodes:\n"
	for _, name := range names {
		text += fmt.Sprintf("- {name: %q, converters: {count: %d}}\n", name, rapid.IntRange(0, 2).Draw(t, "converters"))
	}
	text += "links:\n"
	for i := range rapid.IntRange(1, 8).Draw(t, "links") {
		ends := rapid.Permutation(names).Draw(t, "ends")
		extra := rapid.SampledFrom([]string{"fibers: 3", "oneway: true", "km: 1.125", "cost: 0", "channels: []", "", ""}).Draw(t, "extra")
		if extra == "" && i == 3 {
			extra = fmt.Sprintf("name: %q, from-ports: %q", ends[0]+"-"+ends[1]+"-2", "line-"+ends[1]+"-2")
		}
		text += fmt.Sprintf("- {from: %q, to: %q, %s}\n", ends[0], ends[1], extra)
	}
	return text
}

func TestAnyLabSurvivesWritingAndHasDistinctPorts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, err := lab.Parse("f", []byte(drawLab(t)), lab.Overrides{})
		if err != nil {
			t.Fatal(err)
		}
		checkRoundTrip(t, l)
		exported, err := lab.Parse("f", l.GraphML(), lab.Overrides{})
		if err != nil || outline(exported) != outline(l) {
			t.Fatalf("GraphML gave %v for\n%s", err, l.GraphML())
		}
		ends := map[string]bool{}
		for id, link := range l.Network().Links {
			for fiber := range link.Fibers {
				out, in := l.FiberPorts(rwa.LinkID(id), fiber)
				for _, end := range []string{fmt.Sprint(link.From, " out ", out), fmt.Sprint(link.To, " in ", in)} {
					if ends[end] {
						t.Fatalf("two fibres meet at %s, among %v", end, slices.Sorted(maps.Keys(ends)))
					}
					ends[end] = true
				}
			}
		}
	})
}

func TestEveryKeySurvivesWriting(t *testing.T) { checkRoundTrip(t, parse(t, triangle)) }

func TestRelativePathsHoldInACopyElsewhere(t *testing.T) {
	home, elsewhere := t.TempDir(), filepath.Join(t.TempDir(), "copy.yaml")
	for text, want := range map[string]string{
		"{tls: {dir: pki}, nodes: [{name: A}]}":                    home,
		"{dir: rack, nodes: [{name: A, store: a.db}]}":             filepath.Join(home, "rack"),
		"nodes: [{name: A, switch: {driver: sample, address: x}}]": home,
		"nodes: [{name: A}]":                                       filepath.Dir(elsewhere),
	} {
		l, err := lab.Parse(filepath.Join(home, "lab.yaml"), []byte(text), lab.Overrides{})
		if err != nil {
			t.Fatal(err)
		}
		checkRoundTrip(t, l)
		written, err := l.MarshalFor(elsewhere)
		if err != nil {
			t.Fatal(err)
		}
		if copied, err := lab.Parse(elsewhere, written, lab.Overrides{}); err != nil || copied.Dir != want {
			t.Errorf("%s: got %v from\n%s\nwant paths from %s", text, err, written, want)
		}
	}
}
