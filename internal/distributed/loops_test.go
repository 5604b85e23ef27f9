package distributed

import (
	"fmt"
	"testing"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/policy"
	"example.com/oxc/rwa/rwatest"
)

// circulant has 13 nodes of degree 4, each of which can shift one signal by one channel.
func circulant(t *testing.T, channels int) *rwa.State {
	const size = 13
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
	return rwa.NewState(net)
}

// Every short way across the grid overdraws another pool.
func TestRoundsAreBounded(t *testing.T) {
	const channels = 14
	for shift, possible := range map[int]bool{7: true, channels - 1: false} {
		state, req := circulant(t, channels), between(0, 6)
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

func TestAWideGridCostsNoMoreMessages(t *testing.T) {
	messages := func(channels int) int {
		state, req := circulant(t, channels), between(0, 6)
		req.AddChannels = rwa.NewChannelSet(channels)
		req.AddChannels.Add(0)
		got, err := Run(state, policy.Options{Route: "distributed"}, req)
		if err != nil || got.Lightpath == nil {
			t.Fatalf("%+v, %v", got, err)
		}
		return got.Messages
	}
	if narrow, wide := messages(8), messages(96); wide > narrow {
		t.Errorf("%d messages with 8 channels, %d with 96", narrow, wide)
	}
}
