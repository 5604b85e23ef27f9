package api_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"example.com/oxc/api"
	"example.com/oxc/lab"
	"example.com/oxc/testbed"
)

func Example() {
	address, certificates, stop := emulatedLab()
	defer stop()

	config, err := api.LoadTLS(filepath.Join(certificates, "ca.crt"),
		filepath.Join(certificates, "operator-admin.crt"), filepath.Join(certificates, "operator-admin.key"))
	check(err)
	client, err := api.Dial(address, config)
	check(err)
	defer client.Close()

	for range 2 {
		response, err := client.Connect(context.Background(), &api.ConnectRequest{Destinations: []string{"3"}})
		check(err)
		if p := response.GetLightpath(); p != nil {
			fmt.Println(p.Id, "is", p.State, "on channel", p.Hops[0].Channel)
		} else {
			fmt.Println(response.GetBlocked().Message)
		}
	}
	// Output:
	// 1-1 is up on channel 1
	// no lightpath from 1 to 3: hop 1 -> 2: no channel is free (held by 1-1)
}

// emulatedLab starts three nodes in a line with one channel, and returns the first one's address.
func emulatedLab() (address, certificates string, stop func()) {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	l, err := lab.Load("line:3", lab.Overrides{Channels: new(1)})
	check(err)
	bed, err := testbed.Start(context.Background(), l, testbed.Options{Dir: dir})
	check(err)
	return bed.Lab().Nodes[0].Address, bed.Lab().TLS.Dir, func() {
		check(bed.Close())
		check(os.RemoveAll(dir))
	}
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}
