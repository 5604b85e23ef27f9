package drivers_test

import (
	"errors"
	"fmt"

	"example.com/oxc/drivers"
	"example.com/oxc/rwa"
)

// Apply reports a change that was made in part by naming what was not.
func ExampleFailures() {
	band := rwa.Band{Centre: 193_100 * rwa.GHz, Width: 50 * rwa.GHz}
	var err error = drivers.Failures{{In: "client-1", Out: "line-B", Band: band}: drivers.ErrOccupied}
	fmt.Println(err)
	fmt.Println(errors.Is(err, drivers.ErrOccupied))
	// Output:
	// client-1 -> line-B at 193.1THz: another cross-connect is in the way
	// true
}
