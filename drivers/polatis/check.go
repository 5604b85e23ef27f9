package polatis

import (
	"fmt"
	"maps"
	"math"
	"net"
	"slices"
	"strings"

	"example.com/oxc/drivers"
)

type checker struct {
	*Settings
	site     drivers.Site
	users    map[int]string // of each fibre port
	problems []drivers.Problem
}

func (c *checker) refuse(key []string, format string, args ...any) {
	c.problems = append(c.problems, drivers.Problem{Key: key, Message: fmt.Sprintf(format, args...)})
}

// Check returns every mistake in the settings.
func (s *Settings) Check(site drivers.Site) []drivers.Problem {
	c := checker{Settings: s, site: site, users: map[int]string{}}
	c.checkAddresses()
	c.checkCredentials()
	c.checkLimits()
	if s.Addressed() && len(s.Ports) == 0 {
		c.refuse(nil, "needs a port map, such as \"ports: {line-B: {in: 1-8, out: 17-24}}\"")
	}
	for _, name := range slices.Sorted(maps.Keys(s.Ports)) {
		c.checkWiring(name, s.Ports[name])
	}
	return c.problems
}

func (c *checker) checkAddresses() {
	if _, _, err := splitAddress(c.Address); c.Addressed() && err != nil {
		c.refuse([]string{"address"}, "%v", err)
	}
	if _, port, err := net.SplitHostPort(c.Traps); c.Traps != "" && (err != nil || port == "") {
		c.refuse([]string{"traps"}, "%q needs the form HOST:PORT", c.Traps)
	}
}

func (c *checker) checkCredentials() {
	community, auth, privacy := c.secrets()
	c.problems = slices.Concat(c.problems, community.Check(), auth.Check(), privacy.Check())
	switch {
	case c.User != "" && community.Given():
		c.refuse([]string{"user"}, "give a community (v2c) or a user (v3), not both")
	case c.User == "" && (auth.Given() || privacy.Given() || c.Auth != "" || c.Privacy != ""):
		c.refuse(nil, "the settings for v3 need a user")
	case !c.Addressed():
	case c.User == "" && !community.Given():
		c.refuse(nil, "needs community-file or community-env for v2c, or user for v3")
	case c.User != "" && (!auth.Given() || !privacy.Given()):
		c.refuse([]string{"user"}, "v3 needs auth-password-file (or -env) and privacy-password-file (or -env)")
	}
	if _, known := authProtocols[strings.ToLower(c.Auth)]; !known && c.Auth != "" {
		c.refuse([]string{"auth"}, "choose one of %s", strings.Join(slices.Sorted(maps.Keys(authProtocols)), ", "))
	}
	if _, known := privacyProtocols[strings.ToLower(c.Privacy)]; !known && c.Privacy != "" {
		c.refuse([]string{"privacy"}, "choose one of %s", strings.Join(slices.Sorted(maps.Keys(privacyProtocols)), ", "))
	}
}

func (c *checker) checkLimits() {
	if c.Batch < 0 || c.Batch > largestBatch {
		c.refuse([]string{"batch"}, "must be from 1 to %d", largestBatch)
	}
	if !(math.Abs(valueOr(c.DarkBelow, 0)) <= 100) {
		c.refuse([]string{"dark-below"}, "must be in dBm, from -100 to 100")
	}
	for i, key := range []string{"timeout", "switch-time", "settle"} {
		if []bool{c.Timeout < 0, c.SwitchTime < 0, valueOr(c.Settle, 0) < 0}[i] {
			c.refuse([]string{key}, "must not be negative")
		}
	}
}

func (c *checker) checkWiring(name string, w Wiring) {
	key := func(more ...string) []string { return append([]string{"ports", name}, more...) }
	at := slices.IndexFunc(c.site.Ports, func(p drivers.Port) bool { return p.Name == name })
	if at < 0 {
		var names []string
		for _, p := range c.site.Ports {
			names = append(names, p.Name)
		}
		c.refuse(key(), "node %s has no port %q; it has %s", c.site.Node, name, strings.Join(names, ", "))
		return
	}
	port := c.site.Ports[at]
	if len(w.In)+len(w.Out) == 0 {
		c.refuse(key(), "needs in, out or both")
	}
	if n := len(w.Channels); n > 0 {
		sorted := slices.Compact(slices.Sorted(slices.Values(w.Channels)))
		if len(sorted) < n || sorted[0] < 1 || sorted[n-1] > c.site.Grid.Channels {
			c.refuse(key("channels"), "must be different channels from 1 to %d", c.site.Grid.Channels)
		} else if port.Kind == drivers.ConverterPort {
			c.refuse(key("channels"), "a converter has one fibre port each way, for all channels")
		}
	}
	c.checkSide(key("in"), port, port.In, w, w.In)
	c.checkSide(key("out"), port, port.Out, w, w.Out)
	if w.Sense != 0 {
		if port.Kind != drivers.LinePort || !port.In {
			c.refuse(key("sense"), "only a line that comes in can be sensed")
		}
		c.claim(key("sense"), Numbers{w.Sense})
	}
}

func (c *checker) checkSide(key []string, port drivers.Port, exists bool, w Wiring, fibers Numbers) {
	want := len(w.channels(c.site.Grid))
	switch {
	case len(fibers) == 0 || exists && w.unfiltered(port.Kind):
	case !exists:
		c.refuse(key, "the link is one-way, so %s has no such side", port.Name)
	case port.Kind == drivers.ConverterPort:
		c.refuse(key, "a converter has one fibre port each way")
	case len(fibers) != want:
		c.refuse(key, "has %d fibre ports for %d channels; if only some channels are wired, list them under channels", len(fibers), want)
	}
	c.claim(key, fibers)
}

func (c *checker) claim(key []string, fibers Numbers) {
	for _, fiber := range fibers {
		if fiber < 1 || fiber > highestPort {
			c.refuse(key, "fibre ports are 1 to %d", highestPort)
			return
		}
		if user, taken := c.users[fiber]; taken {
			c.refuse(key, "fibre port %d is already %s; on an NxM switch, outputs count from N+1", fiber, user)
			return
		}
		c.users[fiber] = strings.Join(key[1:], " ")
	}
}
