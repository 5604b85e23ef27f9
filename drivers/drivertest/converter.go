package drivertest

import (
	"context"
	"errors"
	"sync"
	"testing"

	"example.com/oxc/drivers"
	"example.com/oxc/emulator"
	"example.com/oxc/rwa"
)

// ConverterRig is a converter, or a client's laser, that is dark.
type ConverterRig struct {
	// Site needs two channels.
	Site     drivers.Site
	Settings drivers.ConverterSettings
	// Optics, if given, is the converter as light sees it.
	Optics emulator.Laser
	// Devices, if given, are the emulated devices that make up the converter.
	Devices []emulator.Device
}

// Converter checks a drivers.Converter. It turns the laser on, and leaves it dark.
func Converter(t *testing.T, start func(*testing.T) ConverterRig) {
	run := func(name string, test func(*converterBench)) {
		t.Run(name, func(t *testing.T) { test(newConverterBench(t, start(t))) })
	}
	run("TunesAndDarkens", (*converterBench).tunesAndDarkens)
	run("ResumesAfterRestart", (*converterBench).resumesAfterRestart)
	run("ServesManyCallers", (*converterBench).servesManyCallers)
	run("StopsWhenTold", (*converterBench).stopsWhenTold)
	run("SeesReboots", (*converterBench).seesReboots)
	run("Probes", func(b *converterBench) { b.probe(b.driver) })
	for _, f := range faults {
		run("Tunes"+f.name, func(b *converterBench) { b.changesUnder(f, drivers.Tuning{}, b.up) })
		run("Darkens"+f.name, func(b *converterBench) { b.changesUnder(f, b.up, drivers.Tuning{}) })
	}
}

type converterBench struct {
	bench
	rig      ConverterRig
	driver   drivers.Converter
	up, down drivers.Tuning
}

func newConverterBench(t *testing.T, rig ConverterRig) *converterBench {
	first, second := rig.Site.Grid.Band(0), rig.Site.Grid.Band(1)
	b := &converterBench{
		bench: newBench(t, rig.Devices), rig: rig,
		up: drivers.Tuning{In: first, Out: second}, down: drivers.Tuning{In: second, Out: first},
	}
	b.check(rig.Settings, rig.Site)
	b.open()
	t.Cleanup(func() { b.driver.Close() })
	b.withoutWrites("Read", func() { b.holds(drivers.Tuning{}) })
	t.Cleanup(func() { b.tidy(func(ctx context.Context) error { return b.driver.Tune(ctx, drivers.Tuning{}) }) })
	return b
}

func (b *converterBench) open() {
	b.Helper()
	driver, err := b.rig.Settings.OpenConverter(b.rig.Site)
	b.must(err)
	b.driver = driver
}

func (b *converterBench) tune(to drivers.Tuning) {
	b.Helper()
	b.must(b.driver.Tune(b.ctx, to))
	b.holds(to)
}

// holds checks, without waiting, that the light and the reading are as given.
func (b *converterBench) holds(want drivers.Tuning) {
	b.Helper()
	b.emits(want)
	got, err := b.driver.Read(b.ctx)
	b.must(err)
	if got.Out.Centre != want.Out.Centre || got.In.Centre != 0 && got.In.Centre != want.In.Centre {
		b.Fatalf("Read gives %v, want %v", got, want)
	}
}

func (b *converterBench) emits(want drivers.Tuning) {
	b.Helper()
	if b.rig.Optics == nil {
		return
	}
	got, err := b.rig.Optics.Tuning(b.ctx)
	b.must(err)
	if rwa.Frequency(got.Out) != want.Out.Centre || !got.Broadband && rwa.Frequency(got.In) != want.In.Centre {
		b.Fatalf("the optics are at %+v, want %v", got, want)
	}
}

func (b *converterBench) tunesAndDarkens() {
	if b.driver.TuneTime() <= 0 {
		b.Error("the converter declares no TuneTime")
	}
	for _, to := range []drivers.Tuning{b.up, b.down, {}} {
		b.tune(to)
		b.withoutWrites("a repeated Tune", func() { b.tune(to) })
	}
}

func (b *converterBench) resumesAfterRestart() {
	b.tune(b.up)
	b.withoutWrites("a restart", func() {
		b.must(b.driver.Close())
		b.open()
		b.holds(b.up)
		b.tune(b.up)
	})
}

func (b *converterBench) servesManyCallers() {
	var calls sync.WaitGroup
	for range 4 {
		calls.Go(func() {
			_, readErr := b.driver.Read(b.ctx)
			if err := errors.Join(readErr, b.driver.Tune(b.ctx, b.up)); err != nil {
				b.Error(err)
			}
		})
	}
	calls.Wait()
	b.holds(b.up)
}

func (b *converterBench) stopsWhenTold() {
	if b.driver.Tune(cancelled(), b.up) == nil {
		b.Error("Tune succeeded after its context had ended")
	}
	b.must(b.driver.Close())
	if b.driver.Tune(b.ctx, b.up) == nil {
		b.Error("Tune succeeded after Close")
	}
	b.open()
	b.holds(drivers.Tuning{})
}

func (b *converterBench) seesReboots() {
	b.tune(b.up)
	b.reboot(false)
	b.eventually("Read", func() error {
		_, err := b.driver.Read(b.ctx)
		return err
	})
	b.holds(drivers.Tuning{})
	b.tune(b.up)
}

// changesUnder: success means that the optics have followed, and the driver recovers from a failure.
func (b *converterBench) changesUnder(f fault, from, to drivers.Tuning) {
	b.tune(from)
	if b.under(f, func() error { return b.driver.Tune(b.ctx, to) }) == nil {
		b.emits(to)
	}
	b.eventually("darkening", func() error { return b.driver.Tune(b.ctx, drivers.Tuning{}) })
	b.holds(drivers.Tuning{})
}
