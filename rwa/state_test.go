package rwa_test

import (
	"fmt"
	"log"
	"math/rand/v2"
	"reflect"
	"testing"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/rwatest"
)

func ExampleState() {
	net, err := rwa.NewNetwork(8, []rwa.Node{{Name: "A"}, {Name: "B"}}, []rwa.Link{{From: 0, To: 1, Reverse: rwa.NoLink, Fibers: 2}})
	if err != nil {
		log.Fatal(err)
	}
	state := rwa.NewState(net)
	for fiber := range 2 {
		state.Reserve(&rwa.Lightpath{Hops: []rwa.Hop{{Link: 0, Fiber: fiber, Channel: 2, Parent: -1}}})
		fmt.Println(state.Free(0), state.Idle(0))
	}
	// Output:
	// 1-8 15
	// 1-2,4-8 14
}

func TestReleaseUndoesReserveAndSparesClones(t *testing.T) {
	tried := 0
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		state := rwatest.RandomState(r, 3, 3)
		req, before := rwatest.RandomRequest(r, state.Network(), 1), state.Clone()
		rwatest.Exhaust(before, req, func(p *rwa.Lightpath, whole bool) bool {
			if !whole {
				return len(p.Hops) < 3
			}
			tried++
			state.Reserve(p)
			if rwatest.Check(state, req, p) == nil || rwatest.Check(before, req, p) != nil {
				t.Fatalf("seed %d: reserving %+v must change the state and not its clone", seed, p)
			}
			for _, hop := range p.Hops {
				if state.Free(hop.Link).Has(hop.Channel) != (state.FreeFibers(hop.Link, hop.Channel) > 0) {
					t.Fatalf("seed %d: a link disagrees with its fibres", seed)
				}
			}
			if state.Release(p); !reflect.DeepEqual(state, before) {
				t.Fatalf("seed %d: releasing %+v left something behind", seed, p)
			}
			return true
		})
	}
	if tried < 300 {
		t.Errorf("only %d lightpaths", tried)
	}
}
