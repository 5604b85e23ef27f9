//go:build !linux && !darwin

package serialport

import (
	"errors"
	"fmt"
)

func (p *Port) startTerminal(string) error {
	return fmt.Errorf("pseudo-terminals on this system: %w; listen on TCP instead", errors.ErrUnsupported)
}
