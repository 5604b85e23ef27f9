package distributed

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"example.com/oxc/internal/distributed/wire"
	"example.com/oxc/rwa"
	"example.com/oxc/rwa/policy"
	"example.com/oxc/rwa/rwatest"
)

type packet struct {
	from, to rwa.NodeID
	data     []byte
}

// cluster delivers messages as bytes, in random order. Each node's state is wrong about all but its own.
type cluster struct {
	testing.TB
	r        *rand.Rand
	machines []*Machine
	states   []*rwa.State
	flying   []packet
	sent     int
	results  []Result
}

func newCluster(t testing.TB, r *rand.Rand, truth *rwa.State) *cluster {
	c, net := &cluster{TB: t, r: r}, truth.Network()
	for node := range rwa.NodeID(len(net.Nodes)) {
		state := rwa.NewState(net)
		state.SetFreeConverters(node, truth.FreeConverters(node))
		for _, link := range net.Out(node) {
			for fiber := range net.Links[link].Fibers {
				state.SetFree(link, fiber, truth.FreeOnFiber(link, fiber))
			}
		}
		c.machines, c.states = append(c.machines, New(net, node, time.Second)), append(c.states, state)
	}
	return c
}

func (c *cluster) start(id string, o policy.Options, req *rwa.Request) {
	if err := c.machines[req.Source].Start(id, o, req, c.states[req.Source]); err != nil {
		c.Fatal(err)
	}
	c.drain(req.Source)
}

func (c *cluster) drain(node rwa.NodeID) {
	outbox, results := c.machines[node].Drain()
	c.results, c.sent = append(c.results, results...), c.sent+len(outbox)
	for _, e := range outbox {
		data, err := proto.Marshal(e.Message)
		if err != nil {
			c.Fatal(err)
		}
		c.flying = append(c.flying, packet{node, e.To, data})
	}
}

func (c *cluster) deliver(p packet) error {
	message := &wire.Message{}
	if err := proto.Unmarshal(p.data, message); err != nil {
		return err
	}
	defer c.drain(p.to)
	return c.machines[p.to].Step(p.from, message, c.states[p.to])
}

// settle delivers everything, some of it twice, if keep lets it through.
func (c *cluster) settle(keep func(packet) bool) {
	for len(c.flying) > 0 {
		i := c.r.IntN(len(c.flying))
		p := c.flying[i]
		if c.r.IntN(8) > 0 {
			c.flying = slices.Delete(c.flying, i, i+1)
		}
		if keep != nil && !keep(p) {
			continue
		}
		if err := c.deliver(p); err != nil {
			c.Fatal(err)
		}
	}
}

// randomCase makes every third case one that needs loops, and so further rounds.
func randomCase(seed int, o policy.Options) (*rand.Rand, *rwa.State, policy.Options, *rwa.Request) {
	r := rand.New(rand.NewPCG(uint64(seed), 3))
	state := rwatest.RandomState(r, 4+r.IntN(4), 2+r.IntN(4))
	net := state.Network()
	req := rwatest.RandomRequest(r, net, 1)
	o.Metric = []string{"cost", "cost", "km", "hops"}[r.IntN(4)]
	switch seed % 3 {
	case 1:
		o.MaxConversions = new(r.IntN(3))
	case 2:
		for i := range net.Nodes {
			net.Nodes[i].Range = 1
		}
		req.AddChannels, req.DropChannels = rwa.ChannelSet{1}, rwa.ChannelSet{1 << (net.Channels - 1)}
	}
	return r, state, o, req
}

func central(t *testing.T, state *rwa.State, o policy.Options, req *rwa.Request) (*policy.Solver, *rwa.Lightpath) {
	solver, err := policy.New(state.Network(), o)
	if err != nil {
		t.Fatal(err)
	}
	p := &rwa.Lightpath{}
	if err := solver.Solve(state, req, p); errors.As(err, new(*rwa.Blocked)) {
		return solver, nil
	} else if err != nil {
		t.Fatal(err)
	}
	return solver, p
}

