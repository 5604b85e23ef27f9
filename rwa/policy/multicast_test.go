package policy

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/rwatest"
)

// fewestConverters tries every channel on every hop of a tree. It returns -1 if none of that is valid.
func fewestConverters(state *rwa.State, req *rwa.Request, tree []rwa.Hop, split bool) int {
	p := &rwa.Lightpath{Source: req.Source, Destinations: req.Destinations, Hops: slices.Clone(tree)}
	fewest := -1
	var try func(i int, sent rwa.Channel, used int)
	try = func(i int, sent rwa.Channel, used int) {
		if fewest >= 0 && used >= fewest {
			return
		}
		if i == len(tree) {
			if rwatest.Check(state, req, p) == nil {
				fewest = used
			}
			return
		}
		hop, in := &p.Hops[i], sent
		if hop.Parent >= 0 {
			in = p.Hops[hop.Parent].Channel
		}
		for c := range state.Free(hop.Link).All() {
			for hop.Channel, hop.Fiber = c, 0; !state.FreeOnFiber(hop.Link, hop.Fiber).Has(c); {
				hop.Fiber++
			}
			sharer := slices.IndexFunc(p.Hops[:i], func(h rwa.Hop) bool { return h.Parent == hop.Parent && h.Channel == c })
			if hop.Converter = used + 1; c == in {
				hop.Converter = 0
			} else if split && sharer >= 0 {
				hop.Converter = p.Hops[sharer].Converter
			}
			try(i+1, sent, max(used, hop.Converter))
		}
	}
	for sent := range rwa.Channel(state.Network().Channels) {
		try(0, sent, 0)
	}
	return fewest
}

// anyLightTree tries every way to give each node one link in, or none.
func anyLightTree(state *rwa.State, req *rwa.Request, split bool, chosen []rwa.LinkID, next rwa.NodeID) bool {
	net := state.Network()
	if int(next) < len(net.Nodes) {
		return !slices.Contains(req.Destinations, next) && anyLightTree(state, req, split, chosen, next+1) ||
			next != req.Source && slices.ContainsFunc(net.In(next), func(link rwa.LinkID) bool {
				return anyLightTree(state, req, split, append(chosen, link), next+1)
			})
	}
	var tree []rwa.Hop
	for parent := -1; parent < len(tree); parent++ {
		at := req.Source
		if parent >= 0 {
			at = net.Links[tree[parent].Link].To
		}
		for _, link := range chosen {
			if net.Links[link].From == at {
				tree = append(tree, rwa.Hop{Link: link, Parent: parent})
			}
		}
	}
	return len(tree) == len(chosen) && fewestConverters(state, req, tree, split) >= 0
}

func TestLightTreesEqualExhaustiveSearch(t *testing.T) {
	reasons, converted := map[rwa.Reason]int{}, 0
	for seed := range 3000 / thinning {
		r, state := randomCase(seed)
		req, split := rwatest.RandomRequest(r, state.Network(), 2+r.IntN(2)), seed%2 == 0
		options := fmt.Sprint("converter-model=", []string{"split", "no-split"}[seed%2], " tree=", []string{"steiner", "shortest-paths"}[seed/2%2])
		p, blocked := solve(t, solver(t, state.Network(), options), state, req)
		if blocked != nil {
			if reasons[blocked.Reason]++; anyLightTree(state, req, split, nil, 0) {
				t.Fatalf("seed %d: %+v, but a light-tree exists", seed, blocked)
			}
			continue
		}
		converted += min(1, p.Conversions())
		if want := fewestConverters(state, req, p.Hops, split); p.Conversions() != want {
			t.Fatalf("seed %d: %+v, but %d converters are enough", seed, p, want)
		}
	}
	if converted < 100/thinning || reasons[rwa.NoSplitter] < 20/thinning || reasons[rwa.NoConverter] < 20/thinning {
		t.Errorf("%d converted trees and the refusals %v prove little", converted, reasons)
	}
}

