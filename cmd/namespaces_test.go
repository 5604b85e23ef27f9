//go:build unix

package cmd_test

import (
	"os"
	"os/exec"
	"testing"
)

func TestNetworkNamespaces(t *testing.T) {
	runIsolated(t, "testdata/namespaces.sh", "mount -t tmpfs run /run; ip netns add A; ip link add type bridge; ip link add type veth")
}

func TestFullDiskRefusesNewWorkAndDropsNothing(t *testing.T) {
	runIsolated(t, "testdata/full_disk.sh", "mount -t tmpfs run /run")
}

// runIsolated runs a script in user, network, mount and process namespaces of
// its own, so it needs no root, reaches nothing of this machine, and takes its
// processes with it. The test is skipped if the commands of needs fail there.
func runIsolated(t *testing.T, file, needs string) {
	t.Parallel()
	const loopback = "ip link set lo up\n"
	isolate := []string{"--user", "--map-root-user", "--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc", "sh", "-ec"}
	path := "PATH=" + binDir + ":" + os.Getenv("PATH") + ":/usr/sbin:/sbin"
	probe := exec.Command("unshare", append(isolate, loopback+needs)...)
	probe.Env = []string{path}
	if out, err := probe.CombinedOutput(); err != nil {
		t.Skipf("this needs unshare and ip, and leave to run %q in namespaces: %v: %s", needs, err, out)
	}
	script := loopback + string(must(os.ReadFile(file)))
	run(t, t.TempDir(), []string{path}, "timeout", append([]string{"--signal=KILL", "5m", "unshare"}, append(isolate, script)...)...)
}
