package testbed

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"

	"example.com/oxc/internal/atomicfile"
	"example.com/oxc/internal/fleet"
	"example.com/oxc/internal/pki"
	"example.com/oxc/lab"
	"example.com/oxc/rwa"
)

const (
	labFile = "lab.yaml"
	// marker tells a testbed's folder from one in which the same names are the user's.
	marker    = ".oxcemu"
	labHeader = "# Written by oxcemu for the lab that runs now, and removed when it stops.\n"
)

// generated holds what a running lab keeps in its folder, beside the logs.
var generated = []string{labFile, "pki", "secrets", "serial", "state"}

// claimDir makes dir ready for a new lab. It overwrites nothing that an earlier one did not write.
func claimDir(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	if !exists(filepath.Join(dir, marker)) {
		for _, name := range append(slices.Clone(generated), logDir) {
			if path := filepath.Join(dir, name); exists(path) {
				return fmt.Errorf("%s is in the way, and no emulated lab wrote it; choose another folder", path)
			}
		}
	}
	return errors.Join(
		clearDir(dir), os.RemoveAll(filepath.Join(dir, logDir)),
		os.WriteFile(filepath.Join(dir, marker), []byte("An emulated lab replaces the files that it keeps in this folder.\n"), 0o600))
}

func clearDir(dir string) (err error) {
	for _, name := range generated {
		err = errors.Join(err, os.RemoveAll(filepath.Join(dir, name)))
	}
	return err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// placeControllers gives an address and a store to each controller that runs here.
func (t *Testbed) placeControllers() error {
	for id := range t.lab.Nodes {
		entry := &t.lab.Nodes[id]
		if entry.Address != "" && entry.Switch.Settings.Addressed() {
			continue
		}
		if err := t.placeController(rwa.NodeID(id)); err != nil {
			return fmt.Errorf("node %s cannot serve: %w", entry.Name, err)
		}
	}
	return nil
}

func (t *Testbed) placeController(id rwa.NodeID) (err error) {
	entry := &t.lab.Nodes[id]
	c := &controller{bed: t, id: id, name: entry.Name}
	t.controllers[id], entry.Store = c, filepath.Join(t.options.Dir, "state", fileName(entry.Name)+".db")
	address := cmp.Or(entry.Listen, entry.Address)
	if address == "" {
		if address, err = t.reserve(); err != nil {
			return err
		}
	}
	if c.listener, err = net.Listen("tcp", address); err != nil {
		return err
	}
	entry.Address = cmp.Or(entry.Address, c.listener.Addr().String())
	if t.options.Command != nil {
		// A process that is being started holds a copy of every socket for a moment, so this one goes before any is.
		_ = c.listener.Close()
		c.listener = nil
	}
	if t.options.Metrics && entry.Metrics == "" {
		entry.Metrics, err = t.reserve()
	}
	return err
}

// reserve returns an address that stays the lab's until Close, also while its controller is down.
func (t *Testbed) reserve() (string, error) {
	address, hold, err := reservePort()
	if err == nil {
		t.ports = append(t.ports, hold)
	}
	return address, err
}

func fileName(node string) string { return url.QueryEscape(node) }

// issueCertificates makes those that the lab lacks, under its own authority if it names one.
func (t *Testbed) issueCertificates() error {
	t.lab.TLS.Dir = t.lab.Path(cmp.Or(t.lab.TLS.Dir, filepath.Join(t.options.Dir, "pki")))
	return pki.Complete(t.lab.TLS.Dir, fleet.Addresses(t.lab), 0)
}

// writeLab writes the lab file and returns it as read back, which is what a controller in its own process gets.
func (t *Testbed) writeLab() (*lab.Lab, error) {
	path := filepath.Join(t.options.Dir, labFile)
	text, err := t.lab.MarshalFor(path)
	if err != nil {
		return nil, err
	}
	if err := atomicfile.Write(path, append([]byte(labHeader), text...), 0o600); err != nil {
		return nil, err
	}
	return lab.Load(path, lab.Overrides{})
}
