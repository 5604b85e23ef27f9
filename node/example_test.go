package node_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"net"
	"os"
	"path/filepath"

	"example.com/oxc/api"
	"example.com/oxc/emulator/gnmi"
	"example.com/oxc/lab"
	"example.com/oxc/node"
)

// A program of its own starts a node. An emulated device stands in for the switch.
func Example() {
	device := must(gnmi.Start(gnmi.Config{}))
	defer device.Close()
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	dir := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(dir)

	text := fmt.Sprintf(`{nodes: [{name: A, address: %q, switch: {address: %q, plaintext: true}}]}`, listener.Addr(), device.Address())
	l := must(lab.Parse(filepath.Join(dir, "lab.yaml"), []byte(text), lab.Overrides{}))
	n := must(node.Start(l, "A", node.Options{Plaintext: true, Listener: listener, Log: slog.New(slog.DiscardHandler)}))
	defer n.Close()

	client := must(api.Dial(listener.Addr().String(), nil))
	defer client.Close()
	status := must(client.Status(context.Background(), &api.StatusRequest{}))
	fmt.Println(status.Name, "is", status.State)
	// Output: A is serving
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}
