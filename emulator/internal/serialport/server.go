package serialport

import (
	"net"
)

// startServer plays a terminal server in raw TCP mode, set to the right baud rate.
func (p *Port) startServer(address string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	p.address = "tcp://" + listener.Addr().String()
	p.serving.Go(func() {
		<-p.open.Done()
		listener.Close()
	})
	p.serving.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			p.serving.Go(func() {
				defer conn.Close()
				p.serve(conn, func(int) bool { return true })
			})
		}
	})
	return nil
}
