package testbed_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"example.com/oxc/api"
	"example.com/oxc/lab"
	"example.com/oxc/testbed"
)

// A lightpath on a ring is restored after a cut, and the emulator's light confirms it.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Panic(err)
		}
	}
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(dir)
	ring, err := lab.Load("ring:4", lab.Overrides{})
	check(err)
	bed, err := testbed.Start(ctx, ring, testbed.Options{Dir: dir})
	check(err)
	defer bed.Close()

	client, err := bed.Client("1")
	check(err)
	_, err = client.Connect(ctx, &api.ConnectRequest{Destinations: []string{"2"}, Restore: true})
	check(err)
	check(bed.Cut("1", "2"))
	check(bed.Check(ctx))

	trace, err := bed.Trace(ctx)
	check(err)
	for _, hop := range trace.Signals[0].Hops {
		fmt.Println(hop.From, "->", hop.To)
	}
	// Output:
	// 1 -> 4
	// 4 -> 3
	// 3 -> 2
}
