package serialline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"go.bug.st/serial"
)

const terminalServer = "tcp://"

// errBusy tells that another program holds the port.
var errBusy = errors.New("the port is in use by another program")

// CheckAddress tells what is wrong with the address of a serial device, if anything.
func CheckAddress(address string) error {
	if hostPort, ok := strings.CutPrefix(address, terminalServer); ok {
		if _, port, err := net.SplitHostPort(hostPort); err != nil || port == "" {
			return fmt.Errorf("%q needs the form tcp://HOST:PORT", address)
		}
	} else if strings.Contains(address, "://") {
		return fmt.Errorf("%q is neither a serial port, such as /dev/ttyUSB0, nor tcp://HOST:PORT", address)
	}
	return nil
}

// open returns a stream whose Close interrupts its Read.
func open(ctx context.Context, address string, baud int, timeout time.Duration) (io.ReadWriteCloser, error) {
	if hostPort, ok := strings.CutPrefix(address, terminalServer); ok {
		dialer := net.Dialer{Timeout: timeout}
		return dialer.DialContext(ctx, "tcp", hostPort)
	}
	return openPort(address, baud)
}

// openRaw opens a port as 8N1 with no flow control. It is the only use of the serial library.
func openRaw(path string, baud int) (io.ReadWriteCloser, error) {
	port, err := serial.Open(path, &serial.Mode{BaudRate: baud, DataBits: 8, Parity: serial.NoParity, StopBits: serial.OneStopBit})
	if refusal, ok := errors.AsType[*serial.PortError](err); ok && refusal.Code() == serial.PortBusy {
		return nil, errBusy
	}
	return port, err
}
