package rack

import (
	"time"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/itla"
	"example.com/oxc/emulator"
	emulated "example.com/oxc/emulator/itla"
	"example.com/oxc/rwa"
)

func init() { families["itla"] = family{startLaser: startTunableLaser} }

func startTunableLaser(n *node, port drivers.Port, settings drivers.ConverterSettings) (emulator.Laser, error) {
	s, grid := settings.(*itla.Settings), n.site.Grid
	link, listen, err := n.serialPlace("laser", port.Name)
	if err != nil {
		return nil, err
	}
	device, err := emulated.Start(emulated.Config{
		Link: link, Listen: listen, Baud: s.Baud, Paced: n.rack.options.Paced, TuneTime: n.rack.options.SwitchTime,
		Lowest: int64(grid.Band(0).Lower()), Highest: int64(grid.Band(rwa.Channel(grid.Channels - 1)).Upper()),
	})
	if err != nil {
		return nil, err
	}
	n.keep(device)
	const leeway = 2 * time.Second // for the few dozen packets of one tuning, on a busy machine
	s.Address, s.Timeout, s.TuneTime = device.Address(), max(s.Timeout, leeway), max(s.TuneTime, n.rack.declaredTime()+leeway)
	return device, nil
}
