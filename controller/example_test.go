package controller_test

import (
	"context"
	"crypto/tls"
	"fmt"
	"log"
	"log/slog"
	"net"
	"os"
	"path/filepath"

	"example.com/oxc/api"
	"example.com/oxc/controller"
	"example.com/oxc/drivers"
	"example.com/oxc/drivers/openconfig"
	"example.com/oxc/emulator/gnmi"
	"example.com/oxc/rwa"
)

// A controller needs no lab file. This one finds a cross-connect that it did not make, and leaves it alone.
func Example() {
	ctx := context.Background()
	device := must(gnmi.Start(gnmi.Config{}))
	defer device.Close()
	dir := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(dir)

	site := drivers.Site{
		Node: "A", Grid: rwa.Grid{Channels: 8, First: 193_100 * rwa.GHz, Spacing: 50 * rwa.GHz},
		Ports: []drivers.Port{{Name: "client-1", Kind: drivers.ClientPort, In: true, Out: true}},
	}
	var settings openconfig.SwitchSettings
	settings.Address, settings.Plaintext = device.Address(), true
	router := must(settings.OpenSwitch(site))
	defer router.Close()
	if err := router.Apply(ctx, drivers.Change{Add: []drivers.CrossConnect{{In: "client-1", Out: "client-1", Band: site.Grid.Band(0)}}}); err != nil {
		log.Panic(err)
	}

	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	c := must(controller.Start(controller.Config{
		Network: must(rwa.NewNetwork(site.Grid.Channels, []rwa.Node{{Name: "A"}}, nil)), Grid: site.Grid,
		Ports: func(rwa.NodeID) []drivers.Port { return site.Ports }, Switch: router,
		Store: filepath.Join(dir, "A.db"), Listener: listener, Log: slog.New(slog.DiscardHandler),
		PeerTLS: func(string) *tls.Config { return nil },
	}))
	defer c.Close()

	client := must(api.Dial(listener.Addr().String(), nil))
	defer client.Close()
	for _, x := range must(client.Inspect(ctx, &api.InspectRequest{})).CrossConnects {
		fmt.Println(x.In, "->", x.Out, "is foreign:", x.Foreign)
	}
	// Output: client-1 -> client-1 is foreign: true
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}