func TestAnyOrderOfMessagesGivesTheCentralAnswer(t *testing.T) {
	for _, base := range []policy.Options{{Route: "distributed"}, {Route: "adaptive", Assign: "drcl"}, {Assign: "drcl"}} {
		t.Run(base.Route+base.Assign, func(t *testing.T) {
			found := 0
			for seed := range 1500 / thinning {
				r, state, o, req := randomCase(seed, base)
				c := newCluster(t, r, state)
				c.start("a", o, req)
				if c.settle(nil); len(c.results) != 1 || c.results[0].Messages != c.sent {
					t.Fatalf("seed %d: results %+v after %d messages", seed, c.results, c.sent)
				}
				got := c.results[0]
				if inOrder, err := Run(state, o, req); err != nil || !reflect.DeepEqual(inOrder.Lightpath, got.Lightpath) {
					t.Fatalf("seed %d: %+v, but in order %+v, %v", seed, got.Lightpath, inOrder.Lightpath, err)
				}
				_, want := central(t, state, o, req)
				if !reflect.DeepEqual(got.Lightpath, want) || (want == nil) != (got.Blocked != nil) {
					t.Errorf("seed %d: got %+v, %v, want %+v", seed, got.Lightpath, got.Blocked, want)
				}
				if want != nil {
					found++
					if err := rwatest.Check(state, req, got.Lightpath); err != nil {
						t.Fatalf("seed %d: %v", seed, err)
					}
				}
			}
			if found < 500/thinning {
				t.Errorf("only %d lightpaths", found)
			}
		})
	}
}

func TestLossAndForgettingDoNoHarm(t *testing.T) {
	stalled := 0
	for seed := range 1000 / thinning {
		r, state, o, req := randomCase(seed, []policy.Options{{Route: "distributed"}, {Assign: "drcl"}}[seed%2])
		c, now := newCluster(t, r, state), time.Unix(0, 0)
		tick := func(m *Machine) { now = now.Add(time.Second); m.Tick(now) }
		c.start("a", o, req)
		c.settle(func(p packet) bool {
			if r.IntN(20) == 0 {
				tick(c.machines[p.to])
			}
			return r.IntN(30) > 0
		})
		if len(c.results) == 0 {
			stalled++
			c.start("a", o, req)
			c.settle(nil)
		}
		if len(c.results) != 1 {
			t.Fatalf("seed %d: results %+v", seed, c.results)
		}
		if p := c.results[0].Lightpath; p != nil && rwatest.Check(state, req, p) != nil {
			t.Fatalf("seed %d: %v", seed, rwatest.Check(state, req, p))
		}
		for _, m := range c.machines {
			tick(m)
			if tick(m); !m.Idle() {
				t.Fatalf("seed %d: node %d remembers a search after its timeout", seed, m.self)
			}
		}
	}
	if stalled < 100/thinning {
		t.Errorf("only %d searches stalled", stalled)
	}
}

// line returns nodes 0, 1, ... joined both ways, with the channels of busy[i] taken between i and i+1.
func line(t testing.TB, channels, converters int, busy ...[]rwa.Channel) *rwa.State {
	nodes := []rwa.Node{{Name: "0"}}
	var links []rwa.Link
	for i, taken := range busy {
		link := rwa.Link{From: rwa.NodeID(i), To: rwa.NodeID(i + 1), Reverse: rwa.LinkID(2*i + 1), Fibers: 1, Cost: 1, Allowed: rwa.AllChannels(channels)}
		for _, c := range taken {
			link.Allowed.Remove(c)
		}
		back := link
		back.From, back.To, back.Reverse = link.To, link.From, rwa.LinkID(2*i)
		nodes, links = append(nodes, rwa.Node{Name: fmt.Sprint(i + 1), Converters: converters}), append(links, link, back)
	}
	net, err := rwa.NewNetwork(channels, nodes, links)
	if err != nil {
		t.Fatal(err)
	}
	return rwa.NewState(net)
}

