package lab_test

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/oxc/drivers"
	"example.com/oxc/lab"
	"example.com/oxc/rwa"
)

// sampleSettings has a field of each kind that a driver may use.
type sampleSettings struct {
	SampleLogin `yaml:",inline"`
	Wait        *time.Duration        `yaml:"wait,omitempty"`
	Start       rwa.Frequency         `yaml:"start"`
	Ports       map[string]samplePort `yaml:"ports"`
	Loss        map[int]float64       `yaml:"loss"`
	Peers       []netip.Addr          `yaml:"peers"`
	Splits      *bool                 `yaml:"splits"`
	Skipped     string                `yaml:"-"`
}

type SampleLogin struct {
	Address string `yaml:"address" doc:"Where it is."`
}

type samplePort struct {
	Slot uint8 `yaml:"slot"`
}

func init() {
	drivers.Register("sample", drivers.Family{Switch: func() drivers.SwitchSettings { return new(sampleSettings) }})
}

func (s *sampleSettings) Addressed() bool { return s.Address != "" }

func (s *sampleSettings) Check(site drivers.Site) (problems []drivers.Problem) {
	for name := range s.Ports {
		if !slices.ContainsFunc(site.Ports, func(port drivers.Port) bool { return port.Name == name }) {
			problems = append(problems, drivers.Problem{Key: []string{"ports", name}, Message: "no such port"})
		}
	}
	return problems
}

func (*sampleSettings) Capabilities(drivers.Site) drivers.Capabilities { return drivers.Capabilities{} }

func (*sampleSettings) OpenSwitch(drivers.Site) (drivers.Switch, error) {
	return nil, fmt.Errorf("there is no such device")
}

func TestSettingsAreReadAndWrittenBack(t *testing.T) {
	l := parse(t, `
nodes:
  - name: A
    switch:
      driver: Sample
      address: "[::1]:9"
      wait: 0s
      start: 191.325THz
      ports: {client-1: {slot: 0x10}}
      loss: {10: 1.5, 2: 0}
      peers: [192.0.2.1]
      splits: no
`)
	want := &sampleSettings{
		SampleLogin: SampleLogin{"[::1]:9"}, Wait: new(time.Duration(0)), Start: 191_325 * rwa.GHz,
		Ports: map[string]samplePort{"client-1": {16}}, Loss: map[int]float64{10: 1.5, 2: 0},
		Peers: []netip.Addr{netip.MustParseAddr("192.0.2.1")}, Splits: new(false),
	}
	if got := l.Nodes[0].Switch.Settings; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	checkRoundTrip(t, l)
}

func TestReplacedDevicesAreWritten(t *testing.T) {
	l := load(t, "line:2")
	l.Nodes[0].Switch = lab.Device[drivers.SwitchSettings]{Driver: "sample", Settings: &sampleSettings{SampleLogin: SampleLogin{"here"}}}
	checkRoundTrip(t, l)
	if text, _ := l.Marshal(); !strings.Contains(string(text), "switch: {driver: sample, address: here}") {
		t.Errorf("zero values were not left out of\n%s", text)
	}
}

func TestSchemaCoversRegisteredDrivers(t *testing.T) {
	text, err := lab.Schema()
	if err != nil {
		t.Fatal(err)
	}
	type property struct{ Const, Description string }
	var schema struct {
		Definitions map[string]struct {
			AnyOf []struct{ Properties map[string]property }
		}
	}
	if err := json.Unmarshal(text, &schema); err != nil {
		t.Fatal(err)
	}
	addresses := map[string]property{}
	for _, family := range schema.Definitions["switch"].AnyOf {
		addresses[family.Properties["driver"].Const] = family.Properties["address"]
	}
	if _, hasLaser := addresses["itla"]; hasLaser || addresses["sample"].Description != "Where it is." {
		t.Errorf("got switches %v", addresses)
	}
}

// largeLab has a thousand nodes, each with a full port map.
func largeLab(b *testing.B) []byte {
	l := load(b, "random:1000")
	for id := range l.Nodes {
		settings := &sampleSettings{SampleLogin: SampleLogin{"127.0.0.1:9339"}, Ports: map[string]samplePort{}}
		for i, port := range l.Site(rwa.NodeID(id)).Ports {
			settings.Ports[port.Name] = samplePort{uint8(i + 1)}
		}
		l.Nodes[id].Switch = lab.Device[drivers.SwitchSettings]{Driver: "sample", Settings: settings}
		l.Nodes[id].Address = fmt.Sprint("127.0.0.1:", 10000+id)
	}
	text, err := l.Marshal()
	if err != nil {
		b.Fatal(err)
	}
	return text
}

func BenchmarkParse1000Nodes(b *testing.B) {
	text := largeLab(b)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := lab.Parse("large.yaml", text, lab.Overrides{}); err != nil {
			b.Fatal(err)
		}
	}
}
