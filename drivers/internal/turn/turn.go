// Package turn gives one caller at a time the use of a device.
package turn

import (
	"context"
	"errors"
	"fmt"
)

// ErrClosed is the error of every call on a driver after Close.
var ErrClosed = errors.New("the driver is closed")

// Keeper is a lock whose waiters can give up, and whose holder Close interrupts.
type Keeper struct {
	held   chan struct{}
	open   context.Context
	cancel context.CancelFunc
}

// NewKeeper returns a Keeper that nobody holds.
func NewKeeper() *Keeper {
	open, cancel := context.WithCancel(context.Background())
	return &Keeper{held: make(chan struct{}, 1), open: open, cancel: cancel}
}

// Do waits for its turn and runs use, whose context also ends on Close.
func (k *Keeper) Do(ctx context.Context, use func(context.Context) error) error {
	select {
	case k.held <- struct{}{}:
		defer func() { <-k.held }()
	case <-ctx.Done():
		return fmt.Errorf("waiting for an earlier request: %w", ctx.Err())
	}
	if k.open.Err() != nil {
		return ErrClosed
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(k.open, cancel)()
	return use(ctx)
}

// Close interrupts the holder, refuses later callers, and runs release once the device is idle.
func (k *Keeper) Close(release func()) {
	k.cancel()
	k.held <- struct{}{}
	defer func() { <-k.held }()
	release()
}
