package testbed

import (
	"os"
	"time"
)

func freeze(*os.Process, time.Duration) {}
