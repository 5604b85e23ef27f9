package openconfig

import (
	"bytes"
	"encoding/json"
	"testing"
)

// FuzzScanner holds the scanner to encoding/json's idea of what is well formed.
func FuzzScanner(f *testing.F) {
	for _, seed := range []string{
		`{"m:wavelength-router":{"media-channels":{"channel":[{"index":7,"config":{"lower-frequency":"1"},"x":[true,null,-1.5e3]}]}}}`,
		`{"components":{"component":{"a\u00e9\"":{}}}}`, `{"a":1,}`, `[1 2]`, `01`, `"\x"`, ` `, "1\x00",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		valid := json.Valid(data)
		if new(records).addJSON(models, nil, data) == nil && !valid {
			t.Error("malformed JSON was read")
		}
		shallow := bytes.Count(data, []byte("["))+bytes.Count(data, []byte("{")) < deepest
		if err := new(records).addJSON(nil, nil, data); shallow && (err == nil) != valid {
			t.Errorf("skipping gives %v, but json.Valid %t", err, valid)
		}
	})
}
