package store

import (
	"context"
	"runtime"
	"sync"

	"example.com/oxc/internal/signaling"
)

// Writer commits in groups: whatever is queued during one transaction shares the next.
type Writer struct {
	mu    sync.Mutex
	queue []signaling.Write
	ready chan struct{}
}

// NewWriter returns a writer with an empty queue.
func NewWriter() *Writer { return &Writer{ready: make(chan struct{}, 1)} }

// Queue adds writes that must share a transaction. It does not wait.
func (w *Writer) Queue(writes []signaling.Write) {
	if len(writes) == 0 {
		return
	}
	w.mu.Lock()
	w.queue = append(w.queue, writes...)
	w.mu.Unlock()
	select {
	case w.ready <- struct{}{}:
	default:
	}
}

// Run commits until ctx ends, and reports how many writes each transaction had and how it went.
func (w *Writer) Run(ctx context.Context, commit func([]signaling.Write) error, done func(n int, err error)) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-w.ready:
		}
		runtime.Gosched() // whoever is ready to run may add to this group
		w.mu.Lock()
		group := w.queue
		w.queue = nil
		w.mu.Unlock()
		if len(group) > 0 {
			done(len(group), commit(group))
		}
	}
}
