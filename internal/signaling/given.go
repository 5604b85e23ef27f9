package signaling

import (
	"errors"
	"fmt"
	"slices"

	"example.com/oxc/api"
	"example.com/oxc/rwa"
)

// parseGiven reads the hops that a client spelt out.
func (m *Machine) parseGiven(d *demand) error {
	switch {
	case d.Channel != 0 || len(d.GetPolicy().GetVia()) > 0:
		return errors.New("hops already give the route and the channels")
	case (d.Protect != "") != (len(d.Backup) > 0):
		return errors.New("with hops, protect and backup go together")
	}
	working, err := m.parsePath(d, d.Hops)
	if err != nil {
		return err
	}
	d.given = []*rwa.Lightpath{working}
	if d.Protect == "" {
		return nil
	}
	backup, err := m.parsePath(d, d.Backup)
	if err != nil {
		return fmt.Errorf("backup: %w", err)
	}
	if !m.disjoint(d, working, backup) {
		return fmt.Errorf("the backup is not %s-disjoint from the working path", d.Protect)
	}
	d.given = append(d.given, backup)
	return nil
}

func (m *Machine) parsePath(d *demand, hops []*api.Hop) (*rwa.Lightpath, error) {
	path := &rwa.Lightpath{Source: m.cfg.Self, Destinations: d.destinations, Duplex: d.Duplex}
	for i, given := range hops {
		if err := m.appendGiven(path, given, hops); err != nil {
			return nil, fmt.Errorf("hop %d: %w", i+1, err)
		}
	}
	for _, node := range d.destinations {
		if m.lastInto(path, node) < 0 {
			return nil, fmt.Errorf("no hop reaches %s", m.nameOf(node))
		}
	}
	_, err := m.parseRoute(m.wireRoute(d, path, nil))
	return path, err
}

// lastInto returns the index of the last hop that enters a node, or -1.
func (m *Machine) lastInto(path *rwa.Lightpath, node rwa.NodeID) int {
	for i, hop := range slices.Backward(path.Hops) {
		if m.net.Links[hop.Link].To == node {
			return i
		}
	}
	return -1
}

func (m *Machine) appendGiven(path *rwa.Lightpath, given *api.Hop, all []*api.Hop) error {
	ends, err := m.findNodes([]string{given.GetFrom(), given.GetTo()})
	if err != nil {
		return err
	}
	out := m.net.Out(ends[0])
	i := slices.IndexFunc(out, func(id rwa.LinkID) bool {
		return m.net.Links[id].To == ends[1] && (given.Link == "" || given.Link == m.net.Links[id].Name)
	})
	if i < 0 {
		return fmt.Errorf("no such link leads from %s to %s", given.From, given.To)
	}
	link := &m.net.Links[out[i]]
	hop := rwa.Hop{Link: out[i], Fiber: int(max(given.Fiber, 1)) - 1, Channel: rwa.Channel(given.Channel) - 1, Parent: int(given.Parent) - 1}
	if given.Parent == 0 && ends[0] != path.Source {
		hop.Parent = m.lastInto(path, ends[0])
	}
	switch {
	case hop.Channel < 0 || int(hop.Channel) >= m.net.Channels || link.Allowed != nil && !link.Allowed.Has(hop.Channel):
		return fmt.Errorf("link %s has no channel %d", link.Name, given.Channel)
	case hop.Parent >= len(path.Hops) || hop.Parent < 0 && ends[0] != path.Source:
		return fmt.Errorf("no earlier hop brings light to %s", given.From)
	}
	path.Hops = append(path.Hops, hop)
	return m.numberConverter(path, all)
}

// numberConverter gives the last hop a converter if its channel changes. Hops that name the same one share it.
func (m *Machine) numberConverter(path *rwa.Lightpath, given []*api.Hop) error {
	last := len(path.Hops) - 1
	hop := &path.Hops[last]
	from := path.Hops[max(hop.Parent, 0)].Channel
	if from == hop.Channel {
		return nil
	}
	node := &m.net.Nodes[m.net.Links[hop.Link].From]
	if _, ok := node.Convert(from, hop.Channel); !ok || node.Converters == 0 {
		return fmt.Errorf("%s cannot convert channel %d to %d", node.Name, from.Number(), hop.Channel.Number())
	}
	hop.Converter = last + 1
	for i, other := range path.Hops[:last] {
		if other.Parent == hop.Parent && other.Channel == hop.Channel && given[i].Converter != "" && given[i].Converter == given[last].Converter {
			hop.Converter = other.Converter
		}
	}
	renumberConverters(path)
	return nil
}

// renumberConverters numbers a path's converters 1, 2, 3 in the order of its hops.
func renumberConverters(path *rwa.Lightpath) {
	numbers := map[int]int{0: 0}
	for i := range path.Hops {
		hop := &path.Hops[i]
		if _, known := numbers[hop.Converter]; !known {
			numbers[hop.Converter] = len(numbers)
		}
		hop.Converter = numbers[hop.Converter]
	}
}
