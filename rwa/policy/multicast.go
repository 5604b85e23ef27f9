package policy

import (
	"errors"

	"example.com/oxc/rwa"
)

func (s *Solver) solveTree(*rwa.State, *rwa.Request, *rwa.Lightpath) *rwa.Blocked {
	s.fault = errors.New("several destinations are not supported")
	return nil
}
