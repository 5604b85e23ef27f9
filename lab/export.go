package lab

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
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
`

// GraphML returns the topology for graph tools: names, coordinates, the sizes
// of pools, and each link's length, cost and fibres. It holds no address or device.
func (l *Lab) GraphML() []byte {
	b := bytes.NewBufferString(graphMLHead)
	data := func(key, value string) {
		fmt.Fprintf(b, `<data key="%s">`, key)
		_ = xml.EscapeText(b, []byte(value)) // writing to a buffer cannot fail
		b.WriteString("</data>")
	}
	b.WriteString("  <graph edgedefault=\"undirected\">\n    ")
	data("name", l.Name)
	for id, node := range l.Nodes {
		fmt.Fprintf(b, "\n    <node id=\"n%d\">", id)
		data("label", node.Name)
		if p := node.Location; p != nil {
			data("lat", decimal(p.Lat))
			data("lon", decimal(p.Lon))
		}
		if p := node.Position; p != nil {
			data("x", decimal(p.X))
			data("y", decimal(p.Y))
		}
		data("converters", strconv.Itoa(node.Converters.Count))
		b.WriteString("</node>")
	}
	for _, link := range l.Links {
		fmt.Fprintf(b, "\n    <edge source=\"n%d\" target=\"n%d\"", link.From, link.To)
		if link.OneWay {
			b.WriteString(` directed="true"`)
		}
		b.WriteString(">")
		data("km", decimal(link.Km))
		data("cost", decimal(link.Cost))
		data("fibers", strconv.Itoa(link.Fibers))
		b.WriteString("</edge>")
	}
	b.WriteString("\n  </graph>\n</graphml>\n")
	return b.Bytes()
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
