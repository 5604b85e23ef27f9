package testbed

import "syscall"

// diesWithParent keeps a controller from outliving its devices, and out of
// reach of the terminal's interrupt, which is the testbed's to handle.
func diesWithParent() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
}
