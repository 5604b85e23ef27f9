// Command oxcemu emulates a lab of optical cross-connects down to the wire protocol.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"example.com/oxc/cmd/internal/cli"
)

// commands holds a constructor for each subcommand. Each file adds its own.
var commands []func() *cobra.Command

func main() {
	root := &cobra.Command{
		Use:   "oxcemu",
		Short: "Run an emulated optical lab on this machine",
	}
	for _, command := range commands {
		root.AddCommand(command())
	}
	os.Exit(cli.Run(root))
}
