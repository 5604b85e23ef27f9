package topology

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"example.com/oxc/lab/internal/tree"
)

var (
	sourceKeys = []string{"source", "src", "from"}
	targetKeys = []string{"target", "dst", "destination", "to"}
)

// isNodeLink tells node-link JSON from a lab file, which also has nodes and links.
func isNodeLink(root *tree.Node) bool {
	has := func(list *tree.Node, keys ...string) bool {
		return slices.ContainsFunc(list.Elements(), func(item *tree.Node) bool { return item.Get(keys...) != nil })
	}
	nodes, links := root.Get("nodes"), root.Get("links", "edges")
	switch {
	case nodes == nil, root.Get("grid", "policy", "tls") != nil:
		return false
	case root.Get("directed", "multigraph") != nil:
		return true
	case has(links, "from"):
		return has(nodes, "id") && !has(nodes, "name")
	}
	return has(links, "source", "src")
}

// readNodeLink reads the JSON of NetworkX, D3 and their kin.
func (d *draft) readNodeLink(root *tree.Node) {
	d.Name = cmp.Or(root.Get("graph").Get("name").Value(), root.Get("name").Value())
	nodes, links := root.Get("nodes").Elements(), root.Get("links", "edges").Elements()
	for i, item := range nodes {
		node := d.nodeFrom(item)
		id := cmp.Or(nodeID(item.Get("id")), nodeID(item))
		if _, taken := d.byID[node.Name]; id == "" && !taken {
			id = node.Name
		}
		d.addNode(item.Position, cmp.Or(id, strconv.Itoa(i)), node)
	}
	s := either
	if isTrue(root.Get("directed")) {
		s = directed
	} else if isTrue(root.Get("multigraph")) {
		s = undirected
	}
	resolve := d.nodeLinkEnds(links)
	for _, item := range links {
		d.addLink(resolve(item.Get(sourceKeys...)), resolve(item.Get(targetKeys...)), d.linkFrom(item, s))
	}
}

// nodeID also takes the lists that Python's tuples become.
func nodeID(id *tree.Node) string {
	parts := []string{id.Value()}
	for _, part := range id.Elements() {
		parts = append(parts, part.Value())
	}
	return strings.TrimPrefix(strings.Join(parts, "_"), "_")
}

// nodeLinkEnds returns a function that gives the id of a link's end. Older
// files give the node's index, which shows when all ends are indexes and not all are ids.
func (d *draft) nodeLinkEnds(links []*tree.Node) func(end *tree.Node) string {
	allIDs, allIndexes := true, true
	for _, item := range links {
		for _, end := range []*tree.Node{item.Get(sourceKeys...), item.Get(targetKeys...)} {
			_, isID := d.byID[nodeID(end)]
			index, err := strconv.Atoi(end.Value())
			allIDs = allIDs && isID
			allIndexes = allIndexes && err == nil && !end.IsString && index >= 0 && index < len(d.Nodes)
		}
	}
	if allIDs || !allIndexes {
		return nodeID
	}
	return func(end *tree.Node) string {
		index, _ := strconv.Atoi(end.Text)
		return d.Nodes[index].id
	}
}
