// Package finisar drives a node built from Finisar wavelength-selective
// switches (WSS) over their ASCII serial protocol. The node is
// broadcast-and-select: a splitter takes each input to every WSS, and each
// output has one WSS that picks an input for each channel.
package finisar

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/internal/serialline"
	"example.com/oxc/rwa"
)

func init() {
	drivers.Register("finisar", drivers.Family{Switch: func() drivers.SwitchSettings { return new(Settings) }})
}

const (
	defaultBaud       = 115200
	defaultBandStart  = 191325 * rwa.GHz
	defaultTimeout    = 2 * time.Second
	defaultSwitchTime = 5 * time.Second
	defaultSettle     = time.Second
)

// Settings is a node's switch entry in the lab file.
type Settings struct {
	// WSS has the module of each output port. An output with none cannot be reached.
	WSS map[string]WSS `yaml:"wss,omitempty"`
	// Inputs gives the module port, from 1, at which each of the node's inputs arrives.
	Inputs map[string]int `yaml:"inputs,omitempty"`

	// Slice is the modules' slice width, which they cannot be asked for.
	Slice rwa.Frequency `yaml:"slice,omitempty"`
	// BandStart is the lower edge of slice 1, and defaults to 191.325THz.
	BandStart rwa.Frequency `yaml:"band-start,omitempty"`
	// FixedGrid, if given, runs the modules on their own 50 or 100 GHz grid instead of slices.
	FixedGrid *FixedGrid `yaml:"fixed-grid,omitempty"`

	// Baud defaults to 115200.
	Baud int `yaml:"baud,omitempty"`
	// Checksum chooses the checksummed form of the protocol.
	Checksum bool `yaml:"checksum,omitempty"`
	// Batch is the most channels that one command routes. Zero means no limit.
	Batch int `yaml:"batch,omitempty"`
	// Timeout bounds the wait for the reply to a query, and defaults to 2s.
	Timeout time.Duration `yaml:"timeout,omitempty"`
	// SwitchTime bounds one change, and defaults to 5s.
	SwitchTime time.Duration `yaml:"switch-time,omitempty"`
	// Settle is the least time that a change is taken to need, since a module
	// may answer before its optics have moved. Nil means 1s.
	Settle *time.Duration `yaml:"settle,omitempty"`
}

// WSS is the module that serves one output port.
type WSS struct {
	// Address is a serial port, or tcp://HOST:PORT for a terminal server.
	Address string `yaml:"address,omitempty"`
	// Inputs replaces Settings.Inputs for this module.
	Inputs map[string]int `yaml:"inputs,omitempty"`
	// Attenuation, in dB, is for each channel that ChannelAttenuation lacks.
	Attenuation float64 `yaml:"attenuation,omitempty"`
	// ChannelAttenuation is in dB, by the lab's channel number.
	ChannelAttenuation map[int]float64 `yaml:"channel-attenuation,omitempty"`
}

// FixedGrid ties a module's fixed channel numbers to frequencies, which differs between models.
type FixedGrid struct {
	// Number is a channel as the module counts, and Centre is its frequency.
	Number int           `yaml:"number"`
	Centre rwa.Frequency `yaml:"centre"`
}

// Addressed tells whether the settings name a device.
func (s *Settings) Addressed() bool {
	for _, w := range s.WSS {
		if w.Address != "" {
			return true
		}
	}
	return false
}

func (s *Settings) inputsOf(out string) map[string]int {
	w, served := s.WSS[out]
	if !served || len(w.Inputs) > 0 {
		return w.Inputs
	}
	return s.Inputs
}

func (s *Settings) settle() time.Duration {
	if s.Settle == nil {
		return defaultSettle
	}
	return *s.Settle
}

// Capabilities tells what the node can do. With no module listed, every input reaches every output.
func (s *Settings) Capabilities(drivers.Site) drivers.Capabilities {
	c := drivers.Capabilities{
		Splits:     true,
		SwitchTime: max(cmp.Or(s.SwitchTime, defaultSwitchTime), s.settle()),
		Unit:       func(out string) string { return out },
	}
	if len(s.WSS) > 0 {
		c.Reaches = func(x drivers.CrossConnect) bool { return s.inputsOf(x.Out)[x.In] != 0 }
	}
	return c
}

// OpenSwitch returns the node's driver. It does not wait for the modules.
func (s *Settings) OpenSwitch(site drivers.Site) (drivers.Switch, error) {
	if !s.Addressed() {
		return nil, errors.New("no WSS has an address")
	}
	if problems := s.Check(site); len(problems) > 0 {
		return nil, fmt.Errorf("%v: %s", problems[0].Key, problems[0].Message)
	}
	n := &node{capabilities: s.Capabilities(site)}
	timeout := cmp.Or(s.Timeout, defaultTimeout)
	for _, port := range site.Ports {
		w, served := s.WSS[port.Name]
		if !served {
			continue
		}
		n.modules = append(n.modules, &module{
			WSS: w, out: port, inputs: s.inputsOf(port.Name), spectrum: s.spectrum(site.Grid),
			dialect: dialect{checksum: s.Checksum, timeout: timeout, switchTime: n.capabilities.SwitchTime},
			batch:   s.Batch, settle: s.settle(),
			line: serialline.New(serialline.Config{Address: w.Address, Dir: site.Dir, Baud: cmp.Or(s.Baud, defaultBaud), Timeout: timeout, Tap: site.Tap}),
		})
	}
	return n, nil
}

func (s *Settings) spectrum(grid rwa.Grid) spectrum {
	return spectrum{grid: grid, start: cmp.Or(s.BandStart, defaultBandStart), slice: s.Slice, fixed: s.FixedGrid}
}
