// Package collision works out which parts of a change a switch may be sent.
package collision

import (
	"fmt"
	"slices"

	"example.com/oxc/drivers"
)

// Rule tells whether two different cross-connects cannot stand together.
type Rule func(a, b drivers.CrossConnect) bool

// ByBand is the Rule of a wavelength-selective switch. An output carries one
// signal on a band, and a converter one in all. An input feeds one output on a
// band unless the switch splits.
func ByBand(site drivers.Site, splits bool) Rule {
	converters := map[string]bool{}
	for _, port := range site.Ports {
		if port.Kind == drivers.ConverterPort {
			converters[port.Name] = true
		}
	}
	return func(a, b drivers.CrossConnect) bool {
		if a.Band.Overlaps(b.Band) {
			return a.Out == b.Out || !splits && a.In == b.In
		}
		return a.Out == b.Out && converters[a.Out]
	}
}

// Plan returns what is left of a change once the rows that are already as asked
// are left out, and fails the additions that have a row in their way. A row
// that is both removed and added is made afresh. The failures are never nil.
func Plan(table []drivers.CrossConnect, change drivers.Change, collide Rule) (drivers.Change, drivers.Failures) {
	var todo drivers.Change
	failures := drivers.Failures{}
	rows := slices.Clone(table)
	for _, x := range change.Remove {
		before := len(rows)
		if rows = slices.DeleteFunc(rows, func(row drivers.CrossConnect) bool { return same(row, x) }); len(rows) < before {
			todo.Remove = append(todo.Remove, x)
		}
	}
	for _, x := range change.Add {
		if slices.ContainsFunc(rows, func(row drivers.CrossConnect) bool { return same(row, x) }) {
			continue
		}
		if i := slices.IndexFunc(rows, func(row drivers.CrossConnect) bool { return collide(row, x) }); i >= 0 {
			failures[x] = fmt.Errorf("%w: %s", drivers.ErrOccupied, rows[i])
			continue
		}
		rows = append(rows, x)
		todo.Add = append(todo.Add, x)
	}
	return todo, failures
}

// same compares the bands first, which settles most pairs without touching a string.
func same(a, b drivers.CrossConnect) bool { return a.Band == b.Band && a == b }
