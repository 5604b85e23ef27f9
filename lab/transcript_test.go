package lab_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"

	"example.com/oxc/lab"
)

// outline gives a lab's topology, a line for each node and link.
func outline(l *lab.Lab) string {
	var b strings.Builder
	for _, node := range l.Nodes {
		fmt.Fprintf(&b, "node %s", node.Name)
		if node.Location != nil {
			fmt.Fprintf(&b, " %+v", *node.Location)
		}
		if node.Position != nil {
			fmt.Fprintf(&b, " %+v", *node.Position)
		}
		if node.Converters.Count > 0 {
			fmt.Fprintf(&b, " converters=%d", node.Converters.Count)
		}
		b.WriteString("\n")
	}
	for _, link := range l.Links {
		arrow := map[bool]string{false: "--", true: "->"}[link.OneWay]
		fmt.Fprintf(&b, "%s %s %s km=%g", l.Nodes[link.From].Name, arrow, l.Nodes[link.To].Name, link.Km)
		if link.Cost != 1 || link.Fibers != 1 {
			fmt.Fprintf(&b, " cost=%g fibers=%d", link.Cost, link.Fibers)
		}
		b.WriteString("\n")
	}
	return b.String()
}

// TestTranscripts reads each input in testdata/read, and compares the topology and warnings, or the errors.
func TestTranscripts(t *testing.T) {
	datadriven.Walk(t, "testdata/read", func(t *testing.T, path string) {
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			l, err := lab.Parse("f", []byte(d.Input), lab.Overrides{})
			if err != nil {
				return err.Error()
			}
			checkRoundTrip(t, l)
			return outline(l) + strings.Join(l.Warnings, "\n")
		})
	})
}

func TestLimits(t *testing.T) {
	bomb := "nodes: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 30; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
	}
	for _, test := range [][2]string{
		{bomb, "limit of 4000000 values"},
		{"nodes: &a [*a]", "inside the value"},
		{"nodes: " + strings.Repeat("[", 100) + strings.Repeat("]", 100), "64 levels"},
		{"nodes: " + strings.Repeat("[", 100_000), "64 levels"},
		{strings.Repeat(`{"a":`, 100_000), "64 levels"},
		{strings.Repeat("graph [ ", 100_000), "64 levels"},
		{strings.Repeat("<a>", 100_000), "64 levels"},
		{"nodes: [" + strings.Repeat("{nme: x},", 2000) + "]", "too many errors"},
		{"nodes: [{name: " + strings.Repeat("x", 257) + "}]", "256 characters"},
		{"2000000000\n1\n1 2", "limit of 100000"},
	} {
		if _, err := lab.Parse("f", []byte(test[0]), lab.Overrides{}); err == nil || !strings.Contains(err.Error(), test[1]) {
			t.Errorf("%.40q: got %.200v, want mention of %q", test[0], err, test[1])
		}
	}
}

// FuzzParse starts from the transcripts, so it reaches the parser of every format.
func FuzzParse(f *testing.F) {
	f.Add([]byte(triangle))
	paths, _ := filepath.Glob("testdata/read/*")
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		for _, block := range strings.Split(string(text), "\nread\n")[1:] {
			input, _, _ := strings.Cut(block, "\n----")
			f.Add([]byte(input))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if l, err := lab.Parse("f", data, lab.Overrides{}); err == nil && len(l.Nodes) < 1000 {
			l.Network()
			checkRoundTrip(t, l)
		}
	})
}
