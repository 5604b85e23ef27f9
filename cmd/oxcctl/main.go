// Command oxcctl is the operator's tool for a network of optical cross-connects.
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
		Use:   "oxcctl",
		Short: "Set up and inspect lightpaths, and work on lab files offline",
	}
	for _, command := range commands {
		root.AddCommand(command())
	}
	os.Exit(cli.Run(root))
}
