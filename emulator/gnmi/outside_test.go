package gnmi_test

import (
	"bufio"
	"crypto/tls"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/openconfig/ygot/ytypes"

	"example.com/oxc/emulator/gnmi"
	"example.com/oxc/internal/pki"
	"example.com/oxc/yang"
)

func needTool(t *testing.T, name string) {
	if _, err := exec.LookPath(name); err != nil {
		t.Skipf("%s is not installed", name)
	}
}

func TestGNMICLI(t *testing.T) {
	needTool(t, "gnmi_cli")
	dir := t.TempDir()
	cert, key, err := must(pki.Ensure(dir)).Issue(pki.Device, "roadm", "127.0.0.1")
	must(0, err)
	s := start(t, gnmi.Config{
		TLS: &tls.Config{Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert, key))}}, Username: "admin", Password: "right",
	})
	cli := func(args ...string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "gnmi_cli", append(args, "-address", s.Address(), "-ca_crt", pki.CAFile(dir), "-with_user_pass", "-logtostderr")...)
		cmd.Env = append(os.Environ(), "GNMI_USER=admin", "GNMI_PASS=right")
		return cmd
	}
	prints := func(want string, args ...string) {
		t.Helper()
		if out, err := cli(args...).CombinedOutput(); err != nil || !strings.Contains(string(out), want) {
			t.Fatalf("gnmi_cli %v gives %v and %s, want %s", args, err, out, want)
		}
	}
	stream := cli("-query_type", "streaming", "-display_type", "single", "-query", "/")
	lines := bufio.NewScanner(must(stream.StdoutPipe()))
	must(0, stream.Start())
	t.Cleanup(func() { _ = stream.Wait() }) // the test's context has killed it by then
	if !lines.Scan() {
		t.Fatal("the subscription gave no present values")
	}

	prints("openconfig-wavelength-router", "-capabilities")
	prints("REPLACE", "-set", "-proto", write("replace", seven, published))
	s.passes(lightOfSeven)
	prints(`\"oper-status\":\"UP\"`, "-get", "-proto", "encoding: JSON_IETF path "+path(table))
	prints("193075000", "-query_type", "once", "-query", table)
	for !strings.HasSuffix(lines.Text(), "channel/7/state/oper-status, UP") {
		if !lines.Scan() {
			t.Fatal("the subscription ended without the new channel")
		}
	}
}

func everything(t *testing.T) []byte {
	s := start(t, gnmi.Config{})
	must(s.set(write("replace", seven, published) +
		write("update", laser+"/config", `{"frequency": "193775000", "target-output-power": "-5", "operational-mode": 1}`)))
	return s.json("/", "encoding: JSON_IETF")
}

func TestYanglintAcceptsTheModulesAndTheData(t *testing.T) {
	needTool(t, "yanglint")
	data := filepath.Join(t.TempDir(), "device.json")
	must(0, os.WriteFile(data, everything(t), 0o600))
	args := append([]string{"--type", "data", "--path", "../../yang"}, must(filepath.Glob("../../yang/*.yang"))...)
	if out, err := exec.CommandContext(t.Context(), "yanglint", append(args, data)...).CombinedOutput(); err != nil || len(out) > 0 {
		t.Errorf("yanglint gives %v: %s", err, out)
	}
}

func TestYgotAcceptsTheData(t *testing.T) {
	var device yang.Device
	must(0, yang.Unmarshal(everything(t), &device))
	must(0, device.ΛValidate(&ytypes.LeafrefOptions{}))
	if channel := device.WavelengthRouter.Channel[7]; *channel.LowerFrequency != 193075000 || channel.OperStatus != yang.Channel_OperStatus_UP {
		t.Errorf("the bindings hold %+v", channel)
	}
}
