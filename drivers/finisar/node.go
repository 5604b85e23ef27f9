package finisar

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"example.com/oxc/drivers"
)

// node presents the modules as one switch. They never wait for each other.
type node struct {
	capabilities drivers.Capabilities
	modules      []*module
}

func (n *node) Capabilities() drivers.Capabilities { return n.capabilities }

// each runs work on every module at once.
func (n *node) each(work func(i int, m *module)) {
	var group sync.WaitGroup
	for i, m := range n.modules {
		group.Go(func() { work(i, m) })
	}
	group.Wait()
}

func (n *node) Read(ctx context.Context) ([]drivers.Entry, error) {
	entries, errs := make([][]drivers.Entry, len(n.modules)), make([]error, len(n.modules))
	n.each(func(i int, m *module) { entries[i], errs[i] = m.read(ctx) })
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	return slices.Concat(entries...), nil
}

// divide gives each module its share of a change, and refuses the additions that none serves.
func (n *node) divide(change drivers.Change) (map[*module]drivers.Change, drivers.Failures) {
	shares, refused := map[*module]drivers.Change{}, drivers.Failures{}
	for i, x := range slices.Concat(change.Remove, change.Add) {
		adding := i >= len(change.Remove)
		at := slices.IndexFunc(n.modules, func(m *module) bool { return m.out.Name == x.Out })
		if at < 0 {
			if adding {
				refused[x] = fmt.Errorf("no WSS serves %s", x.Out)
			}
			continue
		}
		share := shares[n.modules[at]]
		if adding {
			share.Add = append(share.Add, x)
		} else {
			share.Remove = append(share.Remove, x)
		}
		shares[n.modules[at]] = share
	}
	return shares, refused
}

func (n *node) Apply(ctx context.Context, change drivers.Change) error {
	shares, failures := n.divide(change)
	var mu sync.Mutex
	var group sync.WaitGroup
	for m, share := range shares {
		group.Go(func() {
			failed, err := m.apply(ctx, share)
			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				for _, x := range slices.Concat(share.Remove, share.Add) {
					failures[x] = err
				}
			}
			maps.Copy(failures, failed)
		})
	}
	group.Wait()
	if len(failures) > 0 {
		return failures
	}
	return nil
}

func (n *node) Preview(ctx context.Context, change drivers.Change) ([]drivers.Command, error) {
	shares, refused := n.divide(change)
	if len(refused) > 0 {
		return nil, refused
	}
	var commands []drivers.Command
	for _, m := range n.modules {
		if share, involved := shares[m]; involved {
			more, err := m.preview(ctx, share)
			if err != nil {
				return nil, err
			}
			commands = append(commands, more...)
		}
	}
	return commands, nil
}

func (n *node) Close() (err error) {
	for _, m := range n.modules {
		err = errors.Join(err, m.line.Close())
	}
	return err
}
