package openconfig_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"reflect"
	"slices"
	"strings"
	"testing"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/drivertest"
	"example.com/oxc/drivers/openconfig"
	"example.com/oxc/rwa"
)

// The tests in this file keep the emulator out, so that it and the driver cannot agree on a mistake.

// canned is a device that gives one reply to every Get, and hands over each Set.
type canned struct {
	gpb.UnimplementedGNMIServer
	reply *gpb.GetResponse
	sets  chan *gpb.SetRequest
}

func (c *canned) Get(context.Context, *gpb.GetRequest) (*gpb.GetResponse, error) { return c.reply, nil }

func (c *canned) Set(_ context.Context, request *gpb.SetRequest) (*gpb.SetResponse, error) {
	c.sets <- request
	return &gpb.SetResponse{}, nil
}

func parse[M proto.Message](message M, text string) M {
	if err := prototext.Unmarshal([]byte(text), message); err != nil {
		panic(err)
	}
	return message
}

func serve(t *testing.T, device gpb.GNMIServer, c openconfig.Connection) openconfig.Connection {
	listener, server := must(net.Listen("tcp", "127.0.0.1:0")), grpc.NewServer()
	gpb.RegisterGNMIServer(server, device)
	go server.Serve(listener) //nolint:errcheck // it ends with Stop
	t.Cleanup(server.Stop)
	c.Address, c.Plaintext = listener.Addr().String(), true
	return c
}

func cannedDevice(t *testing.T, c openconfig.Connection, notification string) (openconfig.Connection, <-chan *gpb.SetRequest) {
	device := &canned{reply: parse(new(gpb.GetResponse), "notification {"+notification+"}"), sets: make(chan *gpb.SetRequest, 1)}
	return serve(t, device, c), device.sets
}

// cannedSwitch can give a new channel no index but 7.
func cannedSwitch(t *testing.T, c openconfig.Connection, notification string) (drivers.Switch, <-chan *gpb.SetRequest) {
	c, sets := cannedDevice(t, c, notification)
	settings := &openconfig.SwitchSettings{
		Connection: c, MaxIndex: 7, SwitchTime: 1, Ports: openconfig.Ports{"east": {In: "IN-1"}, "west": {Out: "OUT-2"}},
	}
	driver := must(settings.OpenSwitch(drivertest.Site()))
	t.Cleanup(func() { driver.Close() })
	return driver, sets
}

const (
	tablePath   = `elem {name: "wavelength-router"} elem {name: "media-channels"}`
	channelPath = tablePath + ` elem {name: "channel" key {key: "index" value: "7"}}`
	optical     = `elem {name: "components"} elem {name: "component" key {key: "name" value: "OCH-1"}} elem {name: "optical-channel"}`
	// published is 50 GHz at 193.1 THz as RFC 7951 and the model have it.
	published = `{"openconfig-wavelength-router:index": 7,
		"openconfig-wavelength-router:config": {"index": 7, "name": "oxc", "admin-status": "ENABLED",
			"lower-frequency": "193075000", "upper-frequency": "193125000"},
		"openconfig-wavelength-router:source": {"config": {"port-name": "IN-1"}},
		"openconfig-wavelength-router:dest": {"config": {"port-name": "OUT-2"}}}`
)

var (
	seven = drivers.CrossConnect{In: "east", Out: "west", Band: rwa.Band{Centre: 193100 * rwa.GHz, Width: 50 * rwa.GHz}}
	bare  = strings.ReplaceAll(published, "openconfig-wavelength-router:", "")
	lit   = strings.Replace(bare, "{", `{"state": {"oper-status": "UP", "vendor:attenuation-value": ["1.5", {"a": null}]}, `, 1)
)

func update(path, json string) string {
	return fmt.Sprintf("update {path {%s} val {json_ietf_val: %q}}", path, json)
}

func sameJSON(a []byte, b string) bool {
	var x, y any
	return json.Unmarshal(a, &x) == nil && json.Unmarshal([]byte(b), &y) == nil && reflect.DeepEqual(x, y)
}

