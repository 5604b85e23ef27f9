package policy

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/rwatest"
)

// network builds an idle network of nodes named A, B, ... from two-way links written
// as "AB", with "=cost", "*fibres" or ":channels" (digits, from 1). Change may alter the nodes.
func network(t testing.TB, channels int, links string, change func(nodes []rwa.Node)) *rwa.State {
	t.Helper()
	var nodes []rwa.Node
	var both []rwa.Link
	for text := range strings.FieldsSeq(links) {
		link := rwa.Link{Name: text[:2], From: node(text[0]), To: node(text[1]), Fibers: 1, Cost: 1, Reverse: rwa.LinkID(len(both) + 1)}
		switch value := text[min(3, len(text)):]; text[2:min(3, len(text))] {
		case "=":
			link.Cost, _ = strconv.ParseFloat(value, 64)
		case "*":
			link.Fibers, _ = strconv.Atoi(value)
		case ":":
			link.Allowed = rwa.NewChannelSet(channels)
			for _, digit := range value {
				link.Allowed.Add(rwa.Channel(digit - '1'))
			}
		}
		back := link
		back.From, back.To, back.Reverse = link.To, link.From, rwa.LinkID(len(both))
		both = append(both, link, back)
		for len(nodes) <= int(max(link.From, link.To)) {
			nodes = append(nodes, rwa.Node{Name: string(rune('A' + len(nodes))), ConversionCost: 1, CanSplit: true})
		}
	}
	if change != nil {
		change(nodes)
	}
	return idle(t, channels, nodes, both)
}

func idle(t testing.TB, channels int, nodes []rwa.Node, links []rwa.Link) *rwa.State {
	t.Helper()
	net, err := rwa.NewNetwork(channels, nodes, links)
	if err != nil {
		t.Fatal(err)
	}
	return rwa.NewState(net)
}

func node(letter byte) rwa.NodeID { return rwa.NodeID(letter - 'A') }

// converters gives each named node a pool.
func converters(names string, count, reach int) func([]rwa.Node) {
	return func(nodes []rwa.Node) {
		for _, letter := range []byte(names) {
			nodes[node(letter)].Converters, nodes[node(letter)].Range = count, reach
		}
	}
}

// request is from the first of some nodes to the others.
func request(names string) *rwa.Request {
	req := &rwa.Request{Source: node(names[0])}
	for _, letter := range []byte(names[1:]) {
		req.Destinations = append(req.Destinations, node(letter))
	}
	return req
}

// take makes channels, counted from 1, busy both ways on the next free fibre of a link.
func take(state *rwa.State, name string, numbers ...int) {
	for id, link := range state.Network().Links {
		for _, number := range numbers {
			if c := rwa.Channel(number - 1); link.Name == name {
				state.Take(rwa.LinkID(id), link.Fibers-state.FreeFibers(rwa.LinkID(id), c), c)
			}
		}
	}
}

// settingsOf reads "route=fixed k=2".
func settingsOf(text string) map[string]string {
	options := map[string]string{}
	for field := range strings.FieldsSeq(text) {
		name, value, _ := strings.Cut(field, "=")
		options[name] = value
	}
	return options
}

func solver(t testing.TB, net *rwa.Network, options string, via ...rwa.NodeID) *Solver {
	t.Helper()
	o, err := Parse(settingsOf(options))
	if err != nil {
		t.Fatal(err)
	}
	o.Via = via
	s, err := New(net, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// solve returns a lightpath that passed the independent check, or else why it is blocked.
func solve(t testing.TB, s *Solver, state *rwa.State, req *rwa.Request) (*rwa.Lightpath, *rwa.Blocked) {
	t.Helper()
	p := &rwa.Lightpath{}
	err := s.Solve(state, req, p)
	if blocked := new(*rwa.Blocked); errors.As(err, blocked) {
		if b := *blocked; b.Link != rwa.NoLink && s.net.Links[b.Link].From != b.Node {
			t.Fatalf("%+v names a link that does not leave its node", b)
		}
		return nil, *blocked
	}
	if err == nil {
		err = rwatest.Check(state, req, p)
	}
	if err == nil && s.maxConverters >= 0 && p.Conversions() > s.maxConverters {
		err = errors.New("it converts too often")
	}
	if err != nil {
		t.Fatalf("%s, %s: %+v: %v", s.config.Route, s.config.Assign, p, err)
	}
	return p, nil
}

// outcome is a lightpath such as "AB1 BC2", or a refusal such as "no-channel at B on BC".
func outcome(t testing.TB, state *rwa.State, options string, req *rwa.Request, via ...rwa.NodeID) string {
	t.Helper()
	net := state.Network()
	p, blocked := solve(t, solver(t, net, options, via...), state, req)
	if blocked != nil {
		return refusal(net, blocked)
	}
	return spell(net, p)
}

func refusal(net *rwa.Network, b *rwa.Blocked) string {
	text := fmt.Sprint(b.Reason, " at ", net.Nodes[b.Node].Name)
	if b.Link != rwa.NoLink {
		text += " on " + net.Links[b.Link].Name
	}
	return text
}

func spell(net *rwa.Network, p *rwa.Lightpath) string {
	var hops []string
	for _, hop := range p.Hops {
		link := net.Links[hop.Link]
		hops = append(hops, fmt.Sprint(net.Nodes[link.From].Name, net.Nodes[link.To].Name, hop.Channel.Number()))
	}
	return strings.Join(hops, " ")
}

func expect[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// randomCase returns the small network of a seed.
func randomCase(seed int) (*rand.Rand, *rwa.State) {
	r := rand.New(rand.NewPCG(uint64(seed), 1))
	return r, rwatest.RandomState(r, 4+r.IntN(3), 2+r.IntN(3))
}
