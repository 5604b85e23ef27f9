// Command oxcd is the controller of one optical cross-connect.
package main

import (
	"os"

	"example.com/oxc/cmd/internal/cli"
	"example.com/oxc/cmd/internal/daemon"
)

func main() { os.Exit(cli.Run(daemon.Command())) }
