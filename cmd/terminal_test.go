//go:build unix

package cmd_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/creack/pty"
)

// labShell runs the commands against one emulated lab.
type labShell struct {
	t   *testing.T
	dir string
}

func upLab(t *testing.T, args string) labShell {
	t.Parallel()
	s := labShell{t, t.TempDir()}
	t.Cleanup(func() { stopLab(s.dir) })
	s.do("oxcemu up --detach " + args)
	return s
}

func (s labShell) command(line string, env ...string) *exec.Cmd {
	words := strings.Fields(line)
	cmd := exec.CommandContext(s.t.Context(), filepath.Join(binDir, words[0]), append(words[1:], "--dir", s.dir)...)
	cmd.Env = append(append(os.Environ(), "TERM=xterm", "NO_COLOR="), env...)
	return cmd
}

func (s labShell) do(line string) string {
	s.t.Helper()
	out, err := s.command(line).CombinedOutput()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s", line, err, out)
	}
	return string(out)
}

// onTerminal returns what a command draws on a terminal of 80 columns.
func (s labShell) onTerminal(line string, env ...string) string {
	cmd := s.command(line, env...)
	terminal := must(pty.StartWithSize(cmd, &pty.Winsize{Rows: 24, Cols: 80}))
	defer terminal.Close()
	out, _ := io.ReadAll(terminal) // ends with an error on Linux
	if err := cmd.Wait(); err != nil {
		s.t.Fatalf("%s: %v\n%s", line, err, out)
	}
	return strings.ReplaceAll(string(out), "\r\n", "\n")
}

func TestColourAddsNothingAndSpectrumFitsTheTerminal(t *testing.T) {
	s := upLab(t, "line:2")
	s.do("oxcctl connect 1 2 --channel 96")
	for _, line := range []string{"oxcctl status", "oxcctl spectrum"} {
		coloured, plain := s.onTerminal(line), s.onTerminal(line, "NO_COLOR=1")
		if coloured == plain || regexp.MustCompile("\x1b\\[[0-9;]+m").ReplaceAllString(coloured, "") != plain {
			t.Errorf("%s draws\n%q\nand under NO_COLOR\n%q", line, coloured, plain)
		}
		if piped := s.do(line); strings.Contains(piped, "\x1b") {
			t.Errorf("%s pipes %q", line, piped)
		}
		if regexp.MustCompile(`.{81}`).MatchString(plain) || line == "oxcctl spectrum" && !strings.Contains(plain, ".......#\n") {
			t.Errorf("%s draws\n%s", line, plain)
		}
	}
}

func TestStatusFitsOneScreenAndHidesNoKind(t *testing.T) {
	s := upLab(t, "line:3")
	for range 30 {
		s.do("oxcctl connect 1 2")
	}
	s.do("oxcctl drain 2 3")
	s.do("oxcctl report cut 1 2")
	for strings.Count(s.do("oxcctl status --all"), "\n  down ") < 30 {
		t.Log("waiting for the lightpaths to go down")
	}
	out := s.do("oxcctl status")
	if strings.Count(out, "\n") > 23 || !regexp.MustCompile(`(?s)32 problems.\n  cut .*\n  down .*\n  drained .*\n  and 19 more`).MatchString(out) {
		t.Errorf("status prints:\n%s", out)
	}
}

func TestWatchFollowsAControllerThroughARestart(t *testing.T) {
	s := upLab(t, "line:2")
	watch := s.command("oxcctl watch -o json --kind up,unreachable,reachable --count 4")
	events, progress := json.NewDecoder(must(watch.StdoutPipe())), bufio.NewScanner(must(watch.StderrPipe()))
	if err := watch.Start(); err != nil || !progress.Scan() || !strings.HasPrefix(progress.Text(), "Watching") {
		t.Fatalf("%v %s", err, progress.Text())
	}
	for _, step := range [][2]string{
		{"oxcctl connect 2 1", "{2 up 2-1}"},
		{"oxcemu kill 1", "{1 unreachable }"},
		{"oxcemu start 1", "{1 reachable }"},
		{"oxcctl connect 1 2", "{1 up 1-1}"},
	} {
		s.do(step[0])
		var event struct{ Node, Kind, Lightpath string }
		if err := events.Decode(&event); err != nil || fmt.Sprint(event) != step[1] {
			t.Fatalf("after %s: %v, %v; want %s", step[0], event, err, step[1])
		}
	}
	if err := watch.Wait(); err != nil {
		t.Error(err)
	}
}
