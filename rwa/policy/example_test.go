package policy_test

import (
	"fmt"
	"log"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/policy"
)

// line is A -> B -> C with four channels and a converter at B.
func line() *rwa.Network {
	net, err := rwa.NewNetwork(4,
		[]rwa.Node{{Name: "A"}, {Name: "B", Converters: 1, ConversionCost: 5}, {Name: "C"}},
		[]rwa.Link{
			{Name: "A-B", From: 0, To: 1, Reverse: rwa.NoLink, Fibers: 1, Cost: 1},
			{Name: "B-C", From: 1, To: 2, Reverse: rwa.NoLink, Fibers: 1, Cost: 1},
		})
	if err != nil {
		log.Fatal(err)
	}
	return net
}

func Example() {
	net := line()
	solver, err := policy.New(net, policy.Options{Route: "semilightpath"})
	if err != nil {
		log.Fatal(err)
	}
	state := rwa.NewState(net)
	state.Take(0, 0, 0)
	state.Take(1, 0, 1)

	var path rwa.Lightpath
	request := &rwa.Request{Source: 0, Destinations: []rwa.NodeID{2}}
	for err = solver.Solve(state, request, &path); err == nil; err = solver.Solve(state, request, &path) {
		fmt.Println("channels", path.Hops[0].Channel.Number(), path.Hops[1].Channel.Number(), "cost", solver.Cost(&path))
		state.Reserve(&path)
	}
	fmt.Println(err)
	// Output:
	// channels 3 3 cost 2
	// channels 4 4 cost 2
	// channels 2 1 cost 7
	// blocked: no-channel
}
