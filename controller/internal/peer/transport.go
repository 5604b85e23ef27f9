// Package peer keeps one gRPC session with each neighbour.
package peer

//go:generate protoc -I../../.. --go_out=../../.. --go_opt=paths=source_relative --go-grpc_out=../../.. --go-grpc_opt=paths=source_relative controller/internal/peer/peer.proto

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	"example.com/oxc/internal/signaling"
	"example.com/oxc/internal/wire"
	"example.com/oxc/rwa"
)

const (
	// MaxMessage is the largest gRPC message that a controller accepts.
	MaxMessage = 4 << 20
	// Window is fixed, which spares a connection gRPC's bandwidth probes.
	Window = 1 << 20
	// Buffer keeps a connection small.
	Buffer = 8 << 10
	// Ping is how long a connection may be silent before it is pinged.
	Ping = 15 * time.Second
	// PingTimeout is how long the answer may take.
	PingTimeout = 10 * time.Second

	helloTimeout = 10 * time.Second
	minRedial    = 50 * time.Millisecond
	maxRedial    = 2 * time.Second
)

// Handler takes what happens on the sessions. Up and Down alternate for each neighbour.
type Handler interface {
	Greeting(neighbour rwa.NodeID) *wire.Greeting
	Up(neighbour rwa.NodeID, greeting *wire.Greeting)
	Receive(neighbour rwa.NodeID, messages []*wire.Message)
	Down(neighbour rwa.NodeID)
}

// Config describes the node and its neighbours.
type Config struct {
	Net        *rwa.Network
	Grid       rwa.Grid
	Self       rwa.NodeID
	FiberPorts func(link rwa.LinkID, fiber int) (out, in string)
	Address    func(rwa.NodeID) string
	// TLS returns the configuration that accepts only the named node, or nil for plain text.
	TLS func(node string) *tls.Config
	// MaySpeakAs says why the caller of an RPC may not speak as a node.
	MaySpeakAs func(ctx context.Context, node string) error
	Handler    Handler
	Log        *slog.Logger
}

// Transport dials and serves the sessions of one node.
type Transport struct {
	UnimplementedPeerServer
	cfg      Config
	topology []byte
	links    map[rwa.NodeID]*link
}

// New returns a transport that has not yet dialled anyone.
func New(cfg Config) *Transport {
	t := &Transport{cfg: cfg, topology: topologyHash(cfg.Net), links: map[rwa.NodeID]*link{}}
	for _, node := range signaling.Neighbours(cfg.Net, cfg.Self) {
		name := cfg.Net.Nodes[node].Name
		t.links[node] = &link{node: node, name: name, handler: cfg.Handler, log: cfg.Log.With("neighbour", name), redial: make(chan struct{}, 1)}
	}
	return t
}

// Send queues a message. It is dropped if the neighbour has no session.
func (t *Transport) Send(to rwa.NodeID, message *wire.Message) { t.links[to].send(message) }

// Problem tells why the session with a neighbour is down.
func (t *Transport) Problem(neighbour rwa.NodeID) string { return t.links[neighbour].lastProblem() }

// Run keeps dialling whichever neighbours have no session, until ctx ends.
func (t *Transport) Run(ctx context.Context) {
	var dialers sync.WaitGroup
	for _, l := range t.links {
		dialers.Go(func() { t.keepUp(ctx, l) })
	}
	dialers.Wait()
}

func (t *Transport) keepUp(ctx context.Context, l *link) {
	for pause := minRedial; ; pause = min(2*pause, maxRedial) {
		var retry <-chan time.Time
		if began := time.Now(); !l.up() {
			if err := t.dial(ctx, l); err != nil && ctx.Err() == nil {
				l.report(err)
			}
			if time.Since(began) > maxRedial {
				pause = minRedial
			}
			retry = time.After(pause)
		}
		select {
		case <-ctx.Done():
			return
		case <-retry:
		case <-l.redial:
			pause = minRedial
		}
	}
}

// dial runs a session to its end, or knocks if the neighbour is the one to open it.
func (t *Transport) dial(ctx context.Context, l *link) error {
	transport := insecure.NewCredentials()
	if config := t.cfg.TLS(l.name); config != nil {
		transport = credentials.NewTLS(config)
	}
	conn, err := grpc.NewClient("passthrough:///"+t.cfg.Address(l.node),
		grpc.WithTransportCredentials(transport), grpc.WithNoProxy(), grpc.WithDisableRetry(),
		grpc.WithStaticStreamWindowSize(Window), grpc.WithStaticConnWindowSize(Window),
		grpc.WithReadBufferSize(Buffer), grpc.WithWriteBufferSize(Buffer),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: Ping, Timeout: PingTimeout}))
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	slow := time.AfterFunc(helloTimeout, func() { cancel(errors.New("no answer")) })
	defer slow.Stop()
	client, ours := NewPeerClient(conn), t.hello(l.node)
	if t.cfg.Self > l.node {
		_, err := client.Knock(ctx, ours)
		return err
	}
	stream, err := client.Session(ctx)
	if err != nil {
		return err
	}
	return l.session(ctx, stream, func() (*Hello, error) {
		ours.Greeting = t.cfg.Handler.Greeting(l.node)
		_ = stream.Send(&Frame{Hello: ours}) // Recv gives the cause of a failure
		frame, err := stream.Recv()
		if slow.Stop(); err != nil {
			return nil, err
		}
		if name := frame.GetHello().GetNode(); name != l.name {
			return nil, fmt.Errorf("%s answers as node %.256q", t.cfg.Address(l.node), name)
		}
		return frame.Hello, compare(ours, frame.Hello)
	})
}

// admit checks who is calling, and that its lab is ours.
func (t *Transport) admit(ctx context.Context, hello *Hello) (*link, error) {
	if err := t.cfg.MaySpeakAs(ctx, hello.GetNode()); err != nil {
		return nil, err
	}
	node, known := t.cfg.Net.Node(hello.GetNode())
	l := t.links[node]
	if !known || l == nil {
		return nil, status.Errorf(codes.PermissionDenied, "the lab of %s has no link between it and %.256q", t.cfg.Net.Nodes[t.cfg.Self].Name, hello.GetNode())
	}
	if err := compare(t.hello(node), hello); err != nil {
		l.report(err)
		return nil, status.Error(codes.FailedPrecondition, err.Error())
	}
	return l, nil
}

// Knock implements PeerServer.
func (t *Transport) Knock(ctx context.Context, hello *Hello) (*wire.Empty, error) {
	l, err := t.admit(ctx, hello)
	if err != nil {
		return nil, err
	}
	l.wake()
	return &wire.Empty{}, nil
}

// Session implements PeerServer.
func (t *Transport) Session(stream grpc.BidiStreamingServer[Frame, Frame]) error {
	frame, err := stream.Recv()
	if err != nil {
		return err
	}
	l, err := t.admit(stream.Context(), frame.Hello)
	if err != nil {
		return err
	}
	defer l.wake()
	return l.session(stream.Context(), stream, func() (*Hello, error) {
		ours := t.hello(l.node)
		ours.Greeting = t.cfg.Handler.Greeting(l.node)
		return frame.Hello, stream.Send(&Frame{Hello: ours})
	})
}
