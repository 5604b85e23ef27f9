package finisar

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/internal/backoff"
	"example.com/oxc/drivers/internal/serialline"
)

// module is the WSS of one output port.
type module struct {
	WSS
	out      drivers.Port
	inputs   map[string]int
	spectrum spectrum
	dialect  dialect
	batch    int
	settle   time.Duration
	line     *serialline.Line
}

// withTable takes the line, reads the module's table and hands both to use.
func (m *module) withTable(ctx context.Context, use func(session, table) error) error {
	err := m.line.Do(ctx, func(ctx context.Context, conn *serialline.Conn) error {
		s := session{m.dialect, ctx, conn}
		if !conn.InStep {
			if err := s.greet(); err != nil {
				return err
			}
		}
		t, err := m.spectrum.readTable(s)
		if err != nil {
			return err
		}
		return use(s, t)
	})
	if err != nil {
		return fmt.Errorf("WSS of %s at %w", m.out.Name, err)
	}
	return nil
}

func (m *module) inputName(port int) string {
	for name, number := range m.inputs {
		if number == port {
			return name
		}
	}
	return "?" + strconv.Itoa(port)
}

func (m *module) crossConnect(t table, r route) drivers.CrossConnect {
	return drivers.CrossConnect{In: m.inputName(r.port), Out: m.out.Name, Band: t.bands[r.channel]}
}

func (m *module) read(ctx context.Context) (entries []drivers.Entry, err error) {
	err = m.withTable(ctx, func(_ session, t table) error {
		for _, channel := range slices.Sorted(maps.Keys(t.routes)) {
			if r, live := t.live(channel); live {
				entries = append(entries, drivers.Entry{CrossConnect: m.crossConnect(t, r)})
			}
		}
		return nil
	})
	return entries, err
}

// apply returns the cross-connects that failed on their own, or an error if the outcome is unknown.
func (m *module) apply(ctx context.Context, change drivers.Change) (failed drivers.Failures, err error) {
	err = m.withTable(ctx, func(s session, t table) error {
		e := m.edit(t, change)
		failed = e.refused
		if len(e.writes) == 0 {
			return nil
		}
		if err := m.define(s, e); err != nil {
			return err
		}
		return m.route(s, t, e)
	})
	return failed, err
}

// define sets up the plan and reads it back, so that no channel number can stand for the wrong light.
func (m *module) define(s session, e edit) error {
	if len(e.define) == 0 {
		return nil
	}
	for _, command := range e.define {
		if err := s.set(command); err != nil {
			return fmt.Errorf("defining the channel plan: %w", err)
		}
	}
	t, err := m.spectrum.readTable(s)
	if err != nil {
		return err
	}
	for channel := range e.writes {
		if t.bands[channel] != e.causes[channel][0].Band {
			return fmt.Errorf("the WSS acknowledged the channel plan, but its channel %d is not as planned", channel)
		}
	}
	if t.liveCount() > 0 {
		return errors.New("the WSS lit channels of its own accord when given the channel plan")
	}
	return nil
}

// route writes the routes, reads them back, and adds those that did not take to e.refused.
func (m *module) route(s session, t table, e edit) error {
	start := time.Now()
	cause := errors.New("the WSS acknowledged the change but did not make it")
	deadline, settled := start.Add(s.switchTime), start
	for _, command := range e.routing(t.staged, m.batch) {
		settled = time.Now().Add(m.settle)
		err := s.set(command)
		if _, refused := errors.AsType[refusal](err); refused {
			cause, deadline = err, start // part of the list may have been taken, so look once
			break
		} else if err != nil {
			return err
		}
	}
	for pause := time.Until(settled); ; pause = max(time.Since(start)/4, 5*time.Millisecond) {
		if err := backoff.Sleep(s.ctx, pause); err != nil {
			return err
		}
		last := time.Now().After(deadline)
		if err := t.readRoutes(s); err != nil {
			return err
		}
		if left := e.undone(t); len(left) == 0 || last {
			for _, x := range left {
				e.refused[x] = fmt.Errorf("WSS of %s at %s: %w", m.out.Name, m.Address, cause)
			}
			return nil
		}
	}
}

func (m *module) preview(ctx context.Context, change drivers.Change) (commands []drivers.Command, err error) {
	var refused drivers.Failures
	err = m.withTable(ctx, func(_ session, t table) error {
		e := m.edit(t, change)
		refused = e.refused
		for _, command := range append(e.define, e.routing(t.staged, m.batch)...) {
			commands = append(commands, drivers.Command{Address: m.Address, Text: m.dialect.frame(command)})
		}
		return nil
	})
	if len(refused) > 0 {
		return nil, refused
	}
	return commands, err
}
