package cli

import (
	"os"
	"runtime/debug"
)

// gcPercent is twice Go's own. The commands keep little, and gRPC makes much garbage.
const gcPercent = 200

// easeCollector spends some memory to collect garbage less often, unless GOGC is set.
func easeCollector() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
}
