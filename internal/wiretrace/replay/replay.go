// Package replay plays the device's part in a recorded trace, on loopback, so
// that a test can run a driver against what a real device once said.
//
// Each function returns the address to give the driver. The test fails if the
// driver sends anything but the recorded requests in order, or stops early.
package replay

import (
	"sync"
	"testing"

	"example.com/oxc/internal/wiretrace"
)

// script is what remains to be played.
type script struct {
	t testing.TB

	mu   sync.Mutex
	left []wiretrace.Message
}

// newScript must come before any clean-up that stops the server, so that it is checked last.
func newScript(t testing.TB, messages []wiretrace.Message) *script {
	s := &script{t: t, left: messages}
	t.Cleanup(func() {
		if request, more := s.expected(); more {
			t.Errorf("replay: the driver never sent %q", request)
		}
	})
	return s
}

func (s *script) expected() (request []byte, more bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.left) == 0 {
		return nil, false
	}
	return s.left[0].Bytes(), true
}

// replies takes the device's messages up to the next request.
func (s *script) replies() (replies [][]byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.left) > 0 && !s.left[0].Sent {
		replies, s.left = append(replies, s.left[0].Bytes()), s.left[1:]
	}
	return replies
}

// play returns the replies to a request, if same accepts the recorded one as its equal.
func (s *script) play(request []byte, same func(a, b []byte) bool) (replies [][]byte, ok bool) {
	recorded, more := s.expected()
	if !more || !same(request, recorded) {
		s.t.Errorf("replay: the driver sent %q, and the trace has %q", request, recorded)
		return nil, false
	}
	s.mu.Lock()
	s.left = s.left[1:]
	s.mu.Unlock()
	return s.replies(), true
}

// background runs a server, and at the end of the test calls stop and waits for it.
func background(t testing.TB, serve, stop func()) {
	var serving sync.WaitGroup
	serving.Go(serve)
	t.Cleanup(func() {
		stop()
		serving.Wait()
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
