//go:build unix

package serialline

import (
	"errors"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// openPort lets the library set up the line, but moves bytes through a
// descriptor of its own, since the library's Read panics on one of 1024 or more.
//
// The port is locked with flock, which binds root too and ends with the process.
func openPort(path string, baud int) (io.ReadWriteCloser, error) {
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if errors.Is(err, unix.EBUSY) {
		return nil, errBusy
	} else if err != nil {
		return nil, err
	}
	if err := lock(file); err != nil {
		file.Close()
		return nil, err
	}
	port, err := openRaw(path, baud)
	if err != nil {
		file.Close()
		return nil, err
	}
	port.Close() // the settings stay while file is open
	return file, nil
}

func lock(file *os.File) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	var refusal error
	if err := raw.Control(func(fd uintptr) { refusal = unix.Flock(int(fd), unix.LOCK_EX|unix.LOCK_NB) }); err != nil {
		return err
	}
	if errors.Is(refusal, unix.EWOULDBLOCK) {
		return errBusy
	}
	return refusal
}
