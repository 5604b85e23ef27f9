package collision_test

import (
	"errors"
	"slices"
	"testing"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/drivertest"
	"example.com/oxc/drivers/internal/collision"
	"example.com/oxc/rwa"
)

func join(in, out string, channel rwa.Channel) drivers.CrossConnect {
	return drivers.CrossConnect{In: in, Out: out, Band: drivertest.Site().Grid.Band(channel)}
}

func TestByBand(t *testing.T) {
	for _, test := range []struct {
		a, b               drivers.CrossConnect
		splitting, unsplit bool
	}{
		{join("east", "west", 0), join("client-1", "west", 0), true, true},
		{join("east", "west", 0), join("client-1", "west", 1), false, false},
		{join("east", "west", 0), join("east", "client-1", 0), false, true},
		{join("east", "conv-1", 0), join("west", "conv-1", 1), true, true},
	} {
		site := drivertest.Site()
		if collision.ByBand(site, true)(test.a, test.b) != test.splitting || collision.ByBand(site, false)(test.a, test.b) != test.unsplit {
			t.Errorf("wrong for %+v", test)
		}
	}
}

func TestPlan(t *testing.T) {
	kept, gone, absent := join("east", "west", 0), join("east", "west", 1), join("east", "west", 2)
	blocked, heir, rival := join("client-1", "west", 0), join("client-1", "west", 1), join("conv-1", "west", 1)
	todo, failures := collision.Plan(
		[]drivers.CrossConnect{kept, gone},
		drivers.Change{Remove: []drivers.CrossConnect{gone, absent}, Add: []drivers.CrossConnect{kept, blocked, heir, heir, rival}},
		collision.ByBand(drivertest.Site(), true))
	if !slices.Equal(todo.Remove, []drivers.CrossConnect{gone}) || !slices.Equal(todo.Add, []drivers.CrossConnect{heir}) {
		t.Errorf("the plan is %v", todo)
	}
	if len(failures) != 2 || !errors.Is(failures[blocked], drivers.ErrOccupied) || !errors.Is(failures[rival], drivers.ErrOccupied) {
		t.Errorf("the failures are %v", failures)
	}
}
