package itla_test

import (
	"context"
	"fmt"
	"log"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/itla"
	emulated "example.com/oxc/emulator/itla"
	"example.com/oxc/rwa"
)

func Example() {
	device, err := emulated.Start(emulated.Config{Listen: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer device.Close()
	grid := rwa.Grid{Channels: 96, First: 191350 * rwa.GHz, Spacing: 50 * rwa.GHz}
	laser, err := (&itla.Settings{Address: device.Address()}).OpenConverter(drivers.Site{Grid: grid})
	if err != nil {
		log.Fatal(err)
	}
	defer laser.Close()
	fmt.Println(laser.Tune(context.Background(), drivers.Tuning{Out: grid.Band(35)}))
	tuning, err := laser.Read(context.Background())
	fmt.Println(tuning.Out.Centre, err)
	// Output:
	// <nil>
	// 193.1THz <nil>
}
