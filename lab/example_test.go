package lab_test

import (
	"fmt"

	"example.com/oxc/lab"
)

func ExampleLoad() {
	l, err := lab.Load("nsfnet", lab.Overrides{Channels: new(8)})
	if err != nil {
		fmt.Println(err)
		return
	}
	network := l.Network()
	fmt.Println(len(network.Nodes), "nodes,", len(network.Links), "directed links,", network.Channels, "channels")
	fmt.Println(l.FiberPorts(0, 0))
	// Output:
	// 14 nodes, 44 directed links, 8 channels
	// line-2 line-1
}

func ExampleParse_errors() {
	_, err := lab.Parse("pair.yaml", []byte(`
nodes: [{name: Oslo}, {name: Bergen}]
links:
  - {from: Oslo, to: Bergn, fibres: 2}
`), lab.Overrides{})
	fmt.Println(err)
	// Output:
	// pair.yaml has 2 errors
	// pair.yaml:4:22: unknown node "Bergn"; did you mean "Bergen"?
	// pair.yaml:4:29: unknown key "fibres"; did you mean "fibers"?
}

func ExampleLab_Marshal() {
	l, err := lab.Load("line:2", lab.Overrides{})
	if err != nil {
		fmt.Println(err)
		return
	}
	l.Nodes[1].Converters.Count = 4
	text, err := l.Marshal()
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Print(string(text))
	// Output:
	// version: 1
	// name: line:2
	// grid: {channels: 96, first: 191.35THz, spacing: 50GHz}
	// nodes:
	//   - {name: '1', position: {x: 0, y: 0}}
	//   - {name: '2', position: {x: 1, y: 0}, converters: {count: 4}}
	// links:
	//   - {from: '1', to: '2'}
}
