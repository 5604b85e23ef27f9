package cli

import (
	"slices"

	"github.com/spf13/cobra"
)

// Group puts the named subcommands under a heading in the root's help.
func Group(root *cobra.Command, heading string, names ...string) {
	root.AddGroup(&cobra.Group{ID: heading, Title: heading + ":"})
	for _, cmd := range root.Commands() {
		if slices.Contains(names, cmd.Name()) {
			cmd.GroupID = heading
		}
	}
}
