package openconfig_test

import (
	"strings"
	"testing"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/drivertest"
	"example.com/oxc/drivers/openconfig"
)

func TestCheckNamesEachMistake(t *testing.T) {
	connect := func(c openconfig.Connection) drivers.Settings { return &openconfig.SwitchSettings{Connection: c} }
	for _, test := range []struct {
		keys     string
		settings drivers.Settings
	}{
		{"", &openconfig.SwitchSettings{}},
		{"", &openconfig.ConverterSettings{}},
		{"", connect(openconfig.Connection{Address: "[::1]:9339", Plaintext: true})},
		{"address", connect(openconfig.Connection{Address: "roadm1"})},
		{"address", connect(openconfig.Connection{Address: "grpc://roadm1:9339"})},
		{"plaintext", connect(openconfig.Connection{Address: "roadm1.invalid:9339", Plaintext: true})},
		{"password-env username", connect(openconfig.Connection{PasswordFile: "a", PasswordEnv: "B"})},
		{"skip-verify cert", connect(openconfig.Connection{CA: "ca", SkipVerify: true, Cert: "c"})},
		{"timeout encoding", connect(openconfig.Connection{Timeout: -1, Encoding: "xml"})},
		{"ports.west.in ports.north", &openconfig.SwitchSettings{Ports: openconfig.Ports{"east": {In: "west"}, "north": {}}}},
		{"dark-below", &openconfig.MonitorSettings{DarkBelow: new(35.0)}},
		{"transmitter", &openconfig.ConverterSettings{Connection: openconfig.Connection{Address: "localhost:1"}}},
		{"receiver", &openconfig.ConverterSettings{Receiver: "a", Transmitter: "a"}},
	} {
		var keys []string
		for _, problem := range test.settings.Check(drivertest.Site()) {
			keys = append(keys, strings.Join(problem.Key, "."))
		}
		if got := strings.Join(keys, " "); got != test.keys {
			t.Errorf("%+v has problems at %q, want %q", test.settings, got, test.keys)
		}
	}
}

func TestOpenNamesTheFileAtFault(t *testing.T) {
	site := drivertest.Site()
	site.Dir = t.TempDir()
	secure(t, site.Dir)
	for want, c := range map[string]openconfig.Connection{
		"password-file: open":      {Username: "a", PasswordFile: "absent"},
		"OXC_TEST_UNSET is not":    {Username: "a", PasswordEnv: "OXC_TEST_UNSET"},
		"only printable ASCII":     {Username: "a", PasswordFile: "ca.crt"},
		"holds no PEM certificate": {CA: "password"},
	} {
		c.Address = "localhost:1"
		if _, err := (&openconfig.SwitchSettings{Connection: c}).OpenSwitch(site); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
