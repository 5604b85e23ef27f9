package console

import (
	"strings"
	"testing"

	"example.com/oxc/emulator"
)

type device struct {
	emulator.Control
	reboots []bool
}

func (d *device) Reboot(keep bool) { d.reboots = append(d.reboots, keep) }
func (d *device) Close() error     { return nil }

func TestCommands(t *testing.T) {
	d, out := new(device), new(strings.Builder)
	c := Console{Device: d, Sensor: new(emulator.Sensor), KeepState: true}
	c.Serve(strings.NewReader("fault split\r\n\nreboot\nreboot lose\ndark 3\nwrites\nfault sleepy\nreboot now\n"), out)
	if !strings.HasPrefix(out.String(), "ok\nok\nok\nok\n0\nerror: ") || strings.Count(out.String(), "error: ") != 2 {
		t.Errorf("the answers are\n%s", out)
	}
	if d.Fault() != (emulator.Fault{Split: true}) || len(d.reboots) != 2 || !d.reboots[0] || d.reboots[1] || c.Sensor.Lit("3") {
		t.Errorf("fault %+v, reboots %v, light at 3: %v", d.Fault(), d.reboots, c.Sensor.Lit("3"))
	}
}
