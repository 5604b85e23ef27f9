package testbed

import (
	"errors"
	"net"
	"syscall"
	"testing"
)

func listen(t *testing.T, address string) string {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

// Of 2,000 ports that Linux picks, dozens would be among 200 that were merely chosen.
func TestReservedPortsOutlastTheirListeners(t *testing.T) {
	reserved := map[string]bool{}
	for range 200 {
		address, hold, err := reservePort()
		if err != nil {
			t.Fatal(err)
		}
		defer hold.Close()
		reserved[listen(t, address)] = true
		if _, err := net.Dial("tcp", address); !errors.Is(err, syscall.ECONNREFUSED) {
			t.Fatalf("a call to %s with no listener: %v", address, err)
		}
	}
	for range 2000 {
		if address := listen(t, "127.0.0.1:0"); reserved[address] {
			t.Fatalf("%s was handed out", address)
		}
	}
}
