package floor

import (
	"runtime"
	"sync"
)

// queue hands whatever arrives during one batch to the next.
type queue[T any] struct {
	mu      sync.Mutex
	waiting []T
	ready   chan struct{}
}

func newQueue[T any](n *Network, handle func(batch []T) error) *queue[T] {
	q := &queue[T]{ready: make(chan struct{}, 1)}
	n.work.Go(func() {
		for {
			select {
			case <-n.ctx.Done():
				return
			case <-q.ready:
			}
			runtime.Gosched() // whoever is ready to run may add to this batch
			q.mu.Lock()
			batch := q.waiting
			q.waiting = nil
			q.mu.Unlock()
			if len(batch) > 0 {
				n.check(handle(batch))
			}
		}
	})
	return q
}

func (q *queue[T]) add(item T) {
	q.mu.Lock()
	q.waiting = append(q.waiting, item)
	q.mu.Unlock()
	select {
	case q.ready <- struct{}{}:
	default:
	}
}
