package distributed

import (
	"fmt"
	"testing"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/policy"
	"example.com/oxc/rwa/rwatest"
)

// Each node can shift one channel once, so every short way across the grid overdraws another pool.
func TestRoundsAreBounded(t *testing.T) {
	const size, channels = 13, 16
	var nodes []rwa.Node
	var links []rwa.Link
	for i := range rwa.NodeID(size) {
		nodes = append(nodes, rwa.Node{Name: fmt.Sprint(i), Converters: 1, Range: 1, ConversionCost: 1})
		for _, step := range []rwa.NodeID{1, 5, size - 1, size - 5} {
			links = append(links, rwa.Link{From: i, To: (i + step) % size, Reverse: rwa.NoLink, Fibers: 1, Cost: 1})
		}
	}
	net, err := rwa.NewNetwork(channels, nodes, links)
	if err != nil {
		t.Fatal(err)
	}
	for shift, possible := range map[int]bool{7: true, channels - 1: false} {
		state, req := rwa.NewState(net), between(0, 6)
		req.AddChannels, req.DropChannels = rwa.ChannelSet{1}, rwa.ChannelSet{1 << shift}
		got, err := Run(state, policy.Options{Route: "distributed"}, req)
		if err == nil && got.Lightpath != nil {
			err = rwatest.Check(state, req, got.Lightpath)
		}
		if err != nil || possible != (got.Lightpath != nil) {
			t.Errorf("a shift of %d: %+v, %v", shift, got, err)
		}
	}
}
