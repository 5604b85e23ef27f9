package replay

import (
	"bytes"
	"errors"
	"fmt"
	"testing"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/drivertest"
	"example.com/oxc/drivers/openconfig"
	"example.com/oxc/emulator/gnmi"
	"example.com/oxc/internal/wiretrace"
)

// The serial and SNMP replays are tested by the drivers that use them.

func TestGNMI(t *testing.T) {
	site := drivertest.Site()
	exercise := func(address string) {
		settings := &openconfig.SwitchSettings{Connection: openconfig.Connection{Address: address, Plaintext: true}}
		driver := must(settings.OpenSwitch(site))
		defer driver.Close()
		x := drivers.CrossConnect{In: "east", Out: "west", Band: site.Grid.Band(1)}
		applyErr := driver.Apply(t.Context(), drivers.Change{Add: []drivers.CrossConnect{x}})
		entries, readErr := driver.Read(t.Context())
		if err := errors.Join(applyErr, readErr); err != nil || len(entries) != 1 || entries[0].CrossConnect != x {
			t.Errorf("read %v, %v", entries, err)
		}
	}
	device := must(gnmi.Start(gnmi.Config{}))
	defer device.Close()
	var trace bytes.Buffer
	site.Tap = wiretrace.NewRecorder(&trace).Tap
	exercise(device.Address())
	site.Tap = nil
	exercise(GNMI(t, must(wiretrace.Read(&trace))[device.Address()]))
}

type complaints struct {
	testing.TB
	texts []string
}

func (c *complaints) Errorf(format string, args ...any) {
	c.texts = append(c.texts, fmt.Sprintf(format, args...))
}

func TestAnotherRequestFailsTheTest(t *testing.T) {
	c := new(complaints)
	t.Run("replay", func(t *testing.T) {
		c.TB = t
		newScript(c, []wiretrace.Message{{Sent: true, Text: "RCA?"}}).play([]byte("RRA?"), bytes.Equal)
	})
	if got := fmt.Sprint(c.texts); got != `[replay: the driver sent "RRA?", and the trace has "RCA?" replay: the driver never sent "RCA?"]` {
		t.Error(got)
	}
}
