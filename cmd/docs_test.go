//go:build unix

package cmd_test

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	// pageTime and exitTime leave room for a very busy machine.
	pageTime = 5 * time.Minute
	exitTime = 30 * time.Second
	// inPage is set for the commands of a page.
	inPage = "OXC_DOCS_PAGE"
)

var (
	shBlock     = regexp.MustCompile("(?ms)^( *)```sh *\n(.*?)^ *``` *$")
	outsideTool = regexp.MustCompile(`\b(jq|curl|grpcurl|gnmi_cli|cbc|snmpwalk|snmpset|yanglint)\b`)
	// wholeSuite matches a line that runs this very test.
	wholeSuite = regexp.MustCompile(`(?m)^(\w+=\S+ )*((\./)?\.ci/run\b|go test .*\./\.\.\.).*$`)
)

// TestDocs runs the blocks marked sh in README.md and docs. The blocks of a
// page run in order in one `sh -e`, in a copy of the repository, with the
// three commands on PATH and their own HOME and OXC_DIR. They must leave
// nothing running.
//
// A line that runs the whole suite, `.ci/run` or `go test ./...`, would start
// this test again. It is left out, provided that .ci/run runs the suite itself.
func TestDocs(t *testing.T) {
	if page := os.Getenv(inPage); page != "" {
		t.Fatalf("%s starts the test that is running it; mark that block as console", page)
	}
	files := repositoryFiles(t)
	for _, page := range files {
		if page != "README.md" && (!strings.HasPrefix(page, "docs/") || filepath.Ext(page) != ".md") {
			continue
		}
		script := scriptOf(string(must(os.ReadFile(filepath.Join("..", page)))))
		if script == "" {
			continue
		}
		t.Run(strings.TrimPrefix(page, "docs/"), func(t *testing.T) {
			t.Parallel()
			if ci, _ := os.ReadFile("../.ci/run"); wholeSuite.MatchString(script) && !strings.Contains(string(ci), "go test") {
				t.Error("the page runs the whole suite, but .ci/run does not")
			}
			for _, tool := range outsideTool.FindAllString(script, -1) {
				if _, err := exec.LookPath(tool); err != nil {
					t.Skipf("the page uses %s, which is not installed", tool)
				}
			}
			scratch := newScratch(t, files)
			if out, err := runScript(scratch, wholeSuite.ReplaceAllString(script, ":"), inPage+"="+page); err != nil {
				t.Errorf("%v; the output ends:\n%s", err, out[max(0, len(out)-4000):])
			}
		})
	}
}

func TestDocsRunnerCatchesBadPages(t *testing.T) {
	for page, want := range map[string]string{
		"```sh\na=1\n```\n```console\nfalse\n```\n1. In a list:\n   ```sh\n   cat <<E\n   $a\n   E\n   [ $a = 1 ]\n   ```\n": "<nil>",
		"```sh\nfalse\ntrue\n```\n":              "exit status 1",
		"```sh\ntrue\n```\n```sh\nexit 3\n```\n": "exit status 3",
		"```sh\nsleep 600 &\n```\n":              "left a process running",
	} {
		scratch := newScratch(t, nil)
		if strings.Contains(page, "&") {
			scratch.exitTime = time.Millisecond
		}
		if out, err := runScript(scratch, scriptOf(page)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: %v, want %s\n%s", page, err, want, out)
		}
	}
}

