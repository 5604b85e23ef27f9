package gnmi

import (
	"encoding/json"
	"testing"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
)

// FuzzSet checks that a Set which fails changes nothing, and that one which succeeds leaves readable data.
func FuzzSet(f *testing.F) {
	const table = "/wavelength-router/media-channels"
	f.Add(table+"/channel[index=1]", `{"config": {"name": "a\n", "lower-frequency": 1}, "dest": {"config": {"port-name": "tx"}}}`)
	f.Add(table+"/channel", `[{"index": 2}]`)
	f.Add(table+"/channel[index=*]/index", `3`)
	f.Add("/", `{"components": {"component": [{"name": "tx", "optical-channel": {"config": {"target-output-power": -1.5}}}]}}`)
	f.Fuzz(func(t *testing.T, at, body string) {
		path, err := ygot.StringToStructuredPath(at)
		if err != nil {
			return
		}
		d := &Device{store: newStore(0)}
		d.AddTransponder("", "tx")
		all := func() []byte {
			notifications, err := d.snapshot(&gpb.GetRequest{Encoding: gpb.Encoding_JSON_IETF})
			if err != nil {
				t.Fatal(err)
			}
			return notifications[0].Update[0].Val.GetJsonIetfVal()
		}
		before := all()
		value := &gpb.TypedValue{Value: &gpb.TypedValue_JsonIetfVal{JsonIetfVal: []byte(body)}}
		_, _, err = d.transact(&gpb.SetRequest{Replace: []*gpb.Update{{Path: path, Val: value}}})
		if after := all(); !json.Valid(after) || err != nil && string(after) != string(before) {
			t.Errorf("after %v the device holds %s", err, after)
		}
	})
}
