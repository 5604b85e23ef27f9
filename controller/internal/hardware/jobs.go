package hardware

import (
	"context"
	"errors"
	"slices"
	"sync"

	"example.com/oxc/drivers"
	"example.com/oxc/internal/signaling"
)

var errNotLit = errors.New("not lit, since its path could not be set")

// Done takes the end of a job, with the cause for each setting that failed.
type Done func(number uint64, failures map[signaling.Setting]error)

// task is a job under way.
type task struct {
	signaling.Job
	parts sync.WaitGroup

	mu       sync.Mutex
	failures map[signaling.Setting]error
}

func (t *task) fail(s signaling.Setting, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.failures == nil {
		t.failures = map[signaling.Setting]error{}
	}
	t.failures[s] = err
}

// Start begins jobs and does not wait. Those of one call share a batch.
func (h *Hardware) Start(jobs []signaling.Job, done Done) {
	if len(jobs) == 0 {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, job := range jobs {
		t := &task{Job: job}
		dark := tunings(t.Remove, nil, h.devices.ClientLasers)
		if len(dark) == 0 {
			h.enqueue(t)
		}
		h.work.Go(func() {
			h.run(t, dark)
			done(t.Number, t.failures)
		})
	}
}

// run darkens client lasers, then switches and tunes converters together, and lights client lasers last.
func (h *Hardware) run(t *task, dark map[string]drivers.Tuning) {
	if len(dark) > 0 {
		h.tune(t, dark)
		h.mu.Lock()
		h.enqueue(t)
		h.mu.Unlock()
	}
	h.tune(t, tunings(t.Remove, t.Add, h.devices.Converters))
	t.parts.Wait()
	lit := tunings(nil, t.Add, h.devices.ClientLasers)
	if !slices.ContainsFunc(t.Add, func(s signaling.Setting) bool { return t.failures[s] != nil }) {
		h.tune(t, lit)
		return
	}
	for port := range lit {
		t.failLaser(port, errNotLit)
	}
}

// tunings returns what some lasers must be tuned to: dark if removed, unless added too.
func tunings(remove, add []signaling.Setting, among map[string]drivers.Converter) map[string]drivers.Tuning {
	var all map[string]drivers.Tuning
	for i, s := range slices.Concat(remove, add) {
		if among[s.Laser] == nil {
			continue
		}
		if all == nil {
			all = map[string]drivers.Tuning{}
		}
		if all[s.Laser] = s.Tuning; i < len(remove) {
			all[s.Laser] = drivers.Tuning{}
		}
	}
	return all
}

func (h *Hardware) tune(t *task, tunings map[string]drivers.Tuning) {
	var lasers sync.WaitGroup
	for port, tuning := range tunings {
		h.lasersInUse.Store(true)
		lasers.Go(func() {
			laser := h.devices.laser(port)
			if err := h.call(port, laser.TuneTime(), func(ctx context.Context) error { return laser.Tune(ctx, tuning) }); err != nil {
				t.failLaser(port, err)
			}
		})
	}
	lasers.Wait()
}

func (t *task) failLaser(port string, err error) {
	for _, s := range slices.Concat(t.Remove, t.Add) {
		if s.Laser == port {
			t.fail(s, err)
		}
	}
}
