package finisar_test

import (
	"fmt"
	"io"
	"log"
	"net"
	"strings"

	"example.com/oxc/emulator/finisar"
)

func Example() {
	wss, err := finisar.Start(finisar.Config{Listen: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer wss.Close()
	line, err := net.Dial("tcp", strings.TrimPrefix(wss.Address(), "tcp://"))
	if err != nil {
		log.Fatal(err)
	}
	defer line.Close()
	fmt.Fprint(line, "CHW 0\r\n")
	reply, err := io.ReadAll(io.LimitReader(line, 11))
	fmt.Printf("%q %v\n", reply, err)
	// Output: "CHW 0\r\nOK\r\n" <nil>
}
