package lab

import "example.com/oxc/lab/internal/tree"

func (b *builder) setPolicy(options map[string]string, _ *tree.Node) {
	b.lab.Policy = options
}
