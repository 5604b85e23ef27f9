package itla_test

import (
	"fmt"
	"io"
	"log"
	"net"
	"strings"

	"example.com/oxc/emulator/itla"
)

func Example() {
	laser, err := itla.Start(itla.Config{Listen: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer laser.Close()
	line, err := net.Dial("tcp", strings.TrimPrefix(laser.Address(), "tcp://"))
	if err != nil {
		log.Fatal(err)
	}
	defer line.Close()
	fmt.Fprint(line, "\x40\x40\x00\x00") // read the whole THz of the frequency
	reply, err := io.ReadAll(io.LimitReader(line, 4))
	fmt.Printf("% X %v\n", reply, err)
	// Output: D4 40 00 C1 <nil>
}
