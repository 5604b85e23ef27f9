package daemon

import (
	"os"
	"runtime/debug"
)

// gcPercent is twice Go's own. A controller keeps little, and gRPC makes much garbage.
const gcPercent = 200

// EaseCollector spends some memory to collect garbage less often, unless GOGC is set.
func EaseCollector() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
}
