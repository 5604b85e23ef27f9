// Package polatis drives a Polatis fibre switch over SNMP v2c or v3. The switch
// knows nothing of wavelengths: fixed multiplexers around it give each channel
// of each port a fibre port of its own.
package polatis

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/internal/secret"
)

func init() {
	drivers.Register("polatis", drivers.Family{Switch: func() drivers.SwitchSettings { return new(Settings) }})
}

const (
	defaultTimeout    = 3 * time.Second
	defaultSwitchTime = 10 * time.Second
	defaultSettle     = 50 * time.Millisecond
	defaultDarkBelow  = -40.0
	defaultBatch      = 50  // fits one Ethernet frame
	largestBatch      = 250 // the SNMP library counts variables in a byte
)

// Settings is a node's switch entry in the lab file.
type Settings struct {
	// Address is HOST or HOST:PORT. The port defaults to 161.
	Address string `yaml:"address,omitempty"`

	// CommunityFile or CommunityEnv holds a v2c community that may write.
	CommunityFile string `yaml:"community-file,omitempty"`
	CommunityEnv  string `yaml:"community-env,omitempty"`

	// User chooses v3, always with authentication and privacy.
	User string `yaml:"user,omitempty"`
	// Auth is md5, sha (the default), sha224, sha256, sha384 or sha512.
	Auth             string `yaml:"auth,omitempty"`
	AuthPasswordFile string `yaml:"auth-password-file,omitempty"`
	AuthPasswordEnv  string `yaml:"auth-password-env,omitempty"`
	// Privacy is des, aes (the default), aes192, aes256, aes192c or aes256c.
	Privacy             string `yaml:"privacy,omitempty"`
	PrivacyPasswordFile string `yaml:"privacy-password-file,omitempty"`
	PrivacyPasswordEnv  string `yaml:"privacy-password-env,omitempty"`

	// Traps is the HOST:PORT on this machine to which the switch sends its traps.
	Traps string `yaml:"traps,omitempty"`

	// Ports tells how each of the node's ports is wired. One that is left out cannot be reached.
	Ports map[string]Wiring `yaml:"ports,omitempty"`
	// DarkBelow is the power in dBm under which a fibre counts as cut. Nil means -40.
	DarkBelow *float64 `yaml:"dark-below,omitempty"`

	// Batch is the most variables in one request, and defaults to 50.
	Batch int `yaml:"batch,omitempty"`
	// Timeout bounds the wait for a reply, and defaults to 3s. A request is sent twice at most.
	Timeout time.Duration `yaml:"timeout,omitempty"`
	// SwitchTime bounds the wait for a change to show in the table, and defaults to 10s.
	SwitchTime time.Duration `yaml:"switch-time,omitempty"`
	// Settle is the least time that a change is taken to need. Nil means 50ms.
	Settle *time.Duration `yaml:"settle,omitempty"`
}

// Wiring gives the fibre ports behind one of the node's ports, as the switch's
// SNMP table numbers them: on an NxM switch the outputs start at N+1.
type Wiring struct {
	// In and Out have one fibre port for each channel. A converter has just one
	// for all channels, and so may a client, which then carries one signal at a time.
	In  Numbers `yaml:"in,omitempty"`
	Out Numbers `yaml:"out,omitempty"`
	// Channels lists the channels that are wired, if not all are.
	Channels Numbers `yaml:"channels,omitempty"`
	// Sense is a fibre port with a power monitor that receives this line's supervisory light.
	Sense int `yaml:"sense,omitempty"`
}

// Addressed tells whether the settings name a device.
func (s *Settings) Addressed() bool { return s.Address != "" }

func (s *Settings) secrets() (community, auth, privacy secret.Source) {
	return secret.Source{Key: "community", File: s.CommunityFile, Env: s.CommunityEnv},
		secret.Source{Key: "auth-password", File: s.AuthPasswordFile, Env: s.AuthPasswordEnv},
		secret.Source{Key: "privacy-password", File: s.PrivacyPasswordFile, Env: s.PrivacyPasswordEnv}
}

func valueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}

// Capabilities tells what the node can do. With no port map, it is that of a
// switch with every channel of every line and client wired.
func (s *Settings) Capabilities(site drivers.Site) drivers.Capabilities {
	c := drivers.Capabilities{SwitchTime: max(cmp.Or(s.SwitchTime, defaultSwitchTime), valueOr(s.Settle, defaultSettle))}
	if len(s.Ports) == 0 {
		converters := map[string]bool{}
		for _, port := range site.Ports {
			converters[port.Name] = port.Kind == drivers.ConverterPort
		}
		c.Reaches = func(x drivers.CrossConnect) bool { return !converters[x.In] || !converters[x.Out] }
		return c
	}
	ports := newPortMap(s.Ports, site)
	c.Reaches, c.Exclusive = ports.reaches, ports.exclusive
	return c
}

// OpenSwitch reads the secrets and returns the driver. It does not wait for the device.
func (s *Settings) OpenSwitch(site drivers.Site) (drivers.Switch, error) {
	if !s.Addressed() {
		return nil, errors.New("the switch has no address")
	}
	if problems := s.Check(site); len(problems) > 0 {
		return nil, fmt.Errorf("%v: %s", problems[0].Key, problems[0].Message)
	}
	agent, err := newAgent(s, site)
	if err != nil {
		return nil, err
	}
	return &fiberSwitch{
		agent:        agent,
		ports:        newPortMap(s.Ports, site),
		capabilities: s.Capabilities(site),
		settle:       valueOr(s.Settle, defaultSettle),
		darkBelow:    valueOr(s.DarkBelow, defaultDarkBelow),
		traps:        s.Traps,
	}, nil
}
