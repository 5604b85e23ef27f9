package sim

import (
	"fmt"
	"math"
	"reflect"
	"testing"
	"time"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/rwatest"
)

// answers returns each request's hops, which a refused one lacks.
func answers(t *testing.T, c Config) ([]string, *Result) {
	all := make([]string, c.Warmup+c.Requests)
	c.Observe = func(o *Outcome) { all[o.Index] = fmt.Sprint(o.Paths) }
	return all, run(t, c)
}

// With hours between requests link state is fresh, and signaling has nothing to add to the plan.
func TestUnhurriedProtocolEqualsInstantMode(t *testing.T) {
	for _, c := range []struct {
		policy  string
		traffic Traffic
	}{
		{"route=auto", Traffic{Load: 16}},
		{"route=auto", Traffic{Load: 8, Duplex: true}},
		{"route=auto", Traffic{Load: 8, Destinations: 3}},
		{"route=auto", Traffic{Load: 5, Protect: "node"}},
		{"route=k-shortest", Traffic{Load: 16}},
		{"route=k-shortest", Traffic{Load: 5, Protect: "link"}},
		{"route=fixed assign=most-used", Traffic{Load: 16}},
		{"route=fixed assign=rcl", Traffic{Load: 16}},
		{"route=fixed threshold=2", Traffic{Load: 16}},
		{"route=alternate assign=longest-segment", Traffic{Load: 16}},
		{"route=alternate assign=label-extending", Traffic{Load: 16}},
		{"route=alternate assign=hop-first-fit", Traffic{Load: 16}},
		{"route=least-congested", Traffic{Load: 16}},
		{"route=adaptive assign=drcl", Traffic{Load: 16}},
		{"route=fixed assign=adaptive", Traffic{Load: 16}},
		{"route=fixed assign=adaptive cset=1", Traffic{Load: 16}},
		{"route=min-conv", Traffic{Load: 16}},
		{"route=bounded-conv max-conversions=1", Traffic{Load: 16}},
		{"route=label-search", Traffic{Load: 16}},
		{"route=limited-range", Traffic{Load: 16}},
		{"route=distributed", Traffic{Load: 16}},
	} {
		config := Config{Network: network(t, "mesh:2x3", 3, 2), Policy: options(c.policy), Traffic: c.traffic, Requests: 120, Seed: 3}
		want, result := answers(t, config)
		if result.Blocked == 0 || result.Blocked == result.Requests {
			t.Errorf("%s: %d requests are blocked, which compares too little", c.policy, result.Blocked)
		}
		config.Protocol = &Protocol{Holding: 1000 * time.Hour, HopDelay: time.Millisecond, SwitchTime: time.Millisecond}
		got, _ := answers(t, config)
		for i := range want {
			if got[i] != want[i] {
				t.Errorf("%s, %+v: request %d gets %s from signaling, and %s instantly", c.policy, c.traffic, i, got[i], want[i])
				break
			}
		}
	}
}

func TestSetupTimeIsTheSumOfItsDelays(t *testing.T) {
	net := network(t, "line:5", 4, 0)
	for i := range net.Links {
		net.Links[i].Km = 200
	}
	r := run(t, Config{
		Network: net, Traffic: Traffic{Replay: []Request{request(1, 1, 0, 4)}}, Requests: 1,
		Protocol: &Protocol{Holding: time.Minute, HopDelay: time.Millisecond, KmDelay: 5 * time.Microsecond, DiskTime: 3 * time.Millisecond, SwitchTime: 50 * time.Millisecond},
	})
	// Four hops of 2 ms there and back, three writes in a row, and one switching time for all nodes.
	near(t, "the set-up time", r.Setup.MeanSeconds, 0.016+0.009+0.050, 1e-9)
	near(t, "the number of attempts", r.Setup.Attempts, 1, 0)
}

func hurried(t *testing.T, policy string, p Protocol) Config {
	p.Holding, p.HopDelay = 100*time.Millisecond, time.Millisecond
	return Config{Network: network(t, "mesh:3x3", 4, 1), Policy: options(policy), Traffic: Traffic{Load: 14}, Requests: 400, Warmup: 50, Protocol: &p}
}

func TestOldLinkStateHurtsUnlessRequestsAreRetried(t *testing.T) {
	fresh := run(t, hurried(t, "route=min-conv", Protocol{LinkStateAge: time.Millisecond, SingleAttempt: true}))
	old := run(t, hurried(t, "route=min-conv", Protocol{LinkStateAge: time.Second, SingleAttempt: true}))
	retried := run(t, hurried(t, "route=auto", Protocol{LinkStateAge: time.Second}))
	if old.Blocked < 2*fresh.Blocked || retried.Blocked > fresh.Blocked || old.Setup.LinkStateMessages > fresh.Setup.LinkStateMessages/5 {
		t.Errorf("fresh: %+v %+v\nold: %+v %+v\nretried: %+v", fresh, fresh.Setup, old, old.Setup, retried)
	}
}

func TestProtocolModeRepeatsItself(t *testing.T) {
	c := hurried(t, "assign=adaptive cset=2 cset-order=random", Protocol{DiskTime: time.Millisecond, SwitchTime: 5 * time.Millisecond})
	if first, second := run(t, c), run(t, c); !reflect.DeepEqual(first, second) {
		t.Errorf("one run gives %+v %+v, and another %+v %+v", first, first.Setup, second, second.Setup)
	}
}

func TestRacingRequestsNeverShareAChannel(t *testing.T) {
	c := hurried(t, "route=auto", Protocol{})
	c.Traffic, c.Requests = Traffic{Load: 200, Incremental: true, Destinations: 2, MulticastShare: 0.3, Duplex: true}, 30
	state, accepted := rwa.NewState(c.Network), 0
	c.Observe = func(o *Outcome) {
		if o.Blocked == "" {
			if err := rwatest.Check(state, &o.Request.Request, &o.Paths[0]); err != nil || !math.IsInf(o.Request.Holding, 1) {
				t.Errorf("request %d, held for %v: %v", o.Index, o.Request.Holding, err)
			}
			state.Reserve(&o.Paths[0])
			accepted++
		}
	}
	if r := run(t, c); accepted < 10 || r.Blocked == 0 {
		t.Errorf("%d requests were accepted, and %d refused", accepted, r.Blocked)
	}
}
