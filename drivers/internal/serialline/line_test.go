//go:build linux || darwin

package serialline

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"example.com/oxc/emulator/finisar"
)

// A test runs this binary again with these variables, to hold a port in a process of its own.
const portVariable, modeVariable = "SERIALLINE_TEST_PORT", "SERIALLINE_TEST_MODE"

const nobody = 65534

func TestMain(m *testing.M) {
	if path := os.Getenv(portVariable); path != "" {
		fmt.Println(holdPort(path, os.Getenv(modeVariable) == "exclusive"))
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	m.Run()
}

// holdPort talks to the device as a user other than root, and stays in the middle of its turn.
func holdPort(path string, exclusive bool) error {
	if os.Getuid() == 0 {
		if err := syscall.Setuid(nobody); err != nil {
			return err
		}
	}
	if !exclusive {
		asked := make(chan error)
		go func() { asked <- askSerialNumber(newLine(path, 0), func() { asked <- nil; select {} }) }()
		return <-asked
	}
	port, err := openRaw(path, 115200) // as terminal programs do
	if err != nil {
		return err
	}
	fmt.Fprint(port, "SNO?\r\n")
	_, err = io.ReadFull(port, make([]byte, len(serialNumberReply)))
	return err
}

const serialNumberReply = "SNO?\r\nSN000001\r\nOK\r\n"

func newLine(path string, longestTalk time.Duration) *Line {
	return New(Config{Address: path, Baud: 115200, Timeout: time.Minute, LongestTalk: longestTalk})
}

// askSerialNumber calls then, if it is not nil, before its turn ends.
func askSerialNumber(l *Line, then func()) error {
	return l.Do(context.Background(), func(ctx context.Context, conn *Conn) error {
		if err := conn.Send(ctx, []byte("SNO?\r\n")); err != nil {
			return err
		}
		deadline := time.Now().Add(time.Minute)
		_, err := conn.Receive(ctx, &deadline, func(unread []byte) int {
			if bytes.HasSuffix(unread, []byte(serialNumberReply)) {
				return len(unread)
			}
			return 0
		})
		if err == nil && then != nil {
			then()
		}
		return err
	})
}

// startDevice returns the pseudo-terminal of a device, which any user may open.
func startDevice(t *testing.T) string {
	device, err := finisar.Start(finisar.Config{Link: filepath.Join(t.TempDir(), "wss")})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { device.Close() })
	path, err := os.Readlink(device.Address())
	if err == nil && os.Getuid() == 0 {
		err = os.Chown(path, nobody, -1)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// holdAndKill returns what a holder said of the port. It runs meanwhile before sending SIGKILL.
func holdAndKill(t *testing.T, path, mode string, meanwhile func()) string {
	self, _ := os.Executable()
	holder := exec.Command(self)
	holder.Env = append(os.Environ(), portVariable+"="+path, modeVariable+"="+mode)
	_, err1 := holder.StdinPipe()
	out, err2 := holder.StdoutPipe()
	if err := errors.Join(err1, err2, holder.Start()); err != nil {
		t.Fatal(err)
	}
	said, _ := bufio.NewReader(out).ReadString('\n')
	meanwhile()
	_ = holder.Process.Kill()
	_ = holder.Wait()
	return strings.TrimSpace(said)
}

func TestAPortOpensAgainAfterItsHolderIsKilled(t *testing.T) {
	path := startDevice(t)
	for _, mode := range []string{"driver", "exclusive", "driver", "driver"} {
		if said := holdAndKill(t, path, mode, func() {}); said != "<nil>" {
			t.Fatalf("as %s: %s", mode, said)
		}
	}
}

func TestAPortHasOneUserAtATime(t *testing.T) {
	path := startDevice(t)
	line := newLine(path, 0)
	defer line.Close()
	holdAndKill(t, path, "driver", func() {
		if err := askSerialNumber(line, nil); !errors.Is(err, errBusy) {
			t.Errorf("while another holds the port: %v", err)
		}
	})
	if err := askSerialNumber(line, nil); err != nil {
		t.Error(err)
	}
}

func TestTwoUsersTakeTurns(t *testing.T) {
	path := startDevice(t)
	var users sync.WaitGroup
	var talking atomic.Int32
	for range 2 {
		line := newLine(path, time.Minute)
		t.Cleanup(func() { line.Close() })
		users.Go(func() {
			for range 20 {
				err := askSerialNumber(line, func() {
					defer talking.Add(-1)
					if talking.Add(1) > 1 {
						t.Error("both have the line")
					}
					time.Sleep(time.Millisecond)
				})
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	users.Wait()
}

func TestAHighDescriptorWorks(t *testing.T) {
	line := newLine(startDevice(t), 0)
	defer line.Close()
	for range 1024 {
		file, err := os.Open(os.DevNull)
		if err != nil {
			t.Skipf("cannot open 1024 files: %v", err)
		}
		t.Cleanup(func() { file.Close() })
	}
	if err := askSerialNumber(line, nil); err != nil {
		t.Error(err)
	}
}
