// Package itla emulates a tunable laser that speaks version 01.2 of the OIF
// ITLA register protocol on a serial line.
//
// Like some real ones, it accepts a frequency outside its range without an
// error. It then gives no light.
package itla

import (
	"cmp"
	"context"
	"sync"
	"time"

	"example.com/oxc/emulator"
	"example.com/oxc/emulator/internal/serialport"
)

// Config describes a laser. It needs Link or Listen; the rest has defaults.
type Config struct {
	// Link becomes a symbolic link to the pseudo-terminal.
	Link string
	// Listen puts the laser behind a terminal server at HOST:PORT instead.
	Listen string
	// Baud defaults to 9600. If Paced is set, bytes take their time at that rate.
	Baud  int
	Paced bool
	// Lowest and Highest are in MHz, and default to 191.3 and 196.25 THz.
	Lowest, Highest int64
	TuneTime        time.Duration
}

// Laser is one emulated laser. As a converter, it has a receiver that takes any frequency.
type Laser struct {
	emulator.Control
	config Config
	port   *serialport.Port
	optics emulator.Optics[struct{}, int64] // the frequency sent

	mu        sync.Mutex
	baud      int
	settings  map[byte]uint16 // the registers that can be written
	tuned     time.Time       // when the pending operation ends
	lastError uint16
	lastReply []byte
	long      []byte // what is left of a long value
}

// Start powers a laser on, with its output off.
func Start(config Config) (*Laser, error) {
	config.Lowest, config.Highest = cmp.Or(config.Lowest, 191_300_000), cmp.Or(config.Highest, 196_250_000)
	l := &Laser{config: config, baud: cmp.Or(config.Baud, 9600)}
	l.optics.SwitchTime = config.TuneTime
	l.reset()
	var err error
	l.port, err = serialport.Open(serialport.Config{Listen: config.Listen, Link: config.Link, Paced: config.Paced}, line{l})
	if err != nil {
		return nil, err
	}
	return l, nil
}

// Address is what a lab file gives to reach the laser.
func (l *Laser) Address() string { return l.port.Address() }

// Close powers the laser off.
func (l *Laser) Close() error { return l.port.Close() }

// Reboot leaves the output off and the registers at their defaults, unless keep is set.
func (l *Laser) Reboot(keep bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.long, l.lastError = nil, 0
	if !keep {
		l.reset()
	}
}

// Tuning returns the light that the laser gives now.
func (l *Laser) Tuning(context.Context) (emulator.Tuning, error) {
	return emulator.Tuning{Out: l.optics.Row(struct{}{}), Broadband: true}, nil
}

func (l *Laser) reset() {
	l.settings = map[byte]uint16{channel: 1, power: 1000, resetEnable: 0, grid: 500, firstTHz: 193, firstRest: 1000, fineTune: 0}
	l.retune()
}

func (l *Laser) on() bool { return l.settings[resetEnable]&enableBit != 0 }

func (l *Laser) pending() bool { return time.Now().Before(l.tuned) }

// frequency is what the registers ask for, in MHz.
func (l *Laser) frequency() int64 {
	first := int64(l.settings[firstTHz])*1_000_000 + int64(l.settings[firstRest])*100
	return first + (int64(l.settings[channel])-1)*int64(int16(l.settings[grid]))*100 + int64(int16(l.settings[fineTune]))
}

func (l *Laser) inRange() bool {
	return l.config.Lowest <= l.frequency() && l.frequency() <= l.config.Highest
}

// retune darkens the laser at once. If it is on, it comes back after the tuning time.
func (l *Laser) retune() {
	l.optics.Reset()
	l.tuned = time.Time{}
	if l.on() && l.inRange() {
		l.tuned = l.optics.Move(map[struct{}]int64{{}: l.frequency()})
	}
}
