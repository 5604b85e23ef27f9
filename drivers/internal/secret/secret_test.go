package secret

import (
	"os"
	"path/filepath"
	"testing"
)

func TestReadTakesFilesAsEditorsSaveThem(t *testing.T) {
	dir := t.TempDir()
	for text, want := range map[string]string{
		"a b":                                 "a b",
		"a b \n\n":                            "a b ",
		"\ufeffa b\r\n":                       "a b",
		"\xff\xfea\x00 \x00b\x00\r\x00\n\x00": "a b",
		"\n":                                  "",
	} {
		if err := os.WriteFile(filepath.Join(dir, "secret"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := (Source{Key: "password", File: "secret"}).Read(dir); got != want || (err != nil) != (want == "") {
			t.Errorf("%q reads as %q, %v", text, got, err)
		}
	}
}
