package finisar

import (
	"context"
	"fmt"
	"slices"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/internal/serialline"
	"example.com/oxc/rwa"
)

var rates = []int{115200, 57600, 38400, 19200, 9600}

func (n *node) Probe(ctx context.Context) []drivers.Finding {
	findings := make([][]drivers.Finding, len(n.modules))
	n.each(func(i int, m *module) { findings[i] = m.probe(ctx) })
	return slices.Concat(findings...)
}

func (m *module) probe(ctx context.Context) []drivers.Finding {
	model := drivers.Finding{Address: m.Address, Layer: "model"}
	findings, ok := m.line.Probe(ctx, rates, func(ctx context.Context, conn *serialline.Conn) error {
		s := session{m.dialect, ctx, conn}
		if err := s.greet(); err != nil {
			return err
		}
		serial, err := s.query(greeting)
		model.Seen = "WSS " + serial
		if firmware, err := s.query("FWR?"); err == nil {
			model.Seen += ", firmware " + firmware
		}
		return err
	})
	if !ok {
		return findings
	}
	plan := drivers.Finding{Address: m.Address, Layer: "channel plan"}
	plan.Err = m.withTable(ctx, func(_ session, t table) (err error) {
		plan.Seen, err = m.describePlan(t)
		return err
	})
	if plan.Err != nil {
		plan.Advice = "make grid, slice, band-start and fixed-grid match the module, or block its channels so that the lab's plan can be defined"
	}
	return append(findings, model, plan)
}

func (m *module) describePlan(t table) (string, error) {
	grid, missing := m.spectrum.grid, 0
	for c := range rwa.Channel(grid.Channels) {
		if _, defined := t.channelAt(grid.Band(c)); !defined {
			missing++
		}
	}
	switch {
	case missing == 0:
		return fmt.Sprintf("has the lab's %d channels, %d live", grid.Channels, t.liveCount()), nil
	case t.liveCount() == 0:
		return "nothing is live; the lab's plan will be defined on first use", nil
	}
	return "", fmt.Errorf("the WSS is in use, with a plan that lacks %d of the lab's channels", missing)
}
