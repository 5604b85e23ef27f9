package tree

import (
	"strings"

	"go.yaml.in/yaml/v4"
)

// flowWidth is about the most characters that a list or mapping may take on one line.
const flowWidth = 100

// YAML writes a document in which short lists and mappings take one line each.
func (n *Node) YAML() ([]byte, error) {
	root, _ := n.toYAML(0)
	return yaml.Dump(root, yaml.WithIndent(2), yaml.WithCompactSeqIndent(false), yaml.WithLineWidth(-1))
}

// toYAML also returns the width that the value would have on one line.
func (n *Node) toYAML(depth int) (*yaml.Node, int) {
	out := &yaml.Node{Kind: yaml.SequenceNode}
	children := n.Items
	switch n.Kind {
	case Null:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: "null"}, len("null")
	case Scalar:
		return n.scalarYAML(), len(n.Text)
	case Map:
		out.Kind = yaml.MappingNode
		for _, entry := range n.Entries {
			children = append(children, entry.Key, entry.Value)
		}
	}
	width := 0
	for _, child := range children {
		converted, w := child.toYAML(depth + 1)
		out.Content = append(out.Content, converted)
		width += w + len(", ")
	}
	if width <= flowWidth && (depth > 1 || depth == 1 && n.Kind == Map) {
		out.Style = yaml.FlowStyle
	}
	return out, width
}

func (n *Node) scalarYAML() *yaml.Node {
	out := &yaml.Node{Kind: yaml.ScalarNode, Value: n.Text}
	if n.IsString {
		out.Tag = "!!str"
		if strings.ContainsAny(n.Text, "\n\t<") {
			out.Style = yaml.DoubleQuotedStyle
		}
	}
	return out
}
