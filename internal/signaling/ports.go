package signaling

import (
	"slices"

	"example.com/oxc/drivers"
	"example.com/oxc/rwa"
)

type port struct {
	name string
	kind drivers.PortKind
	// exclusive ports are held whole, whatever the channel.
	exclusive bool
	laser     bool

	// For a line port: the links that it serves (or rwa.NoLink), and which of their fibres.
	in, out rwa.LinkID
	fiber   int
	dark    bool

	// load counts what is held on the port.
	load int
}

// link returns one of a line port's links.
func (p *port) link() rwa.LinkID { return max(p.in, p.out) }

type ports struct {
	lines, clients, converters []*port
	byName                     map[string]*port
	// byLink gives this node's port for each fibre of the links that touch it.
	byLink map[rwa.LinkID][]*port
}

func newPorts(cfg Config) *ports {
	ps := &ports{byName: map[string]*port{}, byLink: map[rwa.LinkID][]*port{}}
	for _, link := range slices.Concat(cfg.Net.Out(cfg.Self), cfg.Net.In(cfg.Self)) {
		for fiber := range cfg.Net.Links[link].Fibers {
			out, in := cfg.FiberPorts(link, fiber)
			if cfg.Net.Links[link].From == cfg.Self {
				ps.line(out, link, fiber).out = link
			} else {
				ps.line(in, link, fiber).in = link
			}
		}
	}
	for _, c := range cfg.Clients {
		ps.add(&ps.clients, &port{name: c.Name, kind: drivers.ClientPort, exclusive: c.Exclusive || c.Laser, laser: c.Laser})
	}
	for _, name := range cfg.Converters {
		ps.add(&ps.converters, &port{name: name, kind: drivers.ConverterPort, exclusive: true})
	}
	return ps
}

func (ps *ports) line(name string, link rwa.LinkID, fiber int) *port {
	p := ps.byName[name]
	if p == nil {
		p = &port{name: name, kind: drivers.LinePort, in: rwa.NoLink, out: rwa.NoLink, fiber: fiber}
		ps.add(&ps.lines, p)
	}
	ps.byLink[link] = append(ps.byLink[link], p)
	return p
}

func (ps *ports) add(list *[]*port, p *port) {
	*list = append(*list, p)
	ps.byName[p.name] = p
}

// find returns the port of that name and kind, or nil.
func (ps *ports) find(name string, kind drivers.PortKind) *port {
	if p := ps.byName[name]; p != nil && p.kind == kind {
		return p
	}
	return nil
}

func portName(p *port) string {
	if p == nil {
		return ""
	}
	return p.name
}

// Neighbours returns the nodes that share a link with node, in either direction, in order.
func Neighbours(net *rwa.Network, node rwa.NodeID) []rwa.NodeID {
	var all []rwa.NodeID
	for _, link := range net.Out(node) {
		all = append(all, net.Links[link].To)
	}
	for _, link := range net.In(node) {
		all = append(all, net.Links[link].From)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func (m *Machine) crossConnect(in, out *port, c rwa.Channel) drivers.CrossConnect {
	return drivers.CrossConnect{In: in.name, Out: out.name, Band: m.cfg.Grid.Band(c)}
}

// joins tells whether the switch can carry a channel between two ports, and back if duplex.
func (m *Machine) joins(in, out *port, c rwa.Channel, duplex bool) bool {
	reaches := m.cfg.Reaches
	return reaches == nil || reaches(m.crossConnect(in, out, c)) && (!duplex || reaches(m.crossConnect(out, in, c)))
}
