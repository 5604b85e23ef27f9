package rack

import (
	"context"
	"runtime"
	"sync"
	"testing"

	"example.com/oxc/drivers"
	"example.com/oxc/lab"
	"example.com/oxc/rwa"
)

// BenchmarkStart emulates 500 nodes, and has a driver read and watch each switch.
func BenchmarkStart(b *testing.B) {
	for b.Loop() {
		l := sure(lab.Load("random:500", lab.Overrides{Converters: new(2)}))
		r := sure(Start(l, Options{Dir: b.TempDir()}))
		ctx, stop := context.WithCancel(b.Context())
		var watching sync.WaitGroup
		for id, n := range l.Nodes {
			driver := sure(n.Switch.Settings.OpenSwitch(l.Site(rwa.NodeID(id))))
			sure(driver.Read(ctx))
			live := make(chan struct{})
			watching.Go(func() {
				defer driver.Close()
				driver.(drivers.Watcher).Watch(ctx, sync.OnceFunc(func() { close(live) }))
			})
			<-live
		}
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.HeapInuse+memory.StackInuse)/1e6, "MB-held")
		stop()
		watching.Wait()
		r.Close()
	}
}
