//go:build !unix

package serialline

import "io"

func openPort(path string, baud int) (io.ReadWriteCloser, error) { return openRaw(path, baud) }
