package policy

// Mode is how closely signaling follows a plan.
type Mode int

// The modes of reservation.
const (
	Exact    Mode = iota // just the plan
	Flexible             // the plan first, with a few spare channels; each hop may adapt
	HopByHop             // only the plan's route
)

// Order is which channels a hop-by-hop reservation locks first.
type Order int

// The orders of locking.
const (
	LowestFirst Order = iota
	RandomOrder
	Predicted // those that link state shows free the farthest
)

// Reservation says how signaling should reserve what a Solver planned.
type Reservation struct {
	Mode Mode
	// CSet is how many channels to lock on each segment; 0 is all.
	CSet  int
	Order Order
	// MaxConversions is how many converters the lightpath may use, or -1 for any number.
	MaxConversions int
	// Admission tells that the policy refuses some requests that would fit.
	Admission bool
}

// Reservation returns how to reserve the solver's lightpaths.
func (s *Solver) Reservation() Reservation {
	r := Reservation{Mode: s.config.mode(), CSet: 1, Order: s.config.CSetOrder, MaxConversions: s.maxConverters, Admission: s.config.admits()}
	switch r.Mode {
	case Flexible:
		r.CSet = valueOr(s.config.CSet, defaultAutoCSet)
	case HopByHop:
		r.CSet = valueOr(s.config.CSet, 0)
	}
	return r
}

func (c *config) mode() Mode {
	switch {
	case c.Assign == "adaptive":
		return HopByHop
	case c.Route == "auto" && c.Assign == "first-fit" && !c.admits(): // a spare channel might be one that is kept
		return Flexible
	}
	return Exact
}
