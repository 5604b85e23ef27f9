package gnmi

import (
	"slices"
	"time"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
)

// in tells whether a selection holds any part of the entry.
func (id entryID) in(sel selection) bool {
	return sel.reaches(id.list) && (!sel.keyed || sel.key == id.key)
}

// describe gives a notification for each entry whose selected leaves have
// changed. A client that allows it gets whole entries instead, all in one.
func (s *subscriber) describe(c change, selections ...selection) []*gpb.Notification {
	aggregate := s.list.GetAllowAggregation() && s.list.GetEncoding() == gpb.Encoding_JSON_IETF
	whole := &gpb.Notification{Timestamp: c.at.UnixNano(), Prefix: replyPrefix(s.list.GetPrefix())}
	notifications := []*gpb.Notification{whole}
	for _, e := range c.edits {
		path := pathTo(e.list, e.key)
		all := slices.ContainsFunc(selections, func(sel selection) bool { return e.in(sel) && sel.holds(e.list) })
		switch {
		case all && e.after == nil:
			whole.Delete = append(whole.Delete, path)
		case all && aggregate && e.onlyWrites():
			data, _ := renderer{encoding: gpb.Encoding_JSON_IETF}.top(e.list, e.after)
			value := &gpb.TypedValue{Value: &gpb.TypedValue_JsonIetfVal{JsonIetfVal: data}}
			whole.Update = append(whole.Update, &gpb.Update{Path: path, Val: value})
		default:
			path.Target = s.list.GetPrefix().GetTarget()
			n := &gpb.Notification{Timestamp: whole.Timestamp, Prefix: path}
			e.addLeaves(n, selections)
			notifications = append(notifications, n)
		}
	}
	return slices.DeleteFunc(notifications, func(n *gpb.Notification) bool { return len(n.Update)+len(n.Delete) == 0 })
}

// onlyWrites tells whether an edit changes some leaves and deletes none.
func (e edit) onlyWrites() bool {
	changed := false
	for _, leaf := range e.list.leaves {
		before, after := e.before.get(leaf), e.after.get(leaf)
		if before != "" && after == "" {
			return false
		}
		changed = changed || before != after
	}
	return changed
}

func (e edit) addLeaves(n *gpb.Notification, selections []selection) {
	for _, leaf := range e.list.leaves {
		v := e.after.get(leaf)
		switch {
		case v == e.before.get(leaf):
		case !slices.ContainsFunc(selections, func(sel selection) bool { return e.in(sel) && sel.holds(leaf) }):
		case v == "":
			n.Delete = append(n.Delete, leaf.path)
		default:
			n.Update = append(n.Update, &gpb.Update{Path: leaf.path, Val: leaf.scalar(v)})
		}
	}
}

// sample is a selection that is sent at intervals.
type sample struct {
	sel     selection
	every   time.Duration
	onlyNew bool // leave out what has not changed

	due  time.Time
	last map[entryID]*row
}

// take returns the present values and what has gone since the last time. The caller holds the store's lock.
func (p *sample) take(s *store) []edit {
	var edits []edit
	present := map[entryID]*row{}
	for _, list := range []*node{models().components, models().channels} {
		for _, entry := range s.entries(list, p.sel) {
			e := edit{entryID: entryID{list, entry.key}, after: entry.row}
			if p.onlyNew {
				e.before = p.last[e.entryID]
			}
			edits, present[e.entryID] = append(edits, e), entry.row
		}
	}
	for id, before := range p.last {
		if present[id] == nil {
			edits = append(edits, edit{id, before, nil})
		}
	}
	p.last, p.due = present, time.Now().Add(p.every)
	return edits
}

// nextSample returns the sample that is due first, and a channel that tells when. Both are nil if there is none.
func nextSample(samples []*sample) (*sample, <-chan time.Time) {
	if len(samples) == 0 {
		return nil, nil
	}
	next := slices.MinFunc(samples, func(a, b *sample) int { return a.due.Compare(b.due) })
	return next, time.After(time.Until(next.due))
}
