package serialline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// ErrSilent tells that a reply did not come in time.
var ErrSilent = errors.New("no reply in time")

var errHungUp = errors.New("the line hung up")

// Conn is an open line, lent to one caller at a time.
type Conn struct {
	// InStep is for the caller to set once it knows that the next reply
	// answers the next request. Any error and any unasked byte clear it.
	InStep bool

	config  Config
	stream  io.ReadWriteCloser
	arrived chan []byte // closed when the stream ends
	unread  []byte
	broken  bool
}

func newConn(config Config, stream io.ReadWriteCloser) *Conn {
	c := &Conn{config: config, stream: stream, arrived: make(chan []byte, 64)}
	go func() {
		defer close(c.arrived)
		buffer := make([]byte, 2048)
		for {
			n, err := stream.Read(buffer)
			if n > 0 {
				c.arrived <- slices.Clone(buffer[:n])
			}
			if err != nil {
				return
			}
		}
	}()
	return c
}

func (c *Conn) close() {
	c.stream.Close()
	for range c.arrived { //nolint:revive // lets the reader finish
	}
}

// Discard drops whatever has arrived and is unread.
func (c *Conn) Discard() {
	for range cap(c.arrived) + 1 { // a device that babbles must not hold us here
		if len(c.unread) > 0 {
			c.config.tap(false, c.unread)
			c.unread, c.InStep = nil, false
		}
		select {
		case chunk, open := <-c.arrived:
			c.unread, c.broken = chunk, c.broken || !open
		default:
			return
		}
	}
}

// WireTime is how long the line takes to carry some bytes one way.
func (c *Conn) WireTime(bytes int) time.Duration {
	const bitsPerByte = 10
	return time.Duration(bytes) * bitsPerByte * time.Second / time.Duration(c.config.Baud)
}

// Send writes one message.
func (c *Conn) Send(ctx context.Context, message []byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	c.config.tap(true, message)
	if stream, ok := c.stream.(interface{ SetWriteDeadline(time.Time) error }); ok {
		_ = stream.SetWriteDeadline(time.Now().Add(c.config.Timeout + c.WireTime(len(message))))
	}
	if _, err := c.stream.Write(message); err != nil {
		c.broken = true
		return fmt.Errorf("%w: %w", errHungUp, err)
	}
	return nil
}

// Receive returns the next message. Given the bytes so far, length returns
// that of the first whole message, or 0. Each byte that arrives extends the
// deadline by its time on the wire.
func (c *Conn) Receive(ctx context.Context, deadline *time.Time, length func([]byte) int) ([]byte, error) {
	for {
		if n := length(c.unread); n > 0 {
			message := c.unread[:n:n]
			c.unread = c.unread[n:]
			c.config.tap(false, message)
			return message, nil
		}
		select {
		case chunk, open := <-c.arrived:
			if !open {
				c.broken = true
				return nil, errHungUp
			}
			c.unread = append(c.unread, chunk...)
			*deadline = deadline.Add(c.WireTime(len(chunk)))
		case <-time.After(time.Until(*deadline)):
			if len(c.arrived) > 0 {
				continue // we were late, not the device
			}
			if len(c.unread) > 0 {
				return nil, fmt.Errorf("%w, only %.40q", ErrSilent, c.unread)
			}
			return nil, ErrSilent
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
