package emulator

import "sync"

// Sensor is the supervisory light on the line inputs of one node. An intact
// fibre always carries it, so a cut shows even where no signal runs.
//
// The zero Sensor has light everywhere, and so has a nil one. It is safe for
// concurrent use.
type Sensor struct {
	mu       sync.Mutex
	dark     map[string]bool
	watchers []func(port string, lit bool)
}

// Lit tells whether light arrives at one of the node's ports.
func (s *Sensor) Lit(port string) bool {
	if s == nil {
		return true
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.dark[port]
}

// Notify has changed called whenever a port loses or regains its light. No lock is held during the call.
func (s *Sensor) Notify(changed func(port string, lit bool)) {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.watchers = append(s.watchers, changed)
}

// Set lights or darkens a port. In a Network, Cut and Repair call it.
func (s *Sensor) Set(port string, lit bool) {
	s.mu.Lock()
	if s.dark == nil {
		s.dark = map[string]bool{}
	}
	changed, watchers := s.dark[port] == lit, s.watchers
	s.dark[port] = !lit
	s.mu.Unlock()
	if changed {
		for _, watcher := range watchers {
			watcher(port, lit)
		}
	}
}
