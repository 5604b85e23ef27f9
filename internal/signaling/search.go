package signaling

import "example.com/oxc/rwa"

type searches struct{}

func (m *Machine) searchFor(*setup) bool       { return false }
func (m *Machine) onSearch(rwa.NodeID, []byte) {}
func (m *Machine) flushSearches()              {}
