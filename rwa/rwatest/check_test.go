package rwatest_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/rwatest"
)

// fork is A -> B, and from B to C and to D. One converter at B feeds both branches.
func fork() (*rwa.State, *rwa.Request, *rwa.Lightpath) {
	link := func(from, to rwa.NodeID) rwa.Link {
		return rwa.Link{From: from, To: to, Reverse: rwa.NoLink, Fibers: 1}
	}
	net, err := rwa.NewNetwork(3,
		[]rwa.Node{{Name: "A"}, {Name: "B", Converters: 1, Range: 1, CanSplit: true}, {Name: "C"}, {Name: "D"}},
		[]rwa.Link{link(0, 1), link(1, 2), link(1, 3)})
	if err != nil {
		panic(err)
	}
	ends := []rwa.NodeID{2, 3}
	return rwa.NewState(net), &rwa.Request{Destinations: ends}, &rwa.Lightpath{Destinations: slices.Clone(ends), Hops: []rwa.Hop{
		{Link: 0, Parent: -1}, {Link: 1, Channel: 1, Converter: 1}, {Link: 2, Channel: 1, Converter: 1},
	}}
}

func ExampleCheck() {
	state, request, tree := fork()
	fmt.Println(rwatest.Check(state, request, tree))
	state.Network().Nodes[1].CanSplit = false
	fmt.Println(rwatest.Check(state, request, tree))
	// Output:
	// <nil>
	// the light of hop 0 has 2 outputs at node 1
}

func TestCheckFindsEachFault(t *testing.T) {
	type (
		s = *rwa.State
		r = *rwa.Request
		p = *rwa.Lightpath
	)
	for want, spoil := range map[string]func(s, r, p){
		"not asked for":       func(_ s, _ r, p p) { p.Destinations[0] = 1 },
		"unconverted":         func(_ s, _ r, p p) { p.Hops = nil },
		"no such link":        func(_ s, _ r, p p) { p.Hops[1].Fiber = 1 },
		"its light is at":     func(_ s, _ r, p p) { p.Hops[2].Parent = 1 },
		"not free on link 2":  func(s s, _ r, _ p) { s.Take(2, 0, 1) },
		"not free on link 1":  func(_ s, _ r, p p) { p.Hops[2].Link = 1 },
		"one-way":             func(_ s, r r, p p) { r.Duplex, p.Duplex = true, true },
		"without a converter": func(_ s, _ r, p p) { p.Hops[1].Converter = 0 },
		"channel 1 to 3":      func(_ s, _ r, p p) { p.Hops[1].Channel = 2 },
		"channel 1 to 2":      func(_ s, _ r, p p) { p.Hops[2].Converter = 2 },
		"shares a converter":  func(_ s, _ r, p p) { p.Hops[2].Channel = 2 },
		"numbered 2":          func(_ s, _ r, p p) { p.Hops[1].Converter, p.Hops[2].Converter = 2, 2 },
		"cannot send":         func(_ s, r r, _ p) { r.AddChannels = rwa.ChannelSet{2} },
		"node 2 gets no":      func(_ s, r r, _ p) { r.DropChannels = rwa.ChannelSet{1} },
		"node 3 gets no":      func(_ s, _ r, p p) { p.Hops = p.Hops[:2] },
		"has 0 outputs":       func(_ s, r r, p p) { r.Destinations, p.Destinations = r.Destinations[:1], p.Destinations[:1] },
	} {
		state, request, tree := fork()
		spoil(state, request, tree)
		if err := rwatest.Check(state, request, tree); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}
