package polatis

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"example.com/oxc/emulator"
	emulated "example.com/oxc/emulator/polatis"
	"example.com/oxc/internal/wiretrace"
	"example.com/oxc/internal/wiretrace/replay"
)

func TestAReadOnlyCommunityIsExplained(t *testing.T) {
	t.Parallel()
	b := newBench(t, emulated.Config{}).impatient()
	b.CommunityFile = b.secret("public")
	if err := b.open().add(b.x("east", "west", 1)); err == nil || !strings.Contains(err.Error(), "read-only") {
		t.Errorf("got %v", err)
	}
}

func TestProbeNamesTheLayerAndNothingIsWritten(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		layer, user string
		spoil       func(*bench)
	}{
		{"route", "", func(b *bench) { b.device.Inject(emulator.Fault{Silent: true}) }},
		{"credentials", "", func(b *bench) { b.CommunityFile = b.secret("wrong") }},
		{"credentials", "lab", func(b *bench) { b.User = "stranger" }},
		{"credentials", "lab", func(b *bench) { b.AuthPasswordFile = b.secret("wrong-password") }},
		{"credentials", "lab", func(b *bench) { b.PrivacyPasswordFile = b.secret("wrong-password") }},
		{"port map", "", func(b *bench) { b.Ports["conv-1"] = Wiring{In: Numbers{13}, Out: Numbers{33}} }},
		{"port map", "", func(b *bench) { b.Ports["conv-1"] = Wiring{In: Numbers{29}, Out: Numbers{13}} }},
	} {
		t.Run(test.layer, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, emulated.Config{User: test.user}).impatient()
			test.spoil(b)
			findings := b.open().driver.Probe(t.Context())
			if last := findings[len(findings)-1]; last.Layer != test.layer || last.Err == nil || last.Advice == "" {
				t.Errorf("found %+v", findings)
			}
			if err := b.add(b.x("east", "west", 1)); err == nil || b.device.Writes() > 0 || strings.Contains(err.Error(), "s3cret") {
				t.Errorf("a change gave %v after %d writes", err, b.device.Writes())
			}
		})
	}
}

func TestProbeNamesAnotherKindOfDevice(t *testing.T) {
	b := newBench(t, emulated.Config{})
	b.Address = replay.SNMP(t, []wiretrace.Message{
		{Sent: true, Text: "GET " + oidSysDescr}, {Text: "RESPONSE 0 0 " + oidSysDescr + ` s "A \"laser\" printer"`},
		{Sent: true, Text: fmt.Sprint("GET ", oidProductCode, " ", oidFirmware, " ", oidSize)},
		{Text: fmt.Sprint("RESPONSE 0 0 ", oidProductCode, " tag 128 ", oidFirmware, " tag 128 ", oidSize, " tag 128")},
	})
	if findings := b.open().driver.Probe(t.Context()); len(findings) != 3 || findings[2].Layer != "model" || findings[2].Err == nil {
		t.Errorf("found %+v", findings)
	}
}

func TestAWalkThatEndsEarlyIsAnError(t *testing.T) {
	for _, reply := range []string{"RESPONSE 5 1 " + columnPatch + "0 tag 5", "RESPONSE 0 0 " + columnPatch + "1 u 0 " + columnState + "1 i 1"} {
		b := newBench(t, emulated.Config{})
		b.Address = replay.SNMP(t, []wiretrace.Message{
			{Sent: true, Text: "GET " + oidSize}, {Text: "RESPONSE 0 0 " + oidSize + ` s "16x16"`},
			{Sent: true, Text: "GETBULK 16 " + columnPatch + "0"}, {Text: reply},
		})
		if entries, err := b.open().driver.Read(t.Context()); err == nil {
			t.Errorf("after %s, read %v", reply, entries)
		}
	}
}

func TestATraceHasNoSecretsAndReplays(t *testing.T) {
	b := newBench(t, emulated.Config{User: "lab"})
	var trace bytes.Buffer
	b.site.Tap = wiretrace.NewRecorder(&trace).Tap
	exercise := func() {
		sure(0, b.open().add(b.x("east", "west", 1)))
		b.reads("[east -> west at 191.35THz]")
	}
	exercise()
	if strings.Contains(trace.String(), "s3cret") {
		t.Errorf("the trace has a secret: %s", &trace)
	}
	b.Settings = &Settings{Address: replay.SNMP(t, sure(wiretrace.Read(&trace))[b.Address]), CommunityFile: b.secret("any"), Ports: b.Ports}
	exercise()
}
