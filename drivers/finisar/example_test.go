package finisar_test

import (
	"fmt"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/finisar"
	"example.com/oxc/rwa"
)

func Example() {
	site := drivers.Site{
		Grid:  rwa.Grid{Channels: 96, First: 191350 * rwa.GHz, Spacing: 50 * rwa.GHz},
		Ports: []drivers.Port{{Name: "east", In: true, Out: true}, {Name: "west", In: true, Out: true}},
	}
	settings := finisar.Settings{
		Slice:  12500 * rwa.MHz,
		Inputs: map[string]int{"west": 1},
		WSS:    map[string]finisar.WSS{"east": {Address: "/dev/ttyUSB0"}},
	}
	reaches := settings.Capabilities(site).Reaches
	fmt.Println(settings.Check(site))
	fmt.Println(reaches(drivers.CrossConnect{In: "west", Out: "east"}), reaches(drivers.CrossConnect{In: "east", Out: "west"}))
	// Output:
	// []
	// true false
}
