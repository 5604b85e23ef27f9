package rack

import (
	"context"
	"slices"

	"example.com/oxc/drivers"
	"example.com/oxc/emulator"
	"example.com/oxc/lab"
	"example.com/oxc/rwa"
)

// A real device is opened for each trace and closed again, so that the rack
// holds none of its sessions or ports. One that cannot be read is not observed.

func realSwitch(settings drivers.SwitchSettings, monitor *lab.Device[drivers.MonitorSettings], site drivers.Site) emulator.Switch {
	var meter drivers.MonitorSettings
	if monitor != nil && addressed(*monitor) {
		meter = monitor.Settings
	}
	return emulator.SwitchFunc(func(ctx context.Context) ([]emulator.Route, error) {
		device, err := settings.OpenSwitch(site)
		if err != nil {
			return nil, err
		}
		defer device.Close()
		entries, err := device.Read(ctx)
		if err != nil {
			return nil, err
		}
		dark, err := darkPorts(ctx, device, meter, site)
		if err != nil {
			return nil, err
		}
		var routes []emulator.Route
		for _, entry := range entries {
			if !entry.Dark && !slices.Contains(dark, entry.In) {
				routes = append(routes, emulator.Route{In: entry.In, Out: entry.Out, Band: bandOf(entry.Band)})
			}
		}
		return routes, nil
	})
}

// darkPorts asks the node's real monitor, or else its switch.
func darkPorts(ctx context.Context, device drivers.Switch, meter drivers.MonitorSettings, site drivers.Site) ([]string, error) {
	if meter != nil {
		monitor, err := meter.OpenMonitor(site)
		if err != nil {
			return nil, err
		}
		defer monitor.Close()
		return monitor.DarkPorts(ctx)
	}
	if monitor, senses := device.(drivers.Monitor); senses {
		return monitor.DarkPorts(ctx)
	}
	return nil, nil
}

func realLaser(settings drivers.ConverterSettings, site drivers.Site) emulator.Laser {
	return emulator.LaserFunc(func(ctx context.Context) (emulator.Tuning, error) {
		device, err := settings.OpenConverter(site)
		if err != nil {
			return emulator.Tuning{}, err
		}
		defer device.Close()
		tuning, err := device.Read(ctx)
		return emulator.Tuning{In: int64(tuning.In.Centre), Out: int64(tuning.Out.Centre), Broadband: tuning.In.Centre == 0}, err
	})
}

func bandOf(b rwa.Band) emulator.Band {
	return emulator.Band{Low: int64(b.Lower()), High: int64(b.Upper())}
}
