//go:build !linux

package testbed

import (
	"io"
	"net"
)

// reservePort picks a free loopback port. Only Linux can hold one while another socket listens on it.
func reservePort() (address string, hold io.Closer, err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", nil, err
	}
	return listener.Addr().String(), io.NopCloser(nil), listener.Close()
}
