package policy

import (
	"maps"
	"strings"
	"testing"

	"example.com/oxc/rwa"
)

func expectError(t *testing.T, what string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got the error %v, want one about %q", what, err, want)
	}
}

func TestSenselessOptionsAreRefusedWithTheReason(t *testing.T) {
	for options, want := range map[string]string{
		"rout=fixed":                           `unknown policy option "rout"`,
		"assign=best":                          "choose one of first-fit, random",
		"metric=miles":                         "choose one of hops, km, cost",
		"k=0":                                  `k must be a whole number, 1 or more, not "0"`,
		"k=5000":                               "k is at most",
		"max-conversions=-1":                   "0 or more",
		"conversion-cost=NaN":                  "must be a number",
		"route=fixed k=3":                      "k means nothing to route fixed",
		"route=fixed cset=2":                   "it goes with assign adaptive",
		"route=min-conv congestion=linear":     "congestion means nothing",
		"assign=first-fit critical-below=2":    "it goes with assign label-extending",
		"route=label-search assign=random":     "chooses the channels itself",
		"route=adaptive assign=rcl":            "routes known in advance",
		"route=distributed threshold=2":        "cannot take threshold",
		"reserve=3-1":                          "reserve takes CHANNELS",
		"route=semilightpath assign=adaptive ": "chooses the channels itself",
	} {
		_, err := Parse(settingsOf(options))
		expectError(t, options, err, want)
	}
}

func TestWhatDoesNotFitTheNetworkIsRefused(t *testing.T) {
	state := network(t, 2, "AB BC", nil)
	net := state.Network()
	for want, o := range map[string]Options{
		"no channel 3":       {Reserve: "3"},
		`no node "Z"`:        {Reserve: "1:A:Z"},
		`no link "AC"`:       {Reserve: "1:A:C:AC"},
		`from "A" to "C"`:    {Via: []rwa.NodeID{0, 2}},
		`passes "A" twice`:   {Via: []rwa.NodeID{0, 1, 0}},
		"cannot be negative": {K: -1},
	} {
		_, err := New(net, o)
		expectError(t, want, err, want)
	}
	for want, req := range map[string]*rwa.Request{
		"needs a destination": request("A"),
		"both the source":     request("AA"),
		"named twice":         request("ABB"),
		"no node with index":  request("AZ"),
		"cannot be duplex":    {Destinations: []rwa.NodeID{1, 2}, Duplex: true},
		"not made for 2":      {Destinations: []rwa.NodeID{1}, AddChannels: rwa.ChannelSet{1, 1}},
	} {
		expectError(t, want, solver(t, net, "").Solve(state, req, &rwa.Lightpath{}), want)
	}
	expectError(t, "via", solver(t, net, "", 0, 1).Solve(state, request("AC"), &rwa.Lightpath{}), "must start at")
}

func TestMerge(t *testing.T) {
	for _, c := range [][3]string{
		{"route=k-shortest k=5 metric=km", "k=2", "route=k-shortest k=2 metric=km"},
		{"route=k-shortest k=5 metric=km assign=random", "route=min-conv", "route=min-conv metric=km"},
		{"route=label-search max-conversions=1", "assign=rcl", "assign=rcl max-conversions=1"},
		{"route=fixed assign=adaptive cset=2", "assign=random", "route=fixed assign=random"},
		{"route=fixed", "k=2", "route=fixed k=2"},
	} {
		if got := Merge(settingsOf(c[0]), settingsOf(c[1])); !maps.Equal(got, settingsOf(c[2])) {
			t.Errorf("%s under %s: got %v, want %s", c[0], c[1], got, c[2])
		}
	}
}

func TestReservations(t *testing.T) {
	net := network(t, 2, "AB", nil).Network()
	for options, want := range map[string]Reservation{
		"":                                   {Mode: Flexible, CSet: 3, MaxConversions: -1},
		"cset=0 max-conversions=2":           {Mode: Flexible, MaxConversions: 2},
		"assign=adaptive cset-order=random":  {Mode: HopByHop, Order: RandomOrder, MaxConversions: -1},
		"route=auto threshold=1":             {Mode: Exact, CSet: 1, MaxConversions: -1, Admission: true},
		"route=auto assign=label-extending ": {Mode: Exact, CSet: 1, MaxConversions: -1},
	} {
		expect(t, options, solver(t, net, options).Reservation(), want)
	}
}

func TestFaultyPoliciesGiveErrorsNotLightpaths(t *testing.T) {
	state := network(t, 2, "AB:1 BC", nil)
	s := solver(t, state.Network(), "route=fixed")
	s.SetAssigner(func(*Segment) rwa.Channel { return 1 })
	expectError(t, "assigner", s.Solve(state, request("AC"), &rwa.Lightpath{}), "channel 2, which is not among 1")
	s = solver(t, state.Network(), "route=fixed")
	s.router = func(*rwa.State, *rwa.Request) [][]rwa.LinkID { return [][]rwa.LinkID{{0, 1, 0, 2}} }
	expectError(t, "router", s.Solve(state, request("AC"), &rwa.Lightpath{}), "no loop-free route")
}
