package itla

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/internal/serialline"
	"example.com/oxc/rwa"
)

const (
	// step is the unit of the frequency registers.
	step = 100 * rwa.MHz
	// tolerance is how far a laser may read from a frequency and count as on it.
	tolerance = 1500 * rwa.MHz
)

type laser struct {
	line              *serialline.Line
	grid              rwa.Grid
	power             *float64
	timeout, tuneTime time.Duration
}

func (l *laser) TuneTime() time.Duration { return l.tuneTime }

func (l *laser) Close() error { return l.line.Close() }

func (l *laser) do(ctx context.Context, talk func(session) error) error {
	return l.line.Do(ctx, func(ctx context.Context, conn *serialline.Conn) error {
		s := session{ctx, conn, l.timeout}
		if !conn.InStep {
			if err := s.greet(); err != nil {
				return err
			}
		}
		return talk(s)
	})
}

// Read takes a laser that is still tuning for dark.
func (l *laser) Read(ctx context.Context) (tuning drivers.Tuning, err error) {
	err = l.do(ctx, func(s session) error {
		centre, err := emitted(s)
		if centre != 0 && err == nil {
			tuning.Out = l.nearestBand(centre)
		}
		return err
	})
	return tuning, err
}

// emitted returns the frequency of the laser's steady light, or 0.
func emitted(s session) (rwa.Frequency, error) {
	if enable, err := s.read(regResEna); err != nil || enable&outputOn == 0 {
		return 0, err
	}
	if busy, err := s.busy(); err != nil || busy {
		return 0, err
	}
	if alarms, err := s.read(regStatusF); err != nil || alarms&fatalAlarm != 0 {
		return 0, err
	}
	return s.readFrequency(regLF1)
}

func near(a, b rwa.Frequency) bool { return max(a-b, b-a) <= tolerance }

func (l *laser) nearestBand(centre rwa.Frequency) rwa.Band {
	if g := l.grid; g.Spacing > 0 {
		if band := g.Band(rwa.Channel((centre - g.First + g.Spacing/2) / g.Spacing)); near(band.Centre, centre) {
			return band
		}
	}
	return rwa.Band{Centre: centre, Width: l.grid.Spacing}
}

func (l *laser) Tune(ctx context.Context, to drivers.Tuning) error {
	return l.do(ctx, func(s session) error {
		limited := s
		var cancel context.CancelFunc
		limited.ctx, cancel = context.WithTimeout(s.ctx, l.tuneTime)
		defer cancel()
		var err error
		if to.Out.Centre == 0 {
			err = darken(limited)
		} else {
			err = l.light(limited, to.Out)
		}
		if errors.Is(err, context.DeadlineExceeded) && s.ctx.Err() == nil {
			return fmt.Errorf("the laser did not settle within its tune-time of %s", l.tuneTime)
		}
		return err
	})
}

func darken(s session) error {
	if enable, err := s.read(regResEna); err != nil || enable&outputOn == 0 {
		return err
	}
	return s.set(regResEna, 0)
}

// light tunes with the output off, so that the laser never sweeps across other channels.
func (l *laser) light(s session, band rwa.Band) error {
	if err := s.awaitIdle(); err != nil {
		return err
	}
	if now, err := emitted(s); err != nil || near(now, band.Centre) {
		return err
	}
	lowest, err := checkReach(s, band.Centre)
	if err != nil {
		return err
	}
	for _, w := range l.program(band, lowest) {
		if err := s.set(w.register, w.value); err != nil {
			return err
		}
	}
	now, err := emitted(s)
	switch {
	case err != nil || near(now, band.Centre):
		return err
	case now == 0:
		err = errors.New("the laser was switched on but gives no light: it has a fatal alarm or was reset")
	default:
		err = fmt.Errorf("the laser came up at %s instead of %s", now, band.Centre)
	}
	return errors.Join(err, darken(s))
}

// checkReach returns the laser's lowest frequency. Some lasers accept one that they cannot reach.
func checkReach(s session, centre rwa.Frequency) (rwa.Frequency, error) {
	lowest, err := s.readFrequency(regLFL1)
	if err != nil {
		return 0, err
	}
	highest, err := s.readFrequency(regLFH1)
	if err == nil && (centre < lowest || centre > highest) {
		err = fmt.Errorf("%s is outside the laser's range of %s to %s", centre, lowest, highest)
	}
	return lowest, err
}

type assignment struct {
	register register
	value    uint16
}

// program gives the laser the lab's grid where it can hold it, so that both
// count channels alike. Otherwise the band becomes its first channel.
func (l *laser) program(band rwa.Band, lowest rwa.Frequency) []assignment {
	first, spacing, number := band.Centre, 50*rwa.GHz, 1
	g := l.grid
	if g.First >= lowest && g.Spacing > 0 && g.Spacing%step == 0 && g.Spacing/step <= math.MaxInt16 {
		if channel, onGrid := g.Channel(band); onGrid {
			first, spacing, number = g.First, g.Spacing, channel.Number()
		}
	}
	writes := []assignment{
		{regResEna, 0},
		{regFCF1, uint16(first / rwa.THz)},
		{regFCF2, uint16(first % rwa.THz / step)},
		{regGRID, uint16(spacing / step)},
		{regChannel, uint16(number)},
	}
	if l.power != nil {
		writes = append(writes, assignment{regPWR, uint16(int16(math.Round(*l.power * 100)))})
	}
	return append(writes, assignment{regResEna, outputOn})
}
