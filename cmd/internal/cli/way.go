package cli

import (
	"fmt"
	"strings"

	"example.com/oxc/api"
)

// Step is a hop as Way shows it.
type Step struct {
	From, To string
	Channel  int
}

// Way puts hops on one line with their channels, such as "A -ch2-> B -ch3-> C".
// Each further branch of a tree follows a semicolon.
func Way(steps []Step) string {
	var b strings.Builder
	for i, step := range steps {
		if i == 0 {
			b.WriteString(step.From)
		} else if steps[i-1].To != step.From {
			b.WriteString("; " + step.From)
		}
		fmt.Fprintf(&b, " -ch%d-> %s", step.Channel, step.To)
	}
	return b.String()
}

// WayOf is Way for the hops of a lightpath.
func WayOf(hops []*api.Hop) string {
	steps := make([]Step, len(hops))
	for i, hop := range hops {
		steps[i] = Step{hop.From, hop.To, int(hop.Channel)}
	}
	return Way(steps)
}
