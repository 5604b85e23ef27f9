package distributed

import (
	"errors"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/policy"
)

// Run searches with a machine for each node, in memory, delivering messages in the order they were sent.
func Run(state *rwa.State, o policy.Options, req *rwa.Request) (Result, error) {
	type letter struct {
		from rwa.NodeID
		Envelope
	}
	machines := map[rwa.NodeID]*Machine{}
	machine := func(node rwa.NodeID) *Machine {
		if machines[node] == nil {
			machines[node] = New(state.Network(), node, 0)
		}
		return machines[node]
	}
	at, err := req.Source, machine(req.Source).Start("", o, req, state)
	for queue := []letter{}; err == nil; queue = queue[1:] {
		outbox, results := machine(at).Drain()
		if len(results) > 0 {
			return results[0], nil
		}
		for _, envelope := range outbox {
			queue = append(queue, letter{at, envelope})
		}
		if len(queue) == 0 {
			return Result{}, errors.New("the distributed search stalled")
		}
		at, err = queue[0].To, machine(queue[0].To).Step(queue[0].from, queue[0].Message, state)
	}
	return Result{}, err
}
