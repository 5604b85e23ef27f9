package polatis

import (
	"net"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	emulated "example.com/oxc/emulator/polatis"
)

// The emulator has only SHA and AES, so net-snmp seals a trap with each of the others.
func TestEachV3AlgorithmOpensNetSNMPsTrap(t *testing.T) {
	if _, err := exec.LookPath("snmptrap"); err != nil {
		t.Skip("snmptrap is not installed (Debian: snmp)")
	}
	for _, test := range []struct{ auth, privacy, theirAuth, theirPrivacy string }{
		{"md5", "des", "MD5", "DES"},
		{"sha224", "aes", "SHA-224", "AES"},
		{"sha256", "aes", "SHA-256", "AES"},
		{"sha384", "aes", "SHA-384", "AES"},
		{"sha512", "aes", "SHA-512", "AES"},
		// A SHA-1 key is too short for these, and they differ in how they lengthen it.
		{"sha", "aes192", "SHA", "AES-192"},
		{"sha", "aes256", "SHA", "AES-256"},
		{"sha", "aes192c", "SHA", "AES-192-C"},
		{"sha", "aes256c", "SHA", "AES-256-C"},
	} {
		b := newBench(t, emulated.Config{User: "lab"})
		trap := sealedTrap(t, test.theirAuth, test.theirPrivacy)
		if isSwitched(b.open().driver.agent.newClient(), slices.Clone(trap)) {
			t.Errorf("SHA and AES open a trap of %s and %s", test.theirAuth, test.theirPrivacy)
		}
		b.Auth, b.Privacy = test.auth, test.privacy
		if !isSwitched(b.open().driver.agent.newClient(), trap) {
			t.Errorf("%s and %s do not open their trap", test.auth, test.privacy)
		}
	}
}

func sealedTrap(t *testing.T, auth, privacy string) []byte {
	socket := sure(net.ListenPacket("udp", "127.0.0.1:0"))
	defer socket.Close()
	cmd := exec.CommandContext(t.Context(), "snmptrap", "-v3", "-e", "0x800067e00401", "-u", "lab", "-l", "authPriv",
		"-a", auth, "-A", "s3cret-auth", "-x", privacy, "-X", "s3cret-privacy", socket.LocalAddr().String(), "0", trapSwitched)
	dir := t.TempDir()
	cmd.Env = append(os.Environ(), "MIBS=", "SNMPCONFPATH="+dir, "SNMP_PERSISTENT_DIR="+dir)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("snmptrap with %s and %s: %v\n%s", auth, privacy, err, out)
	}
	datagram := make([]byte, 8<<10)
	sure(0, socket.SetReadDeadline(time.Now().Add(time.Minute)))
	n, _, err := socket.ReadFrom(datagram)
	return datagram[:sure(n, err)]
}
