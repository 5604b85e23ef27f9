package peer

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"sync"

	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"example.com/oxc/internal/wire"
	"example.com/oxc/rwa"
)

// maxQueue is how many messages may wait for a neighbour before its session is reset.
const maxQueue = 1 << 16

// link is the way to one neighbour.
type link struct {
	node    rwa.NodeID
	name    string
	handler Handler
	log     *slog.Logger
	redial  chan struct{}

	// turn is held for the length of a session.
	turn sync.Mutex

	mu sync.Mutex
	// end ends the latest session.
	end context.CancelCauseFunc
	// ready is nil while no session is up.
	ready   chan struct{}
	queue   []*wire.Message
	problem string
}

type stream interface {
	Send(*Frame) error
	Recv() (*Frame, error)
}

// session takes over from any earlier session, greets, and carries messages until something fails.
func (l *link) session(ctx context.Context, s stream, greet func() (*Hello, error)) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	l.mu.Lock()
	if l.end != nil {
		l.end(errors.New("a new session took over"))
	}
	l.end = end
	l.mu.Unlock()

	l.turn.Lock()
	defer l.turn.Unlock()
	hello, err := greet()
	if err != nil {
		return err
	}
	ready := make(chan struct{}, 1)
	l.setReady(ready)
	l.log.Info("neighbour is up")
	l.handler.Up(l.node, hello.Greeting)
	go func() { end(l.read(ctx, s)) }()
	go func() { end(l.write(ctx, s, ready)) }()
	<-ctx.Done()
	l.setReady(nil)
	l.handler.Down(l.node)
	return context.Cause(ctx)
}

func (l *link) setReady(ready chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ready, l.queue, l.problem = ready, nil, ""
}

func (l *link) read(ctx context.Context, s stream) error {
	for {
		frame, err := s.Recv()
		if err != nil || ctx.Err() != nil {
			return err
		}
		l.handler.Receive(l.node, frame.Messages)
	}
}

func (l *link) write(ctx context.Context, s stream, ready chan struct{}) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ready:
		}
		runtime.Gosched() // whoever is ready to run may add to this frame
		for queue := l.take(ready); len(queue) > 0; {
			n := fitting(queue)
			if err := s.Send(&Frame{Messages: queue[:n]}); err != nil {
				return err
			}
			queue = queue[n:]
		}
	}
}

// take empties the queue, unless another session has begun.
func (l *link) take(ready chan struct{}) (queue []*wire.Message) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ready == ready {
		queue, l.queue = l.queue, nil
	}
	return queue
}

// fitting returns how many messages go in one frame.
func fitting(queue []*wire.Message) int {
	size := 0
	for n, message := range queue[:len(queue)-1] {
		if size += proto.Size(message); size > MaxMessage/8 {
			return n + 1
		}
	}
	return len(queue)
}

func (l *link) send(message *wire.Message) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.ready == nil:
	case len(l.queue) >= maxQueue:
		l.end(errors.New("the neighbour does not keep up"))
	default:
		l.queue = append(l.queue, message)
		signal(l.ready)
	}
}

func (l *link) wake() { signal(l.redial) }

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (l *link) up() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.ready != nil
}

// report logs a problem, unless it is the same as the last.
func (l *link) report(err error) {
	problem := status.Convert(err).Message()
	l.mu.Lock()
	news := problem != l.problem && l.ready == nil
	if news {
		l.problem = problem
	}
	l.mu.Unlock()
	if news {
		l.log.Warn("neighbour is down", "cause", problem)
	}
}

func (l *link) lastProblem() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.problem
}
