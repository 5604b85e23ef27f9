package telemetry

import (
	"reflect"
	"slices"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
)

// notificationSize keeps a message well below gRPC's usual limit of 4 MiB.
const notificationSize = 1000

// changes is what a client must be told.
type changes struct {
	updates []*gnmi.Update
	deletes []*gnmi.Path
}

// between adds what turns one set of subtrees into another. With all, it also adds the leaves that stay the same.
func (c *changes) between(before, after []trail, all bool) {
	gone := make(map[string]*node, len(before))
	for _, t := range before {
		gone[t.id()] = t.last()
	}
	for _, t := range after {
		c.within(gone[t.id()], t, all)
		delete(gone, t.id())
	}
	for _, t := range before {
		if gone[t.id()] != nil {
			c.deletes = append(c.deletes, t.path())
		}
	}
}

// within compares one subtree with what stood in its place, which may be nil.
func (c *changes) within(old *node, at trail, all bool) {
	now := at.last()
	if !all && reflect.DeepEqual(old, now) {
		return
	}
	if now.value != nil {
		c.updates = append(c.updates, &gnmi.Update{Path: at.path(), Val: scalar(now.value)})
		return
	}
	var before []*node
	if old != nil {
		before = old.children
	}
	gone := make(map[string]*node, len(before))
	for _, child := range before {
		gone[child.id] = child
	}
	for _, child := range now.children {
		c.within(gone[child.id], at.to(child), all)
		delete(gone, child.id)
	}
	for _, child := range before {
		if gone[child.id] != nil {
			c.deletes = append(c.deletes, at.to(child).path())
		}
	}
}

// notifications carries the deletes first. target is the client's name for this node, which it gets back.
func (c *changes) notifications(at time.Time, target string) (all []*gnmi.Notification) {
	prefix := &gnmi.Path{Target: target}
	for deletes := range slices.Chunk(c.deletes, notificationSize) {
		all = append(all, &gnmi.Notification{Timestamp: at.UnixNano(), Prefix: prefix, Delete: deletes})
	}
	for updates := range slices.Chunk(c.updates, notificationSize) {
		all = append(all, &gnmi.Notification{Timestamp: at.UnixNano(), Prefix: prefix, Update: updates})
	}
	return all
}
