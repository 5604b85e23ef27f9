package replay

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"testing"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	"example.com/oxc/internal/wiretrace"
)

// GNMI plays a target's Capabilities, Get and Set in plain text, with any credentials.
func GNMI(t testing.TB, messages []wiretrace.Message) (address string) {
	server := grpc.NewServer()
	gpb.RegisterGNMIServer(server, target{script: newScript(t, messages)})
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	background(t, func() { _ = server.Serve(listener) }, server.Stop)
	return listener.Addr().String()
}

type target struct {
	gpb.UnimplementedGNMIServer
	*script
}

func (t target) Capabilities(_ context.Context, request *gpb.CapabilityRequest) (*gpb.CapabilityResponse, error) {
	response := new(gpb.CapabilityResponse)
	return response, t.playCall("Capabilities ", request, response)
}

func (t target) Get(_ context.Context, request *gpb.GetRequest) (*gpb.GetResponse, error) {
	response := new(gpb.GetResponse)
	return response, t.playCall("Get ", request, response)
}

func (t target) Set(_ context.Context, request *gpb.SetRequest) (*gpb.SetResponse, error) {
	response := new(gpb.SetResponse)
	return response, t.playCall("Set ", request, response)
}

// playCall compares messages rather than their text, whose spacing is not stable.
func (s *script) playCall(name string, request, response proto.Message) error {
	replies, _ := s.play([]byte(name+prototext.MarshalOptions{}.Format(request)), func(_, recorded []byte) bool {
		text, named := bytes.CutPrefix(recorded, []byte(name))
		other := request.ProtoReflect().New().Interface()
		return named && prototext.Unmarshal(text, other) == nil && proto.Equal(request, other)
	})
	if len(replies) == 0 {
		return status.Error(codes.Unavailable, "the trace has no reply to this")
	}
	text := bytes.TrimPrefix(replies[0], []byte(name))
	var codeName, message string
	if _, err := fmt.Sscanf(string(text), "error %s %q", &codeName, &message); err != nil {
		return prototext.Unmarshal(text, response)
	}
	code := codes.Unauthenticated
	for code > codes.Canceled && code.String() != codeName {
		code--
	}
	return status.Error(code, message)
}