func TestDocsRunnerRunsGoInThePagesFolder(t *testing.T) {
	t.Parallel()
	if out, err := runScript(newScratch(t, nil), "echo 'a b 1' >here.txt; go run ./cmd/oxcctl lab validate here.txt"); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// scriptOf joins a page's blocks, each behind a line of output that says where it starts.
func scriptOf(page string) (script string) {
	for _, at := range shBlock.FindAllStringSubmatchIndex(page, -1) {
		script += fmt.Sprintf("echo '--- the block at line %d'\n", 1+strings.Count(page[:at[0]], "\n"))
		for line := range strings.Lines(page[at[4]:at[5]]) {
			script += strings.TrimPrefix(line, page[at[2]:at[3]])
		}
	}
	return script
}

// repositoryFiles lists the files of the working tree, less what is built.
func repositoryFiles(t *testing.T) (files []string) {
	err := fs.WalkDir(os.DirFS(".."), ".", func(path string, entry fs.DirEntry, err error) error {
		built := slices.Contains([]string{".git", "dist", "oxcctl", "oxcd", "oxcemu"}, path)
		if err == nil && built && entry.IsDir() {
			return fs.SkipDir
		} else if err == nil && !built && entry.Type().IsRegular() {
			files = append(files, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// scratch is a HOME with a copy of the repository in its folder oxc.
type scratch struct {
	home     string
	exitTime time.Duration
}

func newScratch(t *testing.T, files []string) scratch {
	home := must(os.MkdirTemp("", "oxc-page")) // short, for the paths of sockets
	t.Cleanup(func() { _ = os.RemoveAll(home) })
	err := os.Mkdir(filepath.Join(home, "oxc"), 0o755)
	for _, file := range files {
		from, to := filepath.Join("..", file), filepath.Join(home, "oxc", file)
		if err == nil {
			err = os.MkdirAll(filepath.Dir(to), 0o755)
		}
		if err == nil {
			err = os.WriteFile(to, must(os.ReadFile(from)), must(os.Stat(from)).Mode())
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return scratch{home, exitTime}
}

// environment keeps Go's caches and settings, and puts testdata/shims/go before the real one.
func (s scratch) environment() []string {
	caches := strings.Split(string(must(exec.Command("go", "env", "GOCACHE", "GOMODCACHE", "GOENV").Output())), "\n")
	return append(os.Environ(),
		"HOME="+s.home, "OXC_DIR="+filepath.Join(s.home, "lab"), "OXC_LAB=", "OXC_REFERENCE_DATA=",
		"PATH="+binDir+":"+must(filepath.Abs("testdata/shims"))+":"+os.Getenv("PATH"),
		"GOCACHE="+caches[0], "GOMODCACHE="+caches[1], "GOENV="+caches[2], "XDG_CONFIG_HOME="+must(os.UserConfigDir()),
		"GOPATH="+filepath.Join(s.home, "go"), "GOBIN=", "REAL_GO="+must(exec.LookPath("go")), "REAL_CHECKOUT="+must(filepath.Abs("..")))
}

// runScript fails if the script does, or if anything that it started outlives it.
func runScript(s scratch, script string, env ...string) (output string, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), pageTime)
	defer cancel()
	// Every descendant inherits this pipe, even a detached one, so it ends when the last of them does.
	alive, held, err := os.Pipe()
	if err != nil {
		return "", err
	}
	defer alive.Close()
	log := must(os.Create(filepath.Join(s.home, "output")))
	defer log.Close()
	cmd := exec.CommandContext(ctx, "sh", "-ec", script)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = filepath.Join(s.home, "oxc"), append(s.environment(), env...), log, log
	cmd.ExtraFiles, cmd.SysProcAttr = []*os.File{held}, &syscall.SysProcAttr{Setpgid: true}
	err = cmd.Run()
	_, _ = held.Close(), alive.SetReadDeadline(time.Now().Add(s.exitTime))
	if err == nil {
		if _, waited := io.Copy(io.Discard, alive); waited != nil {
			err = fmt.Errorf("it left a process running: %w", waited)
		}
	}
	if err != nil && cmd.Process != nil {
		s.stopLabs()
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
	}
	return string(must(os.ReadFile(log.Name()))), err
}

func (s scratch) stopLabs() {
	_ = filepath.WalkDir(s.home, func(path string, _ fs.DirEntry, _ error) error {
		if filepath.Base(path) == ".oxcemu" {
			stopLab(filepath.Dir(path))
		}
		return nil
	})
}
