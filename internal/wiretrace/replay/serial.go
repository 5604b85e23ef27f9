package replay

import (
	"bytes"
	"context"
	"io"
	"net"
	"testing"

	"example.com/oxc/internal/wiretrace"
)

// Serial plays a serial device behind a terminal server.
func Serial(t testing.TB, messages []wiretrace.Message) (address string) {
	s := newScript(t, messages)
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	background(t, func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			context.AfterFunc(t.Context(), func() { conn.Close() })
			s.playStream(conn)
			conn.Close()
		}
	}, func() { listener.Close() })
	return "tcp://" + listener.Addr().String()
}

func (s *script) playStream(conn net.Conn) {
	for replies, ok := s.replies(), true; ok; {
		if _, err := conn.Write(bytes.Join(replies, nil)); err != nil {
			return
		}
		recorded, _ := s.expected()
		request := make([]byte, max(len(recorded), 1))
		n, _ := io.ReadFull(conn, request)
		if n == 0 {
			return
		}
		replies, ok = s.play(request[:n], bytes.Equal)
	}
}