func TestWritesThePublishedForms(t *testing.T) {
	firstSix := update(tablePath, `{"channel": [{"index":1},{"index":2},{"index":3},{"index":4},{"index":5},{"index":6}]}`)
	qualified := strings.Replace(channelPath, "wavelength-router", "openconfig-wavelength-router:wavelength-router", 1)
	for _, test := range []struct {
		dialect    openconfig.Connection
		path, body string
	}{
		{openconfig.Connection{}, channelPath, published},
		{openconfig.Connection{QualifyPaths: true, WrapValues: true, Target: "OC-YANG"}, qualified, `{"openconfig-wavelength-router:channel": [` + bare + `]}`},
		{openconfig.Connection{Encoding: "json", Origin: "openconfig"}, `origin: "openconfig" ` + channelPath,
			strings.NewReplacer(`"193075000"`, "193075000", `"193125000"`, "193125000").Replace(bare)},
	} {
		driver, sets := cannedSwitch(t, test.dialect, firstSix)
		if err := driver.Apply(t.Context(), drivers.Change{Add: []drivers.CrossConnect{seven}}); err == nil {
			t.Error("Apply succeeded, though the device never showed the row")
		}
		set := <-sets
		value := set.GetReplace()[0].GetVal()
		body := value.GetJsonIetfVal()
		if test.dialect.Encoding == "json" {
			body = value.GetJsonVal()
		}
		if !proto.Equal(set.GetReplace()[0].GetPath(), parse(new(gpb.Path), test.path)) || !sameJSON(body, test.body) || set.GetPrefix().GetTarget() != test.dialect.Target {
			t.Errorf("%+v sent %v", test.dialect, set)
		}
	}
}

func TestTunesWithAScalarUpdate(t *testing.T) {
	c, sets := cannedDevice(t, openconfig.Connection{}, update(optical,
		`{"config": {"frequency": "193775000"}, "state": {"frequency": "193775000", "output-power": {"instant": "-5"}}}`))
	driver := must((&openconfig.ConverterSettings{Connection: c, Transmitter: "OCH-1", TuneTime: 1}).OpenConverter(drivertest.Site()))
	defer driver.Close()
	if got := must(driver.Read(t.Context())); got.Out.Centre != 193775*rwa.GHz || got.In.Centre != 0 {
		t.Errorf("Read gives %v", got)
	}
	for _, to := range []rwa.Band{seven.Band, {}} {
		if err := driver.Tune(t.Context(), drivers.Tuning{Out: to}); err == nil || !strings.Contains(err.Error(), "is at 193.775THz") {
			t.Errorf("a laser that stays where it is gives %v", err)
		}
		want := fmt.Sprintf(`update {path {%s elem {name: "config"} elem {name: "frequency"}} val {uint_val: %d}}`, optical, int64(to.Centre))
		if got := <-sets; !proto.Equal(got, parse(new(gpb.SetRequest), want)) {
			t.Errorf("sent %v, want %s", got, want)
		}
	}
}

func TestALasersPowerOutweighsItsFrequency(t *testing.T) {
	for state, to := range map[string]rwa.Band{
		`"frequency": "193100000", "output-power": {"instant": "-40"}`: seven.Band,
		`"frequency": "0", "output-power": {"instant": "-5"}`:          {},
	} {
		body := fmt.Sprintf(`{"config": {"frequency": "%d"}, "state": {%s}}`, int64(to.Centre), state)
		c, _ := cannedDevice(t, openconfig.Connection{}, update(optical, body))
		driver := must((&openconfig.ConverterSettings{Connection: c, Transmitter: "OCH-1", TuneTime: 1}).OpenConverter(drivertest.Site()))
		if driver.Tune(t.Context(), drivers.Tuning{Out: to}) == nil {
			t.Errorf("%s passes for %v", body, to)
		}
		driver.Close()
	}
}

