package finisar

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The status lines.
const (
	accepted     = "OK"
	badCommand   = "CER"
	badArguments = "AER"
	outOfRange   = "RER"
	badChecksum  = "VER"
)

const (
	widestChannel  = 40  // slices
	mostAttenuated = 200 // tenths of a dB
)

var constants = map[string]string{
	"SNO?": "SN000001", "FWR?": "1.0.0", "HWR?": "1.0.0", "MFD?": "01-Jan-2020",
	"OSS?": "0x0000", "HSS?": "0x0000", "LSS?": "0x0000", "CSS?": "35.0", "ISS?": "60.0",
}

// run returns the lines that follow the echo.
func (w *WSS) run(command string) []string {
	name, arguments, _ := strings.Cut(command, " ")
	if strings.HasSuffix(name, "?") {
		data, status := w.query(name, arguments)
		if status != accepted {
			return []string{status}
		}
		return []string{data, status}
	}
	action, status := w.parse(name, arguments)
	if status != badCommand {
		w.CountWrite()
	}
	if status == accepted && !w.Fault().Unapplied {
		action()
	}
	return []string{status}
}

func (w *WSS) query(name, arguments string) (data, status string) {
	switch name {
	case "RCS?":
		channel, err := strconv.Atoi(arguments)
		if err != nil {
			return "", badArguments
		}
		if r, defined := w.state.routes[channel]; defined {
			return listRoutes(map[int]route{channel: r}), accepted
		}
		return "", outOfRange
	case "MID?":
		data = w.label
	case "SUS?":
		data = w.powerOn
	case "CHR?":
		data = strconv.Itoa(w.state.spacing)
	case "DCC?":
		data = list(w.state.plan, func(channel int, s span) string { return fmt.Sprintf("%d=%d:%d", channel, s.first, s.last) })
	case "RCA?":
		data = listRoutes(w.state.routes)
	case "RRA?":
		array := map[int]route{}
		maps.Copy(array, w.state.routes)
		maps.Copy(array, w.staged)
		data = listRoutes(array)
	default:
		if data = constants[name]; data == "" {
			return "", badCommand
		}
	}
	if arguments != "" {
		return "", badArguments
	}
	return data, accepted
}

func list[T any](entries map[int]T, format func(int, T) string) string {
	var texts []string
	for _, channel := range slices.Sorted(maps.Keys(entries)) {
		texts = append(texts, format(channel, entries[channel]))
	}
	return strings.Join(texts, ";")
}

func listRoutes(routes map[int]route) string {
	return list(routes, func(channel int, r route) string {
		return fmt.Sprintf("%d,%d,%d.%d", channel, r.port, r.tenths/10, r.tenths%10)
	})
}

// parse checks a command that changes something. A list with one bad entry is refused whole.
func (w *WSS) parse(name, arguments string) (action func(), status string) {
	switch name {
	case "MID":
		return func() { w.label = arguments }, accepted
	case "CHW":
		next, status := w.parseGrid(arguments)
		return func() { w.load(next) }, status
	case "DCC":
		next, status := w.parsePlan(arguments)
		return func() { w.load(next) }, status
	case "UCA":
		routes, status := w.parseRoutes(arguments)
		return func() { w.move(routes) }, status
	case "UPA":
		r, status := w.parseRoute(arguments)
		return func() { w.move(routeAll(w.state.routes, r)) }, status
	case "URA":
		routes, status := w.parseRoutes(arguments)
		return func() { w.stage(routes) }, status
	case "RSW":
		action = func() { w.move(w.staged); w.staged = nil }
	case "STR":
		action = func() { w.saved = state{w.state.spacing, w.state.plan, maps.Clone(w.state.routes)} }
	case "SLS", "SAB", "SFD":
		action = func() { w.powerOn = name }
	case "RES":
		action = w.reset
	case "CLE":
		action = func() {} // no errors are ever recorded
	default:
		return nil, badCommand
	}
	if arguments != "" {
		return nil, badArguments
	}
	return action, accepted
}

func (w *WSS) stage(routes map[int]route) {
	if w.staged == nil {
		w.staged = map[int]route{}
	}
	maps.Copy(w.staged, routes)
}

func (w *WSS) reset() {
	switch w.powerOn {
	case "SLS":
		w.load(w.saved)
	case "SAB":
		w.load(state{w.state.spacing, w.state.plan, routeAll(w.state.routes, blocked)})
	default:
		w.load(state{})
	}
}

func routeAll[T any](channels map[int]T, r route) map[int]route {
	routes := make(map[int]route, len(channels))
	for channel := range channels {
		routes[channel] = r
	}
	return routes
}

func (w *WSS) parseGrid(arguments string) (state, string) {
	spacing, err := strconv.Atoi(arguments)
	switch {
	case err != nil:
		return state{}, badArguments
	case spacing == 0:
		return state{}, accepted
	case spacing != 50 && spacing != 100:
		return state{}, outOfRange
	}
	next := state{spacing: spacing, routes: map[int]route{}}
	for i := range int(w.config.Slice) * w.config.Slices / (spacing * 1000) {
		next.routes[i+1] = blocked
	}
	return next, accepted
}

var (
	spanSyntax  = regexp.MustCompile(`^(\d{1,5})=(\d{1,5}):(\d{1,5})$`)
	routeSyntax = regexp.MustCompile(`^(\d{1,5}),(\d{1,5})(?:\.(\d))?$`)
)

// numbers returns the three numbers in a text, or nil if it does not match.
func numbers(syntax *regexp.Regexp, text string) (values []int) {
	for i, digits := range syntax.FindStringSubmatch(text) {
		if value, _ := strconv.Atoi(digits); i > 0 {
			values = append(values, value)
		}
	}
	return values
}

func entries(arguments string) []string {
	return strings.Split(strings.TrimSuffix(arguments, ";"), ";")
}

func (w *WSS) parsePlan(arguments string) (state, string) {
	plan, used := map[int]span{}, make([]bool, w.config.Slices+1)
	for _, entry := range entries(arguments) {
		n := numbers(spanSyntax, entry)
		if n == nil {
			return state{}, badArguments
		}
		channel, s := n[0], span{n[1], n[2]}
		_, repeated := plan[channel]
		if repeated || w.state.spacing != 0 || s.first < 1 || s.last < s.first || s.last > w.config.Slices ||
			s.last-s.first >= widestChannel || slices.Contains(used[s.first:s.last+1], true) {
			return state{}, outOfRange
		}
		for slice := s.first; slice <= s.last; slice++ {
			used[slice] = true
		}
		plan[channel] = s
	}
	return state{plan: plan, routes: routeAll(plan, blocked)}, accepted
}

func (w *WSS) parseRoutes(arguments string) (map[int]route, string) {
	routes := map[int]route{}
	for _, entry := range entries(arguments) {
		channelText, rest, _ := strings.Cut(entry, ",")
		channel, err := strconv.Atoi(channelText)
		if err != nil {
			return nil, badArguments
		}
		r, status := w.parseRoute(rest)
		if status != accepted {
			return nil, status
		}
		if _, defined := w.state.routes[channel]; !defined {
			return nil, outOfRange
		}
		routes[channel] = r
	}
	return routes, accepted
}

func (w *WSS) parseRoute(text string) (route, string) {
	n := numbers(routeSyntax, text)
	if n == nil {
		return route{}, badArguments
	}
	r := route{port: n[0], tenths: 10*n[1] + n[2]}
	if r.port != blocked.port && (r.port < 1 || r.port > w.config.Ports) || r.tenths != blocked.tenths && r.tenths > mostAttenuated {
		return route{}, outOfRange
	}
	return r, accepted
}
