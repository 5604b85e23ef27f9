package drivers

import (
	"context"
	"time"

	"example.com/oxc/rwa"
)

// Tuning is the setting of a Converter. The zero Tuning is dark.
type Tuning struct {
	// In is the band received. It is zero for a client's laser, and a device
	// with a broadband receiver ignores it and reads it back as zero.
	In rwa.Band
	// Out is the band sent.
	Out rwa.Band
}

// Converter is one wavelength converter, or the tunable laser of a client port.
type Converter interface {
	// TuneTime is the longest that a healthy device takes over one Tune.
	TuneTime() time.Duration
	// Read returns the live setting. Only the centres of its bands are meaningful.
	Read(ctx context.Context) (Tuning, error)
	// Tune returns once the device has been read back in the given setting.
	// It writes nothing to a device that has that setting already.
	Tune(ctx context.Context, to Tuning) error
	Close() error
}
