package polatis

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gosnmp/gosnmp"

	"example.com/oxc/drivers"
)

// step is one cross-connect to make or to break.
type step struct {
	drivers.CrossConnect
	patch
	add bool
}

// rows holds the peers and the states of some ports.
type rows struct{ peer, state map[int]int }

func readRows(s *session, steps []step) (rows, error) {
	patches := make([]patch, len(steps))
	for i, st := range steps {
		patches[i] = st.patch
	}
	columns, err := s.getNumbers(fibersOf(patches), columnPatch, columnState)
	return rows{columns[0], columns[1]}, err
}

func (r rows) has(p patch) bool { return r.peer[p.in] == p.out }

// checkLit fails if either port of a patch passes no light.
func (r rows) checkLit(p patch) error {
	for _, fiber := range []int{p.in, p.out} {
		if r.state[fiber] != stateEnabled {
			return fmt.Errorf("fibre port %d is disabled or has failed, and passes no light", fiber)
		}
	}
	return nil
}

// edit is a change, worked out against the rows that it touches.
type edit struct {
	steps  []step // those that change the table, removals first
	failed drivers.Failures
}

// prepare reads the rows of a change and drops the steps that are done or in
// another's way. The switch itself would silently break whatever is there.
func (f *fiberSwitch) prepare(s *session, change drivers.Change) (edit, error) {
	e := edit{failed: drivers.Failures{}}
	wanted := f.translate(change, e.failed)
	if len(wanted) == 0 {
		return e, nil
	}
	shape, err := f.readSize(s)
	if err != nil {
		return e, err
	}
	// Nothing can be patched to a port that the switch lacks.
	wanted = slices.DeleteFunc(wanted, func(st step) bool { return max(st.in, st.out) > shape.inputs+shape.outputs })
	r, err := readRows(s, wanted)
	if err != nil {
		return e, err
	}
	for _, st := range wanted {
		if st.add {
			if err := errors.Join(f.checkFree(r, st.patch, shape), r.checkLit(st.patch)); err != nil {
				e.failed[st.CrossConnect] = err
				continue
			}
		}
		if st.add == r.has(st.patch) {
			continue
		}
		r.peer[st.in], r.peer[st.out] = 0, 0
		if st.add {
			r.peer[st.in], r.peer[st.out] = st.out, st.in
		}
		if undone := slices.IndexFunc(e.steps, func(other step) bool { return other.patch == st.patch }); undone >= 0 {
			e.steps = slices.Delete(e.steps, undone, undone+1) // removed and added again: it stays
		} else {
			e.steps = append(e.steps, st)
		}
	}
	return e, nil
}

func (f *fiberSwitch) translate(change drivers.Change, failed drivers.Failures) (steps []step) {
	for _, x := range change.Remove {
		if p, ok := f.ports.patchFor(x); ok {
			steps = append(steps, step{x, p, false})
		}
	}
	for _, x := range change.Add {
		if !f.ports.reaches(x) {
			failed[x] = errors.New("the port map has no way between these ports on this channel")
			continue
		}
		p, _ := f.ports.patchFor(x)
		steps = append(steps, step{x, p, true})
	}
	return steps
}

func (f *fiberSwitch) checkFree(r rows, p patch, shape size) error {
	for _, fiber := range []int{p.in, p.out} {
		if peer := r.peer[fiber]; peer != 0 && !r.has(p) {
			other, _ := f.ports.crossConnects(f.ports.orient(fiber, peer, shape))
			return fmt.Errorf("%w: %s", drivers.ErrOccupied, other)
		}
	}
	return nil
}

// writes returns the variables to set. A removal whose port an addition takes
// needs none, so the order in which the switch works through them cannot matter.
func (e edit) writes() (variables []gosnmp.SnmpPDU) {
	taken := map[int]bool{}
	for _, st := range e.steps {
		if st.add {
			taken[st.in], taken[st.out] = true, true
		}
	}
	for _, st := range e.steps {
		v := gosnmp.SnmpPDU{Name: cell(columnPatch, st.in), Type: gosnmp.Gauge32, Value: uint32(0)}
		if st.add {
			v.Value = uint32(st.out)
		} else if taken[st.in] || taken[st.out] {
			continue
		}
		variables = append(variables, v)
	}
	return variables
}
