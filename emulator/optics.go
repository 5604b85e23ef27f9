package emulator

import (
	"maps"
	"sync"
	"time"
)

// Optics is the part of a device that moves: a table whose changes reach the
// light one switching time after they are made, in order. A row is whatever
// the device moves as one, such as a mirror, a channel or a laser. The zero V
// stands for no row.
//
// The zero Optics switches at once. It is safe for concurrent use.
type Optics[K, V comparable] struct {
	// SwitchTime must not change after the first Move.
	SwitchTime time.Duration

	mu     sync.Mutex
	live   map[K]V
	moving []move[K, V]
}

type move[K, V comparable] struct {
	rows map[K]V
	due  time.Time
}

// Move starts to change some rows together, and returns when they will be in
// place. It keeps the map.
func (o *Optics[K, V]) Move(rows map[K]V) time.Time {
	o.mu.Lock()
	defer o.mu.Unlock()
	due := time.Now().Add(o.SwitchTime)
	o.moving = append(o.moving, move[K, V]{rows, due})
	o.settle()
	return due
}

// Row returns a row as light sees it now.
func (o *Optics[K, V]) Row(key K) V {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.settle()
	return o.live[key]
}

// Rows returns a copy of the table as light sees it now.
func (o *Optics[K, V]) Rows() map[K]V {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.settle()
	return maps.Clone(o.live)
}

// Reset empties the table at once, as a loss of power does.
func (o *Optics[K, V]) Reset() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.live, o.moving = nil, nil
}

// Drop is Reset for the rows that match.
func (o *Optics[K, V]) Drop(match func(K) bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	matches := func(key K, _ V) bool { return match(key) }
	maps.DeleteFunc(o.live, matches)
	for _, m := range o.moving {
		maps.DeleteFunc(m.rows, matches)
	}
}

func (o *Optics[K, V]) settle() {
	if o.live == nil {
		o.live = map[K]V{}
	}
	var none V
	for len(o.moving) > 0 && !time.Now().Before(o.moving[0].due) {
		for key, row := range o.moving[0].rows {
			if row == none {
				delete(o.live, key)
			} else {
				o.live[key] = row
			}
		}
		o.moving[0].rows = nil
		o.moving = o.moving[1:]
	}
}
