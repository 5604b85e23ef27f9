package itla

import (
	"context"
	"fmt"
	"strings"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/internal/serialline"
	"example.com/oxc/rwa"
)

// rates are those that a laser may have been left at.
var rates = []int{9600, 115200, 57600, 38400, 19200, 4800}

func (l *laser) Probe(ctx context.Context) []drivers.Finding {
	findings, ok := l.line.Probe(ctx, rates, func(ctx context.Context, conn *serialline.Conn) error {
		return session{ctx, conn, l.timeout}.greet()
	})
	if !ok {
		return findings
	}
	model := drivers.Finding{Address: l.line.Address(), Layer: "model"}
	model.Err = l.do(ctx, func(s session) (err error) {
		model.Seen, err = l.describe(s)
		return err
	})
	if model.Err != nil {
		model.Advice = "check that this is an ITLA laser for the lab's band, or narrow the lab's grid"
	}
	return append(findings, model)
}

func (l *laser) describe(s session) (string, error) {
	var names []string
	for _, r := range []register{regMFGR, regModel, regSerNo} {
		name, err := s.readString(r)
		if err != nil {
			return "", err
		}
		names = append(names, name)
	}
	for _, channel := range []rwa.Channel{0, rwa.Channel(l.grid.Channels - 1)} {
		if _, err := checkReach(s, l.grid.Band(channel).Centre); err != nil {
			return "", fmt.Errorf("channel %d: %w", channel.Number(), err)
		}
	}
	return strings.Join(names, " ") + ", reaches every channel", nil
}