func TestReadsEveryVendorsForm(t *testing.T) {
	leaf := func(container, name, value string) string {
		return fmt.Sprintf(`update {path {%s elem {name: %q}} val {%s}} `, container, name, value)
	}
	const config, state = `elem {name: "config"}`, `elem {name: "state"}`
	for name, notification := range map[string]string{
		"contents":     update(tablePath, `{"openconfig-wavelength-router:channel": [`+lit+`]}`),
		"wrapped":      update(tablePath, `{"openconfig-wavelength-router:media-channels": {"channel": [`+lit+`]}}`),
		"from root":    update("", `{"openconfig-wavelength-router:wavelength-router": {"media-channels": {"channel": [`+lit+`]}}}`),
		"by key":       update(tablePath, `{"channel": {"7": `+lit+`}}`),
		"each entry":   update(channelPath, lit),
		"wrapped list": update(channelPath, `{"openconfig-wavelength-router:channel": [`+lit+`]}`),
		"unquoted":     update(channelPath, strings.NewReplacer(`"193075000"`, "193075000", "IN-1", `IN\u002d1`).Replace(lit)),
		"two halves":   update(tablePath, `{"channel": [`+published+`]}`) + update(tablePath, `{"channel": [{"index": 7, "state": {"oper-status": "UP"}}]}`),
		"leaves": `prefix {` + strings.Replace(channelPath, `"wave`, `"oc:wave`, 1) + `}` +
			leaf(config, "lower-frequency", "uint_val: 193075000") + leaf(config, "upper-frequency", `json_val: '"193125000"'`) +
			leaf(`elem {name: "source"}`+config, "port-name", `string_val: "IN-1"`) + leaf(`elem {name: "dest"}`+config, "port-name", `string_val: "OUT-2"`) +
			leaf(state, "oper-status", `string_val: "UP"`) + leaf(state, "super-channel", "bool_val: false"),
	} {
		driver, _ := cannedSwitch(t, openconfig.Connection{}, notification)
		if got, err := driver.Read(t.Context()); err != nil || !slices.Equal(got, []drivers.Entry{{CrossConnect: seven}}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestReportsNoLightThatIsNotThere(t *testing.T) {
	moved := seven
	moved.Out = "?OUT-9"
	dark := []drivers.Entry{{CrossConnect: seven, Dark: true}}
	for body, want := range map[string][]drivers.Entry{
		published:                                   dark,
		strings.Replace(lit, "UP", "DOWN", 1):       dark,
		strings.Replace(lit, "ENABLED", "MAINT", 1): dark,
		strings.Replace(lit, `"dest": {`, `"dest": {"state": {"port-name": "OUT-9"}, `, 1): {dark[0], {CrossConnect: moved}},
	} {
		driver, _ := cannedSwitch(t, openconfig.Connection{}, update(channelPath, body))
		if got, err := driver.Read(t.Context()); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", body, got, err)
		}
		if err := driver.Apply(t.Context(), drivers.Change{Add: []drivers.CrossConnect{seven}}); err == nil || !strings.Contains(err.Error(), "passes no light") {
			t.Errorf("%s: Apply gives %v", body, err)
		}
	}
}

func TestAnUnreadableTableIsNotAnEmptyOne(t *testing.T) {
	for _, notification := range []string{
		update(tablePath, `{"channel": [`+lit),
		update(tablePath, `{"channel": [{"config": {"name": "no key"}}]}`),
		update(tablePath, `{"channel": [{"index": "seven"}]}`),
		update(tablePath, `"busy"`),
		update(tablePath, ``),
		update("", `{"channel": [`+lit+`]}`),
		update(`elem {name: "interfaces"}`, `{}`),
		update(channelPath, strings.Replace(lit, "193075000", "193.075", 1)),
		`update {path {` + tablePath + `} val {bytes_val: "x"}}`,
	} {
		driver, _ := cannedSwitch(t, openconfig.Connection{}, notification)
		if got, err := driver.Read(t.Context()); err == nil {
			t.Errorf("%s reads as %v", notification, got)
		}
	}
}
