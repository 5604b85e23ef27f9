package distributed

import (
	"errors"
	"maps"
	"slices"

	"example.com/oxc/internal/distributed/wire"
	"example.com/oxc/rwa"
	"example.com/oxc/rwa/policy"
)

// tableTask builds DRCL's tables by distance vectors. A node asks those after
// it for their tables, and passes each change of its own to those that asked.
// Routes only get shorter during a search, since each node looks at its links once.
//
// The acknowledgements bring the source what each node has free, from which the route policy picks the route.
type tableTask struct {
	*search
	own         *wire.NodeState  // nil once reported
	free        []rwa.ChannelSet // of each link out
	rows        map[uint32]*wire.Row
	heard       map[rowOf]heardRow
	subscribers []*subscriber
}

type rowOf struct {
	neighbour   rwa.NodeID
	destination uint32
}

type heardRow struct {
	*wire.Row
	sequence uint64
}

// subscriber gets one table at a time, so that changes gather while it is on its way.
type subscriber struct {
	node    rwa.NodeID
	changed map[uint32]bool
	last    receipt
}

func (m *Machine) startTables(id string, origin *origin, state *rwa.State) *search {
	s := m.newRound(id, origin)
	s.task = newTableTask(s, state)
	return s
}

func newTableTask(s *search, state *rwa.State) *tableTask {
	self := uint32(s.self)
	here := &wire.Row{Destination: self, Lengths: slices.Repeat([]uint32{1}, s.net.Channels), Choices: make([]uint32, s.net.Channels)}
	t := &tableTask{
		search: s, rows: map[uint32]*wire.Row{self: here}, heard: map[rowOf]heardRow{},
		own: &wire.NodeState{Node: self, FreeConverters: uint32(max(0, state.FreeConverters(s.self)))},
	}
	asked := map[rwa.NodeID]bool{}
	for _, link := range s.net.Out(s.self) {
		t.own.Links, t.free = append(t.own.Links, linkState(state, link)), append(t.free, slices.Clone(state.Free(link)))
		if next := s.net.Links[link].To; !asked[next] && !state.Free(link).Empty() {
			asked[next] = true
			s.send(next, &wire.Message{Body: &wire.Message_Ask{Ask: &wire.Ask{}}})
		}
	}
	return t
}

func (t *tableTask) handle(from rwa.NodeID, message *wire.Message, _ *rwa.State) {
	if message.GetAsk() != nil {
		fresh := &subscriber{node: from, changed: map[uint32]bool{}}
		for destination := range t.rows {
			fresh.changed[destination] = true
		}
		t.subscribers = append(slices.DeleteFunc(t.subscribers, func(s *subscriber) bool { return s.node == from }), fresh)
	}
	for _, row := range message.GetTable().GetRows() {
		if of := (rowOf{from, row.Destination}); row.Destination != uint32(t.self) && t.heard[of].sequence <= message.Sequence {
			t.heard[of] = heardRow{row, message.Sequence}
			t.update(row.Destination)
		}
	}
}

// update routes each channel by fewest hops. Its loss is the greater of the next
// node's and 1/k, where k channels of the link to that node reach the destination.
func (t *tableTask) update(destination uint32) {
	row := &wire.Row{Destination: destination, Lengths: make([]uint32, t.net.Channels), Choices: make([]uint32, t.net.Channels)}
	var useful []rwa.Channel
	for i, link := range t.net.Out(t.self) {
		next := t.heard[rowOf{t.net.Links[link].To, destination}].Row
		useful = useful[:0]
		for c := range t.free[i].All() {
			if next != nil && next.Lengths[c] > 0 && int(next.Lengths[c]) < len(t.net.Nodes) {
				useful = append(useful, c)
			}
		}
		for _, c := range useful {
			if row.Lengths[c] != 0 && row.Lengths[c] <= next.Lengths[c]+1 {
				continue
			}
			if row.Lengths[c], row.Choices[c] = next.Lengths[c]+1, uint32(len(useful)); next.Choices[c] > 0 {
				row.Choices[c] = min(row.Choices[c], next.Choices[c])
			}
		}
	}
	if old := t.rows[destination]; old != nil && slices.Equal(old.Lengths, row.Lengths) && slices.Equal(old.Choices, row.Choices) {
		return
	}
	t.rows[destination] = row
	for _, s := range t.subscribers {
		s.changed[destination] = true
	}
}

func (t *tableTask) flush(*rwa.State) {
	for _, s := range t.subscribers {
		if len(s.changed) == 0 || t.unanswered[s.last] {
			continue
		}
		table := &wire.Table{}
		for _, destination := range slices.Sorted(maps.Keys(s.changed)) {
			table.Rows = append(table.Rows, t.rows[destination])
		}
		clear(s.changed)
		s.last = t.send(s.node, &wire.Message{Body: &wire.Message_Table{Table: table}})
	}
}

func (t *tableTask) merge(ack *wire.Ack) { t.news.Nodes = append(t.news.Nodes, ack.Nodes...) }

func (t *tableTask) report(*rwa.State) {
	if t.own != nil {
		t.news.Nodes, t.own = append(t.news.Nodes, t.own), nil
	}
}

// losses sums the table for each channel, over the destinations that are not asked for.
func (t *tableTask) losses() []float64 {
	losses := make([]float64, t.net.Channels)
	for _, destination := range slices.Sorted(maps.Keys(t.rows)) {
		if slices.Contains(t.origin.request.Destinations, rwa.NodeID(destination)) {
			continue
		}
		for c, k := range t.rows[destination].Choices {
			if k > 0 {
				losses[c] += 1 / float64(k)
			}
		}
	}
	return losses
}

func (t *tableTask) conclude(*rwa.State) {
	losses := t.losses()
	t.origin.solver.SetAssigner(func(seg *policy.Segment) rwa.Channel {
		best, _ := seg.Candidates.First()
		for c := range seg.Candidates.All() {
			if t.net.Links[seg.Links[0]].From == t.self && losses[c] < losses[best]-1e-9 {
				best = c
			}
		}
		return best
	})
	p, blocked := &rwa.Lightpath{}, &rwa.Blocked{Reason: rwa.NoRoute, Node: t.self, Link: rwa.NoLink}
	if err := t.origin.solver.Solve(t.reportedState(), &t.origin.request, p); err != nil {
		errors.As(err, &blocked) // Start checked the request, so only a faulty registered router gives anything else
		t.finish(nil, blocked)
		return
	}
	t.finish(p, nil)
}

// reportedState has nothing free but what a node has reported.
func (t *tableTask) reportedState() *rwa.State {
	state, nothing := rwa.NewState(t.net), rwa.NewChannelSet(t.net.Channels)
	for id, link := range t.net.Links {
		state.SetFreeConverters(link.From, 0)
		for fiber := range link.Fibers {
			state.SetFree(rwa.LinkID(id), fiber, nothing)
		}
	}
	for _, node := range t.news.Nodes {
		state.SetFreeConverters(rwa.NodeID(node.Node), int(node.FreeConverters))
		for _, l := range node.Links {
			for fiber := range t.net.Links[l.Link].Fibers {
				state.SetFree(rwa.LinkID(l.Link), fiber, t.freeOnFiber(l, fiber))
			}
		}
	}
	return state
}
