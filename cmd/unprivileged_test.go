//go:build unix

package cmd_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// Root may open a pseudo-terminal that a killed process held exclusively, so only another user proves anything.
func TestSerialNodeSurvivesKillAsAnOrdinaryUser(t *testing.T) {
	t.Parallel()
	const nobody = 65534
	dir := must(os.MkdirTemp("", "oxc-user"))
	defer os.RemoveAll(dir)
	defer stopLab(dir)
	var as *syscall.SysProcAttr
	if os.Geteuid() == 0 {
		as = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		err := os.Chown(dir, nobody, nobody)
		for _, name := range []string{".", "oxcctl", "oxcd", "oxcemu"} {
			err = errors.Join(err, os.Chmod(filepath.Join(binDir, name), 0o755)) // whatever the umask
		}
		if err != nil {
			t.Fatal("cannot hand the files to another user:", err)
		}
	}
	do := func(line string) string {
		words := strings.Fields(line)
		cmd := exec.Command(filepath.Join(binDir, words[0]), append(words[1:], "--dir", dir)...)
		cmd.SysProcAttr, cmd.Dir = as, dir
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", line, err, out)
		}
		return string(out)
	}
	do("oxcemu up line:3 --channels 2 --converters 1 --drivers serial --processes --detach")
	do("oxcctl connect 1 2 --channel 1")
	do("oxcctl connect 2 3 --channel 2")
	do("oxcemu kill 2")
	do("oxcemu start 2")
	do("oxcctl connect 1 3")
	if trace := do("oxcemu trace"); !strings.Contains(trace, "1 -ch2-> 2 -ch1-> 3") || !strings.Contains(trace, "2 -ch2-> 3") {
		t.Errorf("the light is\n%s", trace)
	}
	do("oxcctl audit")
}