func between(from, to rwa.NodeID) *rwa.Request {
	return &rwa.Request{Source: from, Destinations: []rwa.NodeID{to}}
}

// The example of the review of routing and wavelength assignment.
func TestWorkedTables(t *testing.T) {
	state := line(t, 4, 0, []rwa.Channel{1, 2, 3}, []rwa.Channel{1}, nil, nil, []rwa.Channel{0}, []rwa.Channel{0, 3})
	c := newCluster(t, rand.New(rand.NewPCG(1, 1)), state)
	c.start("a", policy.Options{Assign: "drcl"}, between(2, 4))
	source := c.machines[2].searches[key{2, "a", 1}].task.(*tableTask)
	c.settle(nil)
	for channel, twelfths := range []float64{19, 13, 17, 11} {
		if got := source.losses()[channel]; math.Abs(got-twelfths/12) > 1e-12 {
			t.Errorf("channel %d loses %v, want %v/12", channel, got, twelfths)
		}
	}
	if got := c.results[0].Lightpath.Hops[0].Channel; got != 3 {
		t.Errorf("chose channel %d, want 3", got)
	}
}

func TestRefusalsNameThePlace(t *testing.T) {
	for _, c := range []struct {
		state *rwa.State
		want  rwa.Blocked
	}{
		{line(t, 2, 0, nil, nil, []rwa.Channel{0, 1}), rwa.Blocked{Reason: rwa.NoChannel, Node: 2, Link: 4}},
		{line(t, 2, 0, []rwa.Channel{0}, []rwa.Channel{1}, nil), rwa.Blocked{Reason: rwa.NoConverter, Node: 1, Link: 2}},
		{line(t, 2, 1, []rwa.Channel{0}, []rwa.Channel{1}, []rwa.Channel{0}), rwa.Blocked{Reason: rwa.ConversionLimit, Node: 2, Link: 4}},
	} {
		got, err := Run(c.state, policy.Options{Route: "distributed", MaxConversions: new(1)}, between(0, 3))
		if err != nil || got.Blocked == nil || *got.Blocked != c.want {
			t.Errorf("got %+v, %v, want %+v", got.Blocked, err, c.want)
		}
	}
}

func TestMemoryIsBounded(t *testing.T) {
	c := newCluster(t, rand.New(rand.NewPCG(1, 1)), line(t, 2, 0, nil, nil))
	for i := range 2 * maxSearches {
		c.start(fmt.Sprint(i), policy.Options{Route: "distributed"}, between(0, 2))
		c.settle(nil)
	}
	if len(c.results) != 2*maxSearches || len(c.machines[1].searches) > maxSearches {
		t.Errorf("%d results, %d searches remembered", len(c.results), len(c.machines[1].searches))
	}
}

// FuzzStep puts a changed message in the place of one of a search's own.
func FuzzStep(f *testing.F) {
	begin := func(t testing.TB, seed uint8) *cluster {
		r, state, o, req := randomCase(int(seed), []policy.Options{{Route: "distributed"}, {Assign: "drcl"}}[seed%2])
		c := newCluster(t, r, state)
		c.start("a", o, req)
		return c
	}
	for seed := range uint8(6) {
		var n uint8
		begin(f, seed).settle(func(p packet) bool {
			if n++; n%4 == 1 {
				f.Add(seed, n, p.data)
			}
			return n < 80
		})
	}
	f.Fuzz(func(t *testing.T, seed, nth uint8, data []byte) {
		c, n := begin(t, seed), 0
		c.settle(func(p packet) bool {
			if n++; n > 100_000 {
				t.Fatal("the search does not end")
			}
			return n != int(nth) || c.deliver(packet{p.from, p.to, data}) != nil
		})
	})
}
