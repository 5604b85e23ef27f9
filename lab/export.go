package lab

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/oxc/rwa"
)

const graphMLHead = xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="name" for="graph" attr.name="name" attr.type="string"/>
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="lat" for="node" attr.name="Latitude" attr.type="double"/>
  <key id="lon" for="node" attr.name="Longitude" attr.type="double"/>
  <key id="x" for="node" attr.name="x" attr.type="double"/>
  <key id="y" for="node" attr.name="y" attr.type="double"/>
  <key id="converters" for="node" attr.name="converters" attr.type="int"/>
  <key id="km" for="edge" attr.name="km" attr.type="double"/>
  <key id="cost" for="edge" attr.name="cost" attr.type="double"/>
  <key id="fibers" for="edge" attr.name="fibers" attr.type="int"/>
  <key id="oneway" for="edge" attr.name="oneway" attr.type="boolean"/>
`

// GraphML returns the topology for graph tools: names, coordinates, the sizes
// of pools, and each link's length, cost and fibres. It holds no address or device.
//
// Few tools read a mixed graph, so a lab with a one-way link becomes a directed
// graph in which each two-way link is two arcs.
func (l *Lab) GraphML() []byte {
	directed := slices.ContainsFunc(l.Links, func(link Link) bool { return link.OneWay })
	w := graphMLWriter{bytes.NewBufferString(graphMLHead)}
	if directed {
		w.WriteString("  <graph edgedefault=\"directed\">\n    ")
	} else {
		w.WriteString("  <graph edgedefault=\"undirected\">\n    ")
	}
	w.data("name", l.Name)
	for id := range l.Nodes {
		w.node(id, &l.Nodes[id])
	}
	for _, link := range l.Links {
		w.edge(link.From, link.To, &link)
		if directed && !link.OneWay {
			w.edge(link.To, link.From, &link)
		}
	}
	w.WriteString("\n  </graph>\n</graphml>\n")
	return w.Bytes()
}

type graphMLWriter struct{ *bytes.Buffer }

func (w graphMLWriter) data(key, value string) {
	fmt.Fprintf(w, `<data key="%s">`, key)
	_ = xml.EscapeText(w, []byte(value)) // writing to a buffer cannot fail
	w.WriteString("</data>")
}

func (w graphMLWriter) node(id int, node *Node) {
	fmt.Fprintf(w, "\n    <node id=\"n%d\">", id)
	w.data("label", node.Name)
	if p := node.Location; p != nil {
		w.data("lat", decimal(p.Lat))
		w.data("lon", decimal(p.Lon))
	}
	if p := node.Position; p != nil {
		w.data("x", decimal(p.X))
		w.data("y", decimal(p.Y))
	}
	w.data("converters", strconv.Itoa(node.Converters.Count))
	w.WriteString("</node>")
}

func (w graphMLWriter) edge(from, to rwa.NodeID, link *Link) {
	fmt.Fprintf(w, "\n    <edge source=\"n%d\" target=\"n%d\">", from, to)
	w.data("km", decimal(link.Km))
	w.data("cost", decimal(link.Cost))
	w.data("fibers", strconv.Itoa(link.Fibers))
	if link.OneWay {
		w.data("oneway", "true")
	}
	w.WriteString("</edge>")
}

// DOT returns a drawing of the topology for Graphviz. A node with converters has a double outline.
func (l *Lab) DOT() []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, "graph %s {\n", dotString(l.Name))
	for _, node := range l.Nodes {
		fmt.Fprintf(&b, "  %s", dotString(node.Name))
		if count := node.Converters.Count; count > 0 {
			fmt.Fprintf(&b, " [converters=%d, peripheries=2]", count)
		}
		b.WriteString(";\n")
	}
	for _, link := range l.Links {
		var label []string
		if link.Km > 0 {
			label = append(label, strconv.FormatFloat(link.Km, 'g', 6, 64)+" km")
		}
		if link.Fibers > 1 {
			label = append(label, strconv.Itoa(link.Fibers)+" fibres")
		}
		fmt.Fprintf(&b, "  %s -- %s [label=%s", dotString(l.Nodes[link.From].Name), dotString(l.Nodes[link.To].Name), dotString(strings.Join(label, ", ")))
		if link.OneWay {
			b.WriteString(", dir=forward")
		}
		b.WriteString("];\n")
	}
	b.WriteString("}\n")
	return b.Bytes()
}

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func dotString(text string) string { return `"` + dotEscapes.Replace(text) + `"` }

func decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
