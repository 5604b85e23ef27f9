// Package cmd_test runs the built commands as a user would.
package cmd_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// binDir holds the commands, built once for all tests.
var binDir string

func TestMain(m *testing.M) {
	os.Exit(buildAndRun(m))
}

func buildAndRun(m *testing.M) int {
	var err error
	if binDir, err = os.MkdirTemp("", "oxc-bin"); err != nil {
		fmt.Println(err)
		return 1
	}
	defer os.RemoveAll(binDir)
	if out, err := exec.Command("go", "build", "-o", binDir+string(filepath.Separator), "./...").CombinedOutput(); err != nil {
		fmt.Printf("build the commands: %v\n%s", err, out)
		return 1
	}
	return m.Run()
}

func TestScripts(t *testing.T) {
	reference := os.Getenv("OXC_REFERENCE_DATA")
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			dir := filepath.Join(env.WorkDir, "running")
			env.Setenv("PATH", binDir+string(filepath.ListSeparator)+env.Getenv("PATH"))
			env.Setenv("OXC_DIR", dir)
			env.Setenv("REF", reference)
			env.Defer(func() { stopLab(dir) })
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "ref" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return reference != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus},
	})
}

// stopLab ends a lab that a failed test left running.
func stopLab(dir string) {
	if _, err := os.Stat(dir); err == nil {
		_ = exec.Command(filepath.Join(binDir, "oxcemu"), "down", "--dir", dir).Run()
	}
}

// expectStatus is "status N COMMAND ARG...".
func expectStatus(ts *testscript.TestScript, _ bool, args []string) {
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}
