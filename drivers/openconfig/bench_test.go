package openconfig_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/openconfig"
	"example.com/oxc/emulator/gnmi"
	"example.com/oxc/rwa"
)

func (r *rig) rows(in, out string, count int) []drivers.CrossConnect {
	rows := make([]drivers.CrossConnect, count)
	for i := range rows {
		rows[i] = drivers.CrossConnect{In: in, Out: out, Band: r.site.Grid.Band(rwa.Channel(i))}
	}
	return rows
}

// watch runs a Watcher until the test ends, and returns its hints once it is subscribed.
func watch(t testing.TB, driver any) <-chan struct{} {
	hints := make(chan struct{}, 1000)
	ctx, stop := context.WithCancel(context.Background())
	var watching sync.WaitGroup
	t.Cleanup(func() { stop(); watching.Wait() })
	watching.Go(func() {
		driver.(drivers.Watcher).Watch(ctx, func() {
			select {
			case hints <- struct{}{}:
			default:
			}
		})
	})
	<-hints
	return hints
}

func apply(t testing.TB, driver drivers.Switch, change drivers.Change) {
	t.Helper()
	if err := driver.Apply(t.Context(), change); err != nil {
		t.Fatal(err)
	}
}

// BenchmarkApply makes and removes a batch of cross-connects beside some that
// stay, with TLS, a password and a subscription. It includes the device's work.
func BenchmarkApply(b *testing.B) {
	for _, size := range []struct{ table, batch int }{{0, 1}, {16, 1}, {16, 16}, {100, 1}, {1000, 1}, {1000, 96}} {
		b.Run(fmt.Sprintf("table=%d/batch=%d", size.table, size.batch), func(b *testing.B) {
			r := newSecureRig(b)
			driver := r.open(b, r.switchSettings())
			apply(b, driver, drivers.Change{Add: r.rows("west", "east", size.table)})
			watch(b, driver)
			batch := r.rows("east", "west", size.batch)
			b.ReportAllocs()
			for b.Loop() {
				apply(b, driver, drivers.Change{Add: batch})
				apply(b, driver, drivers.Change{Remove: batch})
			}
		})
	}
}

// BenchmarkSettle reports how much longer than its optics one change takes.
func BenchmarkSettle(b *testing.B) {
	const optics = 50 * time.Millisecond
	for _, early := range []bool{false, true} {
		b.Run(fmt.Sprintf("early-reply=%t", early), func(b *testing.B) {
			r := newRig(b, gnmi.Config{SwitchTime: optics, EarlyReply: early}, openconfig.Connection{})
			driver := r.open(b, r.switchSettings())
			change := drivers.Change{Add: r.rows("east", "west", 1)}
			for b.Loop() {
				apply(b, driver, change)
				change.Add, change.Remove = change.Remove, change.Add
			}
			b.ReportMetric((b.Elapsed()/time.Duration(b.N)-optics).Seconds()*1000, "ms-over")
		})
	}
}
