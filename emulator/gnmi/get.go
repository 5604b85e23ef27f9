package gnmi

import (
	"context"
	"time"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

func (s *service) Get(ctx context.Context, request *gpb.GetRequest) (*gpb.GetResponse, error) {
	if err := s.admit(ctx); err != nil {
		return nil, err
	}
	notifications, err := s.snapshot(request)
	if slow := s.dawdle(ctx); slow != nil {
		return nil, slow
	}
	if err != nil {
		return nil, err
	}
	s.garble(notifications...)
	return &gpb.GetResponse{Notification: notifications}, nil
}

// snapshot gives one notification for each path.
func (d *Device) snapshot(request *gpb.GetRequest) ([]*gpb.Notification, error) {
	if err := checkEncoding(request.GetEncoding()); err != nil {
		return nil, err
	}
	paths := request.GetPath()
	if len(paths) == 0 {
		paths = []*gpb.Path{nil}
	}
	r := renderer{store: d.store, encoding: request.GetEncoding(), only: request.GetType(), wrapped: d.config.Wrapped}
	d.store.mu.Lock()
	defer d.store.mu.Unlock()
	now := time.Now().UnixNano()
	notifications := make([]*gpb.Notification, len(paths))
	for i, path := range paths {
		sel, err := d.resolve(request.GetPrefix(), path, codes.Unimplemented)
		if err != nil {
			return nil, err
		}
		updates := r.updates(sel)
		if len(updates) == 0 {
			return nil, status.Errorf(codes.NotFound, "no data at %s", sel)
		}
		notifications[i] = &gpb.Notification{Timestamp: now, Prefix: replyPrefix(request.GetPrefix()), Update: updates}
	}
	return notifications, nil
}
