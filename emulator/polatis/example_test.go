package polatis_test

import (
	"fmt"
	"log"
	"net/netip"
	"time"

	"example.com/oxc/emulator/polatis"
	"github.com/gosnmp/gosnmp"
)

func Example() {
	device, err := polatis.Start(polatis.Config{Inputs: 48, Outputs: 48, ReadCommunity: "public"})
	if err != nil {
		log.Fatal(err)
	}
	defer device.Close()
	port := netip.MustParseAddrPort(device.Address()).Port()
	client := gosnmp.GoSNMP{Target: "127.0.0.1", Port: port, Version: gosnmp.Version2c, Community: "public", Timeout: time.Minute}
	if err := client.Connect(); err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	size, err := client.Get([]string{".1.3.6.1.4.1.26592.2.2.2.1.1.0"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", size.Variables[0].Value)
	// Output: 48x48
}
