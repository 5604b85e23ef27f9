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

// stream is an open port, or a connection to a terminal server.
type stream interface {
	io.ReadWriteCloser
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// shared is a stream that other programs may have open too. It is read and
// written only between claim and release. claim fails with errBusy rather than wait.
type shared interface {
	claim() error
	release()
}

type rawPort = serial.Port

func open(ctx context.Context, address string, baud int, timeout time.Duration) (stream, error) {
	if hostPort, ok := strings.CutPrefix(address, terminalServer); ok {
		dialer := net.Dialer{Timeout: timeout}
		return dialer.DialContext(ctx, "tcp", hostPort)
	}
	return openPort(address, baud)
}

// openRaw opens a port as 8N1 with no flow control. It is the only use of the serial library.
func openRaw(path string, baud int) (rawPort, error) {
	port, err := serial.Open(path, &serial.Mode{BaudRate: baud, DataBits: 8, Parity: serial.NoParity, StopBits: serial.OneStopBit})
	if refusal, ok := errors.AsType[*serial.PortError](err); ok && refusal.Code() == serial.PortBusy {
		return nil, errBusy
	}
	return port, err
}
