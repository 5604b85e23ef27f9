package signaling

import (
	"container/heap"
	"time"
)

// Advance moves the machine's time forward and fires what is due.
func (m *Machine) Advance(now time.Time) {
	if now.After(m.now) {
		m.now = now
	}
	for len(m.timers.queue) > 0 && !m.timers.queue[0].at.After(m.now) {
		heap.Pop(&m.timers).(timer).fire()
	}
}

// after calls fire once d has passed. There is no cancelling: fire checks whether it is still needed.
func (m *Machine) after(d time.Duration, fire func()) {
	m.timers.count++
	heap.Push(&m.timers, timer{m.now.Add(d), m.timers.count, fire})
}

type timer struct {
	at    time.Time
	order uint64
	fire  func()
}

// timers is a heap, earliest first and then in the order set.
type timers struct {
	queue []timer
	count uint64
}

func (t *timers) next() (time.Time, bool) {
	if len(t.queue) == 0 {
		return time.Time{}, false
	}
	return t.queue[0].at, true
}

func (t *timers) Len() int      { return len(t.queue) }
func (t *timers) Swap(i, j int) { t.queue[i], t.queue[j] = t.queue[j], t.queue[i] }
func (t *timers) Push(x any)    { t.queue = append(t.queue, x.(timer)) }

func (t *timers) Less(i, j int) bool {
	a, b := &t.queue[i], &t.queue[j]
	return a.at.Before(b.at) || a.at.Equal(b.at) && a.order < b.order
}

func (t *timers) Pop() any {
	last := t.queue[len(t.queue)-1]
	t.queue[len(t.queue)-1] = timer{}
	t.queue = t.queue[:len(t.queue)-1]
	return last
}
