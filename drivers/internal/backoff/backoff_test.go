package backoff

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestPausesDoubleUpToTheLongest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var b Backoff
		waits := func(want time.Duration) {
			began := time.Now()
			if err := b.Wait(t.Context()); err != nil || time.Since(began) > want || time.Since(began) < want*3/4 {
				t.Errorf("waited %s (%v), want about %s", time.Since(began), err, want)
			}
		}
		for i := range 10 {
			b.Failed()
			waits(min(Shortest<<i, Longest))
		}
		b.Failed()
		b.Reset()
		waits(0)
	})
}
