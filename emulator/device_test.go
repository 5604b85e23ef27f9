package emulator_test

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"example.com/oxc/emulator"
)

func TestLightFollowsAfterTheSwitchTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		optics := emulator.Optics[string, int]{SwitchTime: 50 * time.Millisecond}
		after := func(ms time.Duration, want string) {
			t.Helper()
			time.Sleep(ms * time.Millisecond)
			if got := fmt.Sprint(optics.Rows()); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
		optics.Move(map[string]int{"a": 1, "b": 2})
		after(30, "map[]")
		optics.Move(map[string]int{"a": 0, "b": 3})
		after(19, "map[]")
		after(1, "map[a:1 b:2]")
		after(30, "map[b:3]")
		optics.Move(map[string]int{"b": 4, "c": 5})
		optics.Drop(func(key string) bool { return key == "b" })
		after(50, "map[c:5]")
		optics.Move(map[string]int{"d": 6})
		optics.Reset()
		after(50, "map[]")
	})
}

func TestParseFault(t *testing.T) {
	for text, want := range map[string]emulator.Fault{
		"none":                     {},
		"slow=20ms, split":         {Slow: 20 * time.Millisecond, Split: true},
		"slow,hang-up":             {Slow: time.Second, HangUp: true},
		"silent,garbled,unapplied": {Silent: true, Garbled: true, Unapplied: true},
	} {
		if got, err := emulator.ParseFault(text); got != want || err != nil {
			t.Errorf("%q gives %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"slow=5", "slow=-1s", "loud"} {
		if _, err := emulator.ParseFault(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
