package sim_test

import (
	"context"
	"fmt"
	"log"

	"example.com/oxc/lab"
	"example.com/oxc/sim"
)

// Two policies meet the same traffic.
func Example() {
	nsfnet, err := lab.Load("nsfnet", lab.Overrides{Channels: new(16)})
	if err != nil {
		log.Fatal(err)
	}
	for _, route := range []string{"fixed", "k-shortest"} {
		result, err := sim.Run(context.Background(), sim.Config{
			Network:  nsfnet.Network(),
			Policy:   map[string]string{"route": route, "metric": "km"},
			Traffic:  sim.Traffic{Load: 130},
			Requests: 50_000, Warmup: 1000,
		})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s blocks %.1f%%\n", route, 100*result.Blocking)
	}
	// Output:
	// fixed blocks 9.8%
	// k-shortest blocks 2.5%
}
