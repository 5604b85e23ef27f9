package pki

import (
	"net"
	"os"

	"example.com/oxc/internal/loopback"
	"example.com/oxc/lab"
)

// Complete makes whatever a lab's certificate folder lacks: the authority, a
// certificate for each node, and one for an operator if there is none. It returns those it issued.
func Complete(dir string, l *lab.Lab, operator string) (issued []Identity, err error) {
	var authority *Authority
	issue := func(id Identity, hosts ...string) (err error) {
		if authority == nil {
			if authority, err = Ensure(dir); err != nil {
				return err
			}
		}
		issued = append(issued, id)
		_, _, err = authority.Issue(id.Role, id.Name, hosts...)
		return err
	}
	for _, node := range l.Nodes {
		id := Identity{Node, node.Name}
		certFile, _ := id.Files(dir)
		if _, err := os.Stat(certFile); err == nil {
			continue
		}
		if err := issue(id, HostsOf(node.Address)...); err != nil {
			return nil, err
		}
	}
	if operators, err := List(dir, Operator); err != nil || len(operators) > 0 {
		return issued, err
	}
	err = issue(Identity{Operator, operator})
	return issued, err
}

// HostsOf returns the names by which outside clients may know a controller at an address.
func HostsOf(address string) []string {
	host, _, err := net.SplitHostPort(address)
	switch {
	case err != nil:
		return nil
	case loopback.Address(address):
		return []string{host, "localhost", "127.0.0.1"}
	}
	return []string{host}
}
