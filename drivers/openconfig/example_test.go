package openconfig_test

import (
	"context"
	"fmt"
	"log"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/drivertest"
	"example.com/oxc/drivers/openconfig"
	"example.com/oxc/emulator/gnmi"
)

func Example() {
	device, err := gnmi.Start(gnmi.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer device.Close()

	site := drivertest.Site()
	settings := openconfig.SwitchSettings{
		Connection: openconfig.Connection{Address: device.Address(), Plaintext: true},
		Ports:      openconfig.Ports{"east": {In: "IN-1"}, "west": {Out: "OUT-2"}},
	}
	driver, err := settings.OpenSwitch(site)
	if err != nil {
		log.Fatal(err)
	}
	defer driver.Close()

	through := drivers.CrossConnect{In: "east", Out: "west", Band: site.Grid.Band(0)}
	fmt.Println(driver.Apply(context.Background(), drivers.Change{Add: []drivers.CrossConnect{through}}))
	fmt.Println(device.Routes(context.Background()))
	// Output:
	// <nil>
	// [{IN-1 OUT-2 {191325000 191375000}}] <nil>
}
