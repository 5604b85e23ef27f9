package drivertest_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/drivertest"
)

// toySettings and toy are the smallest driver that keeps the contract. Its
// "device" is a table in memory, and flaw makes it break one rule.
type toySettings struct {
	Address string `yaml:"address,omitempty"`

	flaw  string
	mu    sync.Mutex
	table []drivers.Entry
}

func (s *toySettings) Addressed() bool                      { return s.Address != "" }
func (s *toySettings) Check(drivers.Site) []drivers.Problem { return nil }

func (s *toySettings) Capabilities(drivers.Site) drivers.Capabilities {
	return drivers.Capabilities{Splits: s.flaw != "splits unasked", SwitchTime: time.Second}
}

func (s *toySettings) OpenSwitch(site drivers.Site) (drivers.Switch, error) {
	if s.flaw == "clears on open" {
		s.table = nil
	}
	return &toy{device: s, site: site}, nil
}

type toy struct {
	device *toySettings
	site   drivers.Site
	closed bool
}

func (d *toy) Capabilities() drivers.Capabilities { return d.device.Capabilities(d.site) }

func (d *toy) Close() error {
	d.device.mu.Lock()
	defer d.device.mu.Unlock()
	d.closed = true
	return nil
}

func (d *toy) Read(ctx context.Context) ([]drivers.Entry, error) {
	d.device.mu.Lock()
	defer d.device.mu.Unlock()
	return slices.Clone(d.device.table), ctx.Err()
}

func (d *toy) Apply(ctx context.Context, change drivers.Change) error {
	d.device.mu.Lock()
	defer d.device.mu.Unlock()
	if d.closed || ctx.Err() != nil {
		return errors.New("stopped")
	}
	for _, x := range change.Remove {
		d.device.table = slices.DeleteFunc(d.device.table, func(e drivers.Entry) bool {
			return e.CrossConnect == x || d.device.flaw == "removes by output" && e.Out == x.Out && e.Band == x.Band
		})
	}
	failures := drivers.Failures{}
	for _, x := range change.Add {
		if err := d.add(x); err != nil {
			failures[x] = err
		}
	}
	if len(failures) > 0 {
		return failures
	}
	return nil
}

func (d *toy) add(x drivers.CrossConnect) error {
	for _, name := range []string{x.In, x.Out} {
		if !slices.ContainsFunc(d.site.Ports, func(p drivers.Port) bool { return p.Name == name }) {
			return fmt.Errorf("there is no port %q", name)
		}
	}
	for _, e := range d.device.table {
		if e.CrossConnect == x {
			return nil
		}
		if e.Out == x.Out && e.Band.Overlaps(x.Band) && d.device.flaw != "collides" {
			return drivers.ErrOccupied
		}
	}
	d.device.table = append(d.device.table, drivers.Entry{CrossConnect: x})
	return nil
}

func TestToy(t *testing.T) {
	settings := &toySettings{Address: "memory", flaw: os.Getenv("TOY_FLAW")}
	drivertest.Switch(t, func(*testing.T) drivertest.SwitchRig {
		return drivertest.SwitchRig{Site: drivertest.Site(), Settings: settings}
	})
}

func TestTheSuiteCatchesFlaws(t *testing.T) {
	for flaw, subtest := range map[string]string{
		"splits unasked": "SplitsAsDeclared", "clears on open": "ResumesAfterRestart",
		"removes by output": "RemovesOnlyWhatIsNamed", "collides": "RefusesToDisplace",
	} {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestToy$")
		cmd.Env = append(os.Environ(), "TOY_FLAW="+flaw)
		if out, _ := cmd.CombinedOutput(); !strings.Contains(string(out), "FAIL: TestToy/"+subtest) {
			t.Errorf("a driver that %s passes %s:\n%s", flaw, subtest, out)
		}
	}
}

func ExampleSite() {
	site := drivertest.Site()
	driver, _ := new(toySettings).OpenSwitch(site)
	defer driver.Close()
	through := drivers.CrossConnect{In: "east", Out: "west", Band: site.Grid.Band(0)}
	added := drivers.CrossConnect{In: "client-1", Out: "west", Band: site.Grid.Band(0)}
	fmt.Println(driver.Apply(context.Background(), drivers.Change{Add: []drivers.CrossConnect{through, added}}))
	// Output: client-1 -> west at 191.35THz: another cross-connect is in the way
}
