package policy

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/oxc/rwa"
)

// Options name a policy and tune it. The zero value of each field is its
// default; Settings describes them under the names that users type.
type Options struct {
	Route, Assign  string
	K              int
	Metric         string
	MaxConversions *int
	ConversionCost *float64
	Congestion     string
	Lookahead      int
	CSet           *int
	CSetOrder      Order
	CriticalBelow  *int
	Threshold      int
	Reserve        string
	Tree           string
	ConverterModel string
	Seed           uint64
	// Via is the whole route, from the source to the destination.
	Via []rwa.NodeID
}

// Setting is a key that Parse takes.
type Setting struct {
	Name string
	// Usage describes it in a line. A word in back quotes names its value.
	Usage string
}

type setting struct {
	Setting
	parse func(o *Options, text string) error
}

var settings = []setting{
	{Setting{"route", "routing policy `NAME` (default auto; k-shortest if an assignment or k is given)"},
		func(o *Options, text string) error { o.Route = text; return nil }},
	{Setting{"assign", "channel assignment policy `NAME` (default first-fit)"},
		func(o *Options, text string) error { o.Assign = text; return nil }},
	{Setting{"k", "try `N` routes, with alternate, k-shortest and least-congested (default 3)"},
		func(o *Options, text string) error { return parseCount(&o.K, text, 1) }},
	{Setting{"metric", "measure routes by `hops|km|cost` (default cost)"},
		func(o *Options, text string) error { o.Metric = text; return nil }},
	{Setting{"max-conversions", "use at most `D` converters (default no limit)"},
		func(o *Options, text string) error { return parseOptional(&o.MaxConversions, text) }},
	{Setting{"conversion-cost", "count `C` for every conversion, in place of the nodes' own costs"}, parseConversionCost},
	{Setting{"congestion", "weigh a link more as it fills, by `constant|linear|non-linear` increments"},
		func(o *Options, text string) error { o.Congestion = text; return nil }},
	{Setting{"lookahead", "with least-congested, judge a route by its first `N` links (default all)"},
		func(o *Options, text string) error { return parseCount(&o.Lookahead, text, 0) }},
	{Setting{"cset", "lock `N` channels on each segment, 0 for all (default 3 with route auto, 0 with assign adaptive)"},
		func(o *Options, text string) error { return parseOptional(&o.CSet, text) }},
	{Setting{"cset-order", "with assign adaptive, lock the `lowest|random|predicted` channels (default lowest)"}, parseOrder},
	{Setting{"critical-below", "with label-extending, spare nodes that have fewer than `N` free converters (default 2)"},
		func(o *Options, text string) error { return parseOptional(&o.CriticalBelow, text) }},
	{Setting{"threshold", "give a link to a one-hop lightpath only if `N` of its channels are idle"},
		func(o *Options, text string) error { return parseCount(&o.Threshold, text, 0) }},
	{Setting{"reserve", "keep `CHANNELS[:SRC:DST[:LINK]]` for lightpaths of several hops, or for one pair of nodes; join several with ;"},
		func(o *Options, text string) error { o.Reserve = text; return nil }},
	{Setting{"tree", "join several destinations by `shortest-paths|steiner` (default shortest-paths)"},
		func(o *Options, text string) error { o.Tree = text; return nil }},
	{Setting{"converter-model", "whether one converter can feed several branches: `split|no-split` (default split)"},
		func(o *Options, text string) error { o.ConverterModel = text; return nil }},
	{Setting{"seed", "seed `S` of the random choices"}, parseSeed},
}

// Settings returns the keys that Parse takes.
func Settings() []Setting {
	list := make([]Setting, len(settings))
	for i, s := range settings {
		list[i] = s.Setting
	}
	return list
}

// Parse reads options by the names of Settings, and checks that they make sense together.
func Parse(options map[string]string) (Options, error) {
	var o Options
	for _, name := range slices.Sorted(maps.Keys(options)) {
		i := slices.IndexFunc(settings, func(s setting) bool { return s.Name == name })
		if i < 0 {
			return Options{}, unknown("policy option", name, namesOf(settings, func(s setting) string { return s.Name }))
		}
		if err := settings[i].parse(&o, options[name]); err != nil {
			return Options{}, fmt.Errorf("%s %w, not %q", name, err, options[name])
		}
	}
	if _, err := resolve(o); err != nil {
		return Options{}, err
	}
	return o, nil
}

// Merge lays a request's options over a lab's defaults. A request that names a
// route or an assignment drops the defaults that make no sense with it.
func Merge(defaults, request map[string]string) map[string]string {
	merged := map[string]string{}
	maps.Copy(merged, defaults)
	maps.Copy(merged, request)
	if _, err := Parse(merged); err == nil || request["route"]+request["assign"] == "" {
		return merged
	}
	merged = maps.Clone(request)
	for _, s := range settings {
		_, given := request[s.Name]
		if value, ok := defaults[s.Name]; ok && !given {
			merged[s.Name] = value
			if _, err := Parse(merged); err != nil {
				delete(merged, s.Name)
			}
		}
	}
	return merged
}

func parseCount(into *int, text string, least int) (err error) {
	if *into, err = strconv.Atoi(text); err != nil || *into < least || *into > math.MaxInt32 {
		return fmt.Errorf("must be a whole number, %d or more", least)
	}
	return nil
}

func parseOptional(into **int, text string) error {
	*into = new(int)
	return parseCount(*into, text, 0)
}

func parseConversionCost(o *Options, text string) error {
	cost, err := strconv.ParseFloat(text, 64)
	if err != nil || !validCost(cost) {
		return errors.New("must be a number, 0 or more")
	}
	o.ConversionCost = &cost
	return nil
}

func parseOrder(o *Options, text string) error {
	i := slices.Index([]string{LowestFirst: "lowest", RandomOrder: "random", Predicted: "predicted"}, text)
	if i < 0 {
		return errors.New("must be lowest, random or predicted")
	}
	o.CSetOrder = Order(i)
	return nil
}

func parseSeed(o *Options, text string) (err error) {
	if o.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
		return errors.New("must be a whole number, 0 or more")
	}
	return nil
}

func unknown(what, name string, known []string) error {
	return fmt.Errorf("unknown %s %q: choose one of %s", what, name, strings.Join(known, ", "))
}

func namesOf[T any](list []T, name func(T) string) []string {
	names := make([]string, len(list))
	for i, item := range list {
		names[i] = name(item)
	}
	return names
}
