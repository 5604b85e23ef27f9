package gnmi_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/gnmi/value"
	"github.com/openconfig/ygot/util"
	"github.com/openconfig/ygot/ygot"
	"google.golang.org/grpc/status"

	"example.com/oxc/emulator/gnmi"
)

const (
	operStatus = table + "/channel[index=*]/state/oper-status"
	inputPower = "/components/component[name=IN-1]/port/optical-port/state/input-power/instant"
	sevenIsUp  = seven + "/state/oper-status=UP"
)

type subscription struct {
	gpb.GNMI_SubscribeClient
	t *testing.T
}

func (s session) subscribe(list, at, item string) subscription {
	sub := subscription{must(s.client.Subscribe(s.t.Context())), s.t}
	sub.send(fmt.Sprintf("subscribe {%s subscription {path %s %s}}", list, path(at), item))
	return sub
}

func (s subscription) send(request string) {
	must(0, s.Send(parse(new(gpb.SubscribeRequest), request)))
}

// next describes the next response in a line.
func (s subscription) next() string {
	reply, err := s.Recv()
	switch {
	case errors.Is(err, io.EOF):
		return "end"
	case err != nil:
		return status.Code(err).String()
	case reply.GetSyncResponse():
		return "sync"
	}
	var parts []string
	full := func(p *gpb.Path) string {
		return must(ygot.PathToString(must(util.JoinPaths(reply.GetUpdate().GetPrefix(), p))))
	}
	for _, gone := range reply.GetUpdate().GetDelete() {
		parts = append(parts, "delete "+full(gone))
	}
	for _, update := range reply.GetUpdate().GetUpdate() {
		if update.GetVal().GetJsonIetfVal() != nil {
			parts = append(parts, full(update.GetPath())+"=JSON")
		} else {
			parts = append(parts, fmt.Sprint(full(update.GetPath()), "=", must(value.ToScalar(update.GetVal()))))
		}
	}
	return strings.Join(parts, " ")
}

func (s subscription) gives(lines ...string) {
	s.t.Helper()
	for _, want := range lines {
		if got := s.next(); got != want {
			s.t.Fatalf("got %q, want %q", got, want)
		}
	}
}

func TestOnceAndPoll(t *testing.T) {
	s := start(t, gnmi.Config{})
	poll := s.subscribe("mode: POLL", operStatus, "")
	poll.gives("sync")
	must(s.set(write("replace", seven, published)))
	poll.send("poll {}")
	poll.gives(sevenIsUp, "sync")
	s.subscribe("mode: ONCE", operStatus, "").gives(sevenIsUp, "sync", "end")
	s.subscribe("mode: ONCE updates_only: true", operStatus, "").gives("sync", "end")
}

func TestOnChange(t *testing.T) {
	s := start(t, gnmi.Config{SwitchTime: time.Millisecond, EarlyReply: true})
	statuses, power := s.subscribe("", operStatus, "mode: ON_CHANGE"), s.subscribe("", inputPower, "")
	statuses.gives("sync")
	must(s.set(write("replace", seven, published)))
	for got := statuses.next(); got != sevenIsUp; got = statuses.next() {
		if got != seven+"/state/oper-status=DOWN" {
			t.Fatalf("got %q while the optics move", got)
		}
	}
	must(s.set("delete " + path(seven)))
	statuses.gives("delete " + seven + "/state/oper-status")

	power.gives(inputPower+"=-15", "sync")
	s.sensor.Set("east", false)
	power.gives(inputPower + "=-60")
	s.Reboot(true)
	power.gives("Unavailable")
}

func TestWholeEntries(t *testing.T) {
	s := start(t, gnmi.Config{})
	sub := s.subscribe("allow_aggregation: true encoding: JSON_IETF", table, "")
	sub.gives("sync")
	must(s.set(write("replace", seven, published)))
	must(s.set("delete " + path(seven+"/config/name")))
	must(s.set("delete " + path("/")))
	sub.gives(seven+"=JSON", "delete "+seven+"/config/name delete "+seven+"/state/name", "delete "+seven)
}

func TestIntervals(t *testing.T) {
	s := start(t, gnmi.Config{})
	const lit = inputPower + "=-15"
	s.subscribe("", inputPower, "mode: SAMPLE").gives(lit, "sync", lit)
	s.subscribe("updates_only: true", inputPower, "mode: ON_CHANGE heartbeat_interval: 100000000").gives("sync", lit)
	sparing := s.subscribe("", inputPower, "mode: SAMPLE suppress_redundant: true")
	sparing.gives(lit, "sync")
	s.subscribe("", inputPower, "mode: SAMPLE").gives(lit, "sync", lit)
	s.sensor.Set("east", false)
	sparing.gives(inputPower + "=-60")

	s.subscribe("", inputPower, "mode: SAMPLE sample_interval: 1").gives("InvalidArgument")
	s.subscribe("", "/interfaces", "").gives("Unimplemented")
	sparing.send("poll {}")
	sparing.gives("InvalidArgument")
}
