//go:build unix

package testbed

import (
	"os"
	"syscall"
	"time"
)

// freeze ignores errors, since the process may be killed at any moment.
func freeze(p *os.Process, d time.Duration) {
	_ = p.Signal(syscall.SIGSTOP)
	time.Sleep(d)
	_ = p.Signal(syscall.SIGCONT)
}
