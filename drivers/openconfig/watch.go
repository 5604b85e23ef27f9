package openconfig

import (
	"context"
	"sync"
	"time"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"example.com/oxc/drivers/internal/backoff"
)

// pollInstead is how often Watch asks for a read of a device that will not send changes.
const pollInstead = 5 * time.Second

// filter tells whether a notification is news.
type filter func(*gpb.Notification) bool

// Watch takes a stream each for the table and the powers, since a device may offer only one of them.
func (r *router) Watch(ctx context.Context, changed func()) {
	var powers sync.WaitGroup
	if r.meter != nil {
		powers.Go(func() { r.meter.Watch(ctx, changed) })
	}
	r.watch(ctx, []*gpb.Path{r.tablePath()}, changed, func() filter {
		r.echoes.listen()
		return r.isNews
	})
	powers.Wait()
}

// watch keeps a subscription open until ctx ends. Each one gets a new filter.
func (c *client) watch(ctx context.Context, paths []*gpb.Path, changed func(), newFilter func() filter) {
	var retry backoff.Backoff
	for len(paths) > 0 && !c.closed.Load() && retry.Wait(ctx) == nil {
		began := time.Now()
		err := c.subscribe(ctx, paths, changed, newFilter())
		if code := status.Code(err); code == codes.Unimplemented || code == codes.InvalidArgument || code == codes.NotFound {
			_ = backoff.Sleep(ctx, pollInstead)
		} else if time.Since(began) > backoff.Longest {
			retry.Reset()
		}
		if ctx.Err() != nil {
			return
		}
		retry.Failed()
		changed()
	}
	<-ctx.Done()
}

// subscribe returns the error that ended the stream.
func (c *client) subscribe(ctx context.Context, paths []*gpb.Path, changed func(), isNews filter) error {
	ctx, cancel := context.WithCancel(metadata.NewOutgoingContext(ctx, c.login))
	defer cancel()
	unanswered := time.AfterFunc(c.timeout(), cancel)
	defer unanswered.Stop()
	stream, err := c.rpc.Subscribe(ctx)
	if err != nil {
		return err
	}
	list := &gpb.SubscriptionList{
		Prefix: c.prefix(), Mode: gpb.SubscriptionList_STREAM, Encoding: c.encoding(), UpdatesOnly: true, AllowAggregation: true,
	}
	for _, path := range paths {
		list.Subscription = append(list.Subscription, &gpb.Subscription{Path: path, Mode: gpb.SubscriptionMode_ON_CHANGE})
	}
	request := &gpb.SubscribeRequest{Request: &gpb.SubscribeRequest_Subscribe{Subscribe: list}}
	c.tap(true, "Subscribe", request, nil)
	_ = stream.Send(request) // Recv gives the cause of a failure
	for {
		reply, err := stream.Recv()
		c.tap(false, "Subscribe", reply, err)
		if err != nil {
			return err
		}
		unanswered.Stop()
		// The sync counts as news: anything may have happened before it.
		if reply.GetUpdate() == nil || isNews(reply.GetUpdate()) {
			changed()
		}
	}
}