// star has a source A, a hub B and leaves on random channels, some behind a second converter.
func star(t *testing.T, r *rand.Rand, branches int) (*rwa.State, *rwa.Request) {
	some := func() string { return fmt.Sprintf(":%d%d ", 1+r.IntN(4), 1+r.IntN(4)) }
	links, names, relays := "AB"+some(), "A", ""
	for next := 'C'; len(names) <= branches; next++ {
		if links += "B" + string(next) + some(); len(relays) < 2 {
			relays, links, next = relays+string(next), links+string(next)+string(next+1)+some(), next+1
		}
		names += string(next)
	}
	return network(t, 4, links, func(nodes []rwa.Node) {
		converters(relays, 1, 0)(nodes)
		converters("B", 1+r.IntN(4), r.IntN(3))(nodes)
	}), request(names)
}

func TestForksAreExactWhenSmallAndValidWhenLarge(t *testing.T) {
	for _, branches := range []int{4, 6, 8} {
		lit, optimal := 0, 0
		for seed := range 150 / thinning {
			state, req := star(t, rand.New(rand.NewPCG(uint64(seed), 2)), branches)
			whole := rwa.Lightpath{}
			for id := 0; id < len(state.Network().Links); id += 2 {
				from := state.Network().Links[id].From
				whole.Hops = append(whole.Hops, rwa.Hop{Link: rwa.LinkID(id), Parent: int(from) - 1})
			}
			want, got := fewestConverters(state, req, whole.Hops, true), -1
			if p, _ := solve(t, solver(t, state.Network(), "route=fixed"), state, req); p != nil {
				got = p.Conversions()
			}
			if branches <= 6 && got != want {
				t.Fatalf("%d branches, seed %d: %d converters, want %d", branches, seed, got, want)
			}
			if lit += min(1, want+1); want >= 0 && got == want {
				optimal++
			}
		}
		if lit < 40/thinning || optimal < lit*8/10 {
			t.Errorf("%d branches: optimal on %d of the %d stars that can be lit", branches, optimal, lit)
		}
	}
}

func TestTrees(t *testing.T) {
	cannotSplit := func(names string) func([]rwa.Node) {
		return func(nodes []rwa.Node) {
			for _, letter := range []byte(names) {
				nodes[node(letter)].CanSplit = false
			}
		}
	}
	for _, c := range []struct {
		links, options, request string
		change                  func([]rwa.Node)
		want                    string
	}{
		{"AB=3 AC=3 BC", "", "ABC", nil, "AB1 AC1"},
		{"AB=3 AC=3 BC", "tree=steiner", "ABC", nil, "AB1 BC1"},
		{"AB BC", "", "ABC", cannotSplit("B"), "no-splitter at B on BC"},
		{"AB BC BD", "", "ACD", cannotSplit("B"), "no-splitter at B on BD"},
		{"AB BC BD AE=5 EC ED", "", "ACD", cannotSplit("ABCD"), "AE1 EC1 ED1"},
		{"AB:1 BC:2 BD:2", "", "ACD", converters("B", 1, 0), "AB1 BC2 BD2"},
		{"AB:1 BC:2 BD:2", "converter-model=no-split", "ACD", converters("B", 1, 0), "no-converter at B on BD"},
		{"AB:1 BC:2 BD:2", "converter-model=no-split max-conversions=1", "ACD", converters("B", 2, 0), "conversion-limit at B on BD"},
		{"AB:1 AC:2 BC", "", "ABC", nil, "AB1 BC1"},
		{"AB:1 AC:2 BC", "route=fixed", "ABC", nil, "no-converter at A on AC"},
		{"AB:1 AC:2", "", "ABC", converters("A", 1, 0), "AB1 AC2"},
		{"AB CD", "", "ABC", nil, "no-route at A"},
	} {
		expect(t, fmt.Sprint(c.links, " ", c.options), outcome(t, network(t, 2, c.links, c.change), c.options, request(c.request)), c.want)
	}
}
