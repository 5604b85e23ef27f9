// Package loopback tells addresses on this machine from the rest.
package loopback

import "net"

// Host tells whether a host name or IP address is loopback. It looks nothing up.
func Host(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }
