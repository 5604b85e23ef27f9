package openconfig

import (
	"context"
	"fmt"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"example.com/oxc/drivers"
)

// meter is a drivers.Monitor that reads the input power of line ports.
type meter struct {
	*client
	lines     []sensedLine
	darkBelow float64
}

type sensedLine struct{ port, component string }

// OpenMonitor returns a monitor that is also a drivers.Watcher and Prober.
func (s *MonitorSettings) OpenMonitor(site drivers.Site) (drivers.Monitor, error) {
	c, err := newClient(s.Connection, site, s.Check(site))
	if err != nil {
		return nil, err
	}
	darkBelow := defaultDarkBelow
	if s.DarkBelow != nil {
		darkBelow = *s.DarkBelow
	}
	return newMeter(c, s.Ports, darkBelow), nil
}

func newMeter(c *client, ports Ports, darkBelow float64) *meter {
	m := &meter{client: c, darkBelow: darkBelow}
	for _, port := range c.site.Ports {
		if port.Kind == drivers.LinePort && port.In {
			m.lines = append(m.lines, sensedLine{port.Name, ports.Resolve(port.Name).Monitor})
		}
	}
	return m
}

func (m *meter) paths() []*gpb.Path {
	paths := make([]*gpb.Path, len(m.lines))
	for i, line := range m.lines {
		paths[i] = m.componentPath(line.component, "port", "optical-port", "state", "input-power", "instant")
	}
	return paths
}

func (m *meter) DarkPorts(ctx context.Context) ([]string, error) {
	found, err := m.powers(ctx, m.paths())
	if err != nil {
		return nil, err
	}
	var ports []string
	for _, line := range m.lines {
		dark, err := found.entry([]byte(line.component)).below(inputPower, m.darkBelow)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", m.Address, err)
		}
		if dark {
			ports = append(ports, line.port)
		}
	}
	return ports, nil
}

// powers leaves out the ports that the device cannot sense.
func (m *meter) powers(ctx context.Context, paths []*gpb.Path) (*records, error) {
	all := new(records)
	if len(paths) == 0 {
		return all, nil
	}
	found, err := m.get(ctx, paths...)
	if status.Code(err) != codes.NotFound {
		return found, err
	}
	for i := 0; len(paths) > 1 && i < len(paths); i++ {
		one, err := m.powers(ctx, paths[i:i+1])
		if err != nil {
			return nil, err
		}
		for _, port := range one.list {
			all.merge(port)
		}
	}
	return all, nil
}

func (m *meter) Watch(ctx context.Context, changed func()) {
	m.watch(ctx, m.paths(), changed, m.crossings)
}

// crossings returns a filter for one subscription. Measured power never stands
// still, so only a port's first reading, and one that crosses the limit, is news.
func (m *meter) crossings() filter {
	wasDark := map[string]bool{}
	return func(n *gpb.Notification) bool {
		var found records
		news := found.add(n) != nil || len(n.GetDelete()) > 0
		for _, port := range found.list {
			dark, err := port.below(inputPower, m.darkBelow)
			was, known := wasDark[string(port[keyField])]
			wasDark[string(port[keyField])] = dark
			news = news || err != nil || !known || was != dark
		}
		return news
	}
}
