package hardware

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"example.com/oxc/drivers"
	"example.com/oxc/internal/signaling"
)

// A change that just misses a batch waits a whole switching time. So an idle
// lane first lingers for this share of its usual time, if that is worth a timer.
const (
	lingerShare = 50
	minLinger   = 2 * time.Millisecond
	maxLinger   = 25 * time.Millisecond
)

// lane is the queue of one box of the switch. Whatever arrives during one Apply shares the next.
type lane struct {
	waiting []*part
	running bool
	// usual is the shorter of the last two batches' times, and last the latest.
	usual, last time.Duration
}

// part is a task's share of one box.
type part struct {
	task *task
	drivers.Change
}

// enqueue hands a task's cross-connects to their lanes. The caller holds h.mu.
func (h *Hardware) enqueue(t *task) {
	parts := map[string]*part{}
	for i, s := range slices.Concat(t.Remove, t.Add) {
		if s.Laser != "" {
			continue
		}
		unit := ""
		if h.can.Unit != nil {
			unit = h.can.Unit(s.CrossConnect.Out)
		}
		if parts[unit] == nil {
			parts[unit] = &part{task: t}
		}
		if p := parts[unit]; i < len(t.Remove) {
			p.Remove = append(p.Remove, s.CrossConnect)
		} else {
			p.Add = append(p.Add, s.CrossConnect)
		}
	}
	t.parts.Add(len(parts))
	for unit, p := range parts {
		if h.lanes[unit] == nil {
			h.lanes[unit] = &lane{}
		}
		l := h.lanes[unit]
		if l.waiting = append(l.waiting, p); !l.running {
			l.running = true
			h.work.Go(func() { h.drain(l) })
		}
	}
}

func (h *Hardware) drain(l *lane) {
	if linger := min(l.usual/lingerShare, maxLinger); linger >= minLinger {
		time.Sleep(linger)
	}
	for {
		runtime.Gosched() // whoever is ready to run may add to this batch
		h.mu.Lock()
		batch := l.waiting
		l.waiting, l.running = nil, len(batch) > 0
		h.mu.Unlock()
		if len(batch) == 0 {
			return
		}
		began := time.Now()
		h.apply(batch)
		took := time.Since(began)
		if l.last == 0 {
			l.last = took
		}
		l.usual, l.last = min(took, l.last), took
	}
}

func (h *Hardware) apply(batch []*part) {
	var change drivers.Change
	for _, p := range batch {
		change.Remove, change.Add = append(change.Remove, p.Remove...), append(change.Add, p.Add...)
	}
	err := h.call(switchName, h.can.SwitchTime, func(ctx context.Context) error { return h.devices.Switch.Apply(ctx, change) })
	var failures drivers.Failures
	partly := errors.As(err, &failures)
	for _, p := range batch {
		for _, x := range slices.Concat(p.Remove, p.Add) {
			cause := err
			if partly {
				cause = failures[x]
			}
			if cause != nil {
				p.task.fail(signaling.Setting{CrossConnect: x}, cause)
			}
		}
		p.task.parts.Done()
	}
}
