package gnmi

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

func invalid(format string, args ...any) error {
	return status.Errorf(codes.InvalidArgument, format, args...)
}

// selection is what a path names: a node and, if keyed, one entry of its list.
type selection struct {
	*node
	key   string
	keyed bool
}

func (sel selection) String() string {
	if !sel.keyed {
		return sel.node.String()
	}
	list := sel.list.String()
	return fmt.Sprintf("%s[%s=%s]%s", list, sel.list.key.name, sel.key, strings.TrimPrefix(sel.node.String(), list))
}

// reaches tells whether a selection holds any part of a list.
func (sel selection) reaches(list *node) bool { return sel.list == list || sel.holds(list) }

// within returns the part of an entry of a list that a selection holds.
func (sel selection) within(list *node) *node {
	if sel.list == list {
		return sel.node
	}
	return list
}

// resolve answers a path outside the schema with the code unknown, which differs between reads and writes.
func (d *Device) resolve(prefix, path *gpb.Path, unknown codes.Code) (selection, error) {
	sel := selection{node: models().root}
	if origin := cmp.Or(prefix.GetOrigin(), path.GetOrigin()); origin != "" && origin != "openconfig" && origin != d.config.Origin {
		return sel, status.Errorf(unknown, "unknown origin %.40q", origin)
	}
	elems := slices.Concat(prefix.GetElem(), path.GetElem())
	if len(elems) == 0 && len(prefix.GetElement())+len(path.GetElement()) > 0 { //nolint:staticcheck // it must not pass for the root
		return sel, status.Error(codes.Unimplemented, "paths must use elem, not element")
	}
	for i, elem := range elems {
		name := elem.GetName()
		if (name == "*" || name == "...") && i == len(elems)-1 && unknown == codes.Unimplemented {
			break // a read of everything below is a read of the node
		}
		child := sel.child(name)
		switch {
		case name == "":
			return sel, invalid("an element under %s has no name", sel.node)
		case child == nil || d.lacks(child):
			return sel, status.Errorf(unknown, "%s has no node %.60q", sel.node, name)
		}
		sel.node = child
		if err := sel.takeKeys(elem.GetKey()); err != nil {
			return sel, err
		}
	}
	return sel, nil
}

// lacks tells whether the device leaves out a top-level node.
func (d *Device) lacks(n *node) bool { return d.config.NoRouter && n.holds(models().channels) }

func (sel *selection) takeKeys(keys map[string]string) error {
	for name, text := range keys {
		if sel.node.key == nil || name != sel.node.key.name {
			return invalid("%s has no key %.40q", sel.node, name)
		}
		if text == "*" {
			continue
		}
		key, err := sel.node.key.parse(text)
		if err != nil {
			return err
		}
		sel.key, sel.keyed = key.text(), true
	}
	return nil
}

// pathTo returns the path from the root to a node, in the given entry if it lies in a list.
func pathTo(n *node, key string) *gpb.Path {
	if n.list == nil {
		return &gpb.Path{Elem: n.elems(models().root)}
	}
	elems := n.list.elems(models().root)
	elems[len(elems)-1].Key = map[string]string{n.list.key.name: key}
	return &gpb.Path{Elem: append(elems, n.elems(n.list)...)}
}

// replyPrefix echoes the target of a request, and only that.
func replyPrefix(request *gpb.Path) *gpb.Path {
	if request.GetTarget() == "" {
		return nil
	}
	return &gpb.Path{Target: request.GetTarget()}
}
