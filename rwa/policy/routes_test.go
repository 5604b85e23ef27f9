package policy

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/oxc/rwa"
	"example.com/oxc/rwa/internal/paths"
	"example.com/oxc/rwa/rwatest"
)

// sortedRoutes lists all routes by length, then hops, then nodes.
func sortedRoutes(net *rwa.Network, req *rwa.Request) []paths.Route {
	km := func(route paths.Route) (sum float64) {
		for _, link := range route {
			sum += net.Links[link].Km
		}
		return sum
	}
	routes := append([]paths.Route{}, simpleRoutes(net, req)...)
	slices.SortStableFunc(routes, func(a, b paths.Route) int {
		return cmp.Or(cmp.Compare(km(a), km(b)), len(a)-len(b), slices.Compare(nodesOf(net, a), nodesOf(net, b)))
	})
	return routes
}

func TestRoutesEqualExhaustiveSearch(t *testing.T) {
	for seed := range 2000 / thinning {
		r, state := randomCase(seed)
		net := state.Network()
		req := rwatest.RandomRequest(r, net, 1)
		all, disjoint := sortedRoutes(net, req), []paths.Route{}
		for _, route := range all {
			if !slices.ContainsFunc(route, func(l rwa.LinkID) bool { return paths.Shares(net, slices.Concat(disjoint...), l) }) {
				disjoint = append(disjoint, route)
			}
		}
		for name, want := range map[string][]paths.Route{"k-shortest": all[:min(8, len(all))], "alternate": disjoint} {
			s := solver(t, net, "k=8 metric=km route="+name)
			if got := s.tabulate(s.topology(req.Duplex), req.Source, req.Destinations[0]); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: %s gives %v, want %v", seed, name, got, want)
			}
		}
		req.AddChannels, req.DropChannels = nil, nil
		if p, _ := solve(t, solver(t, net, "metric=km"), rwa.NewState(net), req); len(all) > 0 && !slices.Equal(appendLinks(nil, p), all[0]) {
			t.Fatalf("seed %d: on an idle network auto takes %+v, want %v", seed, p, all[0])
		}
	}
}

func referenceRows(t *testing.T, name string) (rows [][]string) {
	dir := os.Getenv("OXC_REFERENCE_DATA")
	if dir == "" {
		t.Skip("OXC_REFERENCE_DATA is not set")
	}
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		rows = append(rows, strings.Fields(line))
	}
	return rows
}

func TestNSFNETRoutesMatchTheReference(t *testing.T) {
	nodes := make([]rwa.Node, 14)
	for i := range nodes {
		nodes[i].Name = fmt.Sprint(i + 1)
	}
	var links []rwa.Link
	for _, row := range referenceRows(t, "topologies/rlgym_nsfnet_chen.txt") {
		var a, b rwa.NodeID
		var km float64
		if _, err := fmt.Sscan(strings.Join(row, " "), &a, &b, &km); err == nil {
			links = append(links, rwa.Link{From: a - 1, To: b - 1, Km: km, Fibers: 1, Reverse: rwa.NoLink}, rwa.Link{From: b - 1, To: a - 1, Km: km, Fibers: 1, Reverse: rwa.NoLink})
		}
	}
	net := idle(t, 1, nodes, links).Network()
	s, rows := solver(t, net, "k=5 metric=km"), referenceRows(t, "blocking/nsfnet_routes_km_k5.tsv")[1:]
	expect(t, "rows", len(rows), 14*13*5)
	for _, row := range rows {
		from, _ := net.Node(row[0])
		to, _ := net.Node(row[1])
		var names []string
		for _, node := range nodesOf(net, s.tabulate(s.topology(false), from, to)[row[2][0]-'1']) {
			names = append(names, s.name(node))
		}
		expect(t, strings.Join(row[:3], " "), strings.Join(names, "-"), row[3])
	}
}

func TestRoutesUnderLoad(t *testing.T) {
	state := network(t, 4, "AB BE AC CE AD=1.5 DE", nil)
	take(state, "BE", 1, 2, 3)
	take(state, "AC", 1, 2)
	for options, want := range map[string]string{
		"route=fixed":                           "AB4 BE4",
		"route=least-congested":                 "AD1 DE1",
		"route=least-congested k=2":             "AC3 CE3",
		"route=least-congested lookahead=1":     "AB4 BE4",
		"route=least-congested-ties":            "AC3 CE3",
		"route=limited-range":                   "AB4 BE4",
		"route=limited-range congestion=linear": "AD1 DE1",
		"congestion=constant":                   "AD1 DE1",
		"congestion=non-linear":                 "AD1 DE1",
	} {
		expect(t, options, outcome(t, state, options, request("AE")), want)
	}
	take(state, "AB", 4)
	expect(t, "fixed", outcome(t, state, "route=fixed", request("AE")), "no-converter at B on BE")
	expect(t, "alternate", outcome(t, state, "route=alternate", request("AE")), "AC3 CE3")
	expect(t, "via", outcome(t, state, "", request("AE"), 0, 3, 4), "AD1 DE1")
}

func TestFractionalCostsTieExactly(t *testing.T) {
	state := network(t, 1, "AB=0.1 BD=0.2 AC=0.15 CD=0.15", nil)
	s := solver(t, state.Network(), "")
	p, _ := solve(t, s, state, request("AD"))
	expect(t, "route", spell(state.Network(), p), "AB1 BD1")
	expect(t, "cost", s.Cost(p), 0.3)
}

func TestRefusalsNameThePlace(t *testing.T) {
	for _, options := range []string{"route=auto", "route=k-shortest", "route=min-conv"} {
		for links, want := range map[string]string{
			"AB CD":             "no-route at A",
			"AB BC CD:":         "no-channel at C on CD",
			"AB:1 BC:2 CD:":     "no-channel at C on CD",
			"AB:1 BC:1 CD:2":    "no-converter at C on CD",
			"AB:1 BC:2 CD:2":    "conversion-limit at B on BC",
			"AB:1 BC:3 CD:3 BE": "no-converter at B on BC",
		} {
			state := network(t, 3, links, converters("B", 1, 1))
			expect(t, options+" "+links, outcome(t, state, options+" max-conversions=0", request("AD")), want)
		}
	}
}

func TestAdmission(t *testing.T) {
	state := network(t, 3, "AB BC CD", nil)
	take(state, "BC", 1)
	for _, c := range []struct{ options, request, want string }{
		{"threshold=2", "BC", "BC2"},
		{"threshold=3", "BC", "not-admitted at B on BC"},
		{"threshold=3 assign=most-used", "AC", "AB2 BC2"},
		{"reserve=2", "BC", "BC3"},
		{"reserve=2-3", "BC", "not-admitted at B on BC"},
		{"reserve=2-3", "BD", "BC2 CD2"},
		{"reserve=2:A:D", "AD", "AB2 BC2 CD2"},
		{"reserve=2:A:D", "AC", "AB3 BC3"},
		{"reserve=2:A:D", "CA", "BC2 AB2"},
		{"reserve=2:A:D:CD", "AC", "AB2 BC2"},
		{"reserve=2:A:D:CD;3:A:D", "BD", "not-admitted at C on CD"},
	} {
		got := strings.NewReplacer("CB", "BC", "BA", "AB").Replace(outcome(t, state, c.options, request(c.request)))
		expect(t, c.options+" "+c.request, got, c.want)
	}
}
