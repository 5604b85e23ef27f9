//go:build !linux

package testbed

import "syscall"

// diesWithParent asks for nothing, since only Linux can tie a process to its parent.
func diesWithParent() *syscall.SysProcAttr { return nil }
