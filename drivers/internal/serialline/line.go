// Package serialline reaches a device on a serial port, or through a terminal
// server at tcp://HOST:PORT. It connects on first use and again after a failure.
package serialline

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"example.com/oxc/drivers/internal/backoff"
	"example.com/oxc/drivers/internal/secret"
	"example.com/oxc/drivers/internal/turn"
)

// Config describes a line.
type Config struct {
	Address string
	// Dir is the folder against which a relative path resolves.
	Dir  string
	Baud int
	// Timeout bounds connecting and writing.
	Timeout time.Duration
	Tap     func(address string, sent bool, message []byte)
}

func (c Config) tap(sent bool, message []byte) {
	if c.Tap != nil {
		c.Tap(c.Address, sent, message)
	}
}

func (c Config) remote() bool { return strings.HasPrefix(c.Address, terminalServer) }

// Line is the way to one device. It is safe for concurrent use.
type Line struct {
	config  Config
	keeper  *turn.Keeper
	backoff backoff.Backoff
	conn    *Conn // nil while closed
}

// New returns a line that is not yet connected.
func New(config Config) *Line { return &Line{config: config, keeper: turn.NewKeeper()} }

// Address returns the address as the lab file gives it.
func (l *Line) Address() string { return l.config.Address }

// Do lends the connection to talk. Its error names the address.
func (l *Line) Do(ctx context.Context, talk func(context.Context, *Conn) error) error {
	err := l.keeper.Do(ctx, func(ctx context.Context) error {
		if err := l.connect(ctx); err != nil {
			return err
		}
		err := talk(ctx, l.conn)
		l.settle(err)
		return err
	})
	if err != nil {
		return fmt.Errorf("%s: %w", l.config.Address, err)
	}
	return nil
}

func (l *Line) connect(ctx context.Context) error {
	if l.conn != nil {
		if l.conn.Discard(); !l.conn.broken {
			return nil
		}
		l.disconnect()
	}
	if err := l.backoff.Wait(ctx); err != nil {
		return err
	}
	if err := l.dial(ctx, l.config); err != nil {
		l.backoff.Failed()
		return err
	}
	return nil
}

func (l *Line) dial(ctx context.Context, config Config) error {
	target := config.Address
	if !config.remote() && !strings.HasPrefix(strings.ToUpper(target), "COM") {
		target = secret.Path(config.Dir, target)
	}
	stream, err := open(ctx, target, config.Baud, config.Timeout)
	if err == nil {
		l.conn = newConn(config, stream)
	}
	return err
}

// settle decides what a talk's outcome means for the connection.
func (l *Line) settle(err error) {
	if err == nil {
		l.backoff.Reset()
		return
	}
	// A terminal server that restarted looks merely silent. One that was in
	// step keeps its connection once, so that a late write is not overtaken.
	lost := l.config.remote() && !l.conn.InStep && errors.Is(err, ErrSilent)
	l.conn.InStep = false
	if l.conn.broken || lost {
		l.disconnect()
		l.backoff.Failed()
	}
}

func (l *Line) disconnect() {
	if l.conn != nil {
		l.conn.close()
		l.conn = nil
	}
}

// Close interrupts any talk and frees the port.
func (l *Line) Close() error {
	l.keeper.Close(l.disconnect)
	return nil
}
