package openconfig

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"example.com/oxc/drivers"
)

// probe tries the layers that all roles share, then those of one role.
func (c *client) probe(ctx context.Context, role ...func(context.Context) drivers.Finding) []drivers.Finding {
	var findings []drivers.Finding
	for _, layer := range slices.Concat([]func(context.Context) drivers.Finding{c.probeRoute, c.probeTLS, c.probeLogin}, role) {
		finding := layer(ctx)
		finding.Address = c.Address
		if finding.Err != nil {
			finding.Seen = ""
			return append(findings, finding)
		}
		finding.Advice = ""
		findings = append(findings, finding)
	}
	return findings
}

func (c *client) probeRoute(ctx context.Context) drivers.Finding {
	conn, err := (&net.Dialer{Timeout: c.timeout()}).DialContext(ctx, "tcp", c.Address)
	if err == nil {
		conn.Close()
	}
	return drivers.Finding{Layer: "route", Seen: "the port accepts connections", Err: err,
		Advice: "check the host and the port (often 9339, 57400 or 6030), any firewall, and that gNMI is turned on in the device"}
}

func (c *client) probeTLS(ctx context.Context) drivers.Finding {
	finding := drivers.Finding{Layer: "TLS", Seen: "turned off by the settings"}
	if c.Plaintext {
		return finding
	}
	config, err := c.tlsConfig(c.site.Dir)
	if err != nil {
		return drivers.Finding{Layer: "TLS", Err: err, Advice: "check ca, cert and key"}
	}
	config.NextProtos = []string{"h2"}
	dialer := tls.Dialer{NetDialer: &net.Dialer{Timeout: c.timeout()}, Config: config}
	conn, err := dialer.DialContext(ctx, "tcp", c.Address)
	if err != nil {
		return drivers.Finding{Layer: "TLS", Err: err, Advice: tlsAdvice(err)}
	}
	defer conn.Close()
	state := conn.(*tls.Conn).ConnectionState()
	finding.Seen = fmt.Sprintf("%s, certificate of %q", tls.VersionName(state.Version), state.PeerCertificates[0].Subject.CommonName)
	return finding
}

func tlsAdvice(err error) string {
	switch {
	case errors.As(err, new(x509.UnknownAuthorityError)):
		return "set ca to the certificate that signed the device's"
	case errors.As(err, new(x509.HostnameError)):
		return "set server-name to a name in the device's certificate"
	case errors.As(err, new(x509.CertificateInvalidError)):
		return "check the certificate's dates and both clocks"
	}
	return "the port may not speak TLS (on loopback, set plaintext: true), or may want a client certificate (set cert and key)"
}

func (c *client) probeLogin(ctx context.Context) drivers.Finding {
	reply, err := call(ctx, c, "Capabilities", c.timeout(), c.rpc.Capabilities, &gpb.CapabilityRequest{})
	switch code := status.Code(err); {
	case code == codes.Unauthenticated || code == codes.PermissionDenied:
		return drivers.Finding{Layer: "credentials", Err: err, Advice: "check username, and password-file or password-env"}
	case err != nil && c.Plaintext:
		return drivers.Finding{Layer: "gNMI", Err: err, Advice: "the device may want TLS (drop plaintext and set ca), or this is not its gNMI port"}
	case err != nil:
		return drivers.Finding{Layer: "gNMI", Err: err, Advice: "the device may want a client certificate (set cert and key), or this is not its gNMI port"}
	}
	if offered := reply.GetSupportedEncodings(); len(offered) > 0 && !slices.Contains(offered, c.encoding()) {
		return drivers.Finding{Layer: "encoding", Err: fmt.Errorf("the device offers %v, not %v", offered, c.encoding()),
			Advice: "set encoding to json-ietf, json or proto, whichever it offers"}
	}
	return drivers.Finding{Layer: "credentials", Seen: fmt.Sprintf("accepted by gNMI %q", reply.GetGNMIVersion())}
}

// modelFinding describes the first read of a role's own data.
func modelFinding(module, seen string, err error) drivers.Finding {
	if code := status.Code(err); code == codes.Unauthenticated || code == codes.PermissionDenied {
		return drivers.Finding{Layer: "credentials", Err: err, Advice: "check the username and password, and that this user may read " + module}
	}
	return drivers.Finding{Layer: "model", Seen: seen, Err: err,
		Advice: "check that the device implements " + module + " and has the components named; it may need origin, target or qualify-paths"}
}

func (r *router) Probe(ctx context.Context) []drivers.Finding {
	layers := []func(context.Context) drivers.Finding{r.probeTable, r.probePorts}
	if r.meter != nil {
		layers = append(layers, r.meter.probePowers)
	}
	return r.probe(ctx, layers...)
}

// probeTable asks for the list of models too: an empty table and a missing model both answer NotFound on some devices.
func (r *router) probeTable(ctx context.Context) drivers.Finding {
	rows, err := r.rows(ctx, r.tablePath())
	if err == nil && len(rows) == 0 {
		var reply *gpb.CapabilityResponse
		reply, err = call(ctx, r.client, "Capabilities", r.timeout(), r.rpc.Capabilities, &gpb.CapabilityRequest{})
		models := reply.GetSupportedModels()
		if len(models) > 0 && !slices.ContainsFunc(models, func(m *gpb.ModelData) bool { return m.GetName() == routerModule }) {
			err = errors.New("the device does not list " + routerModule)
		}
	}
	return modelFinding(routerModule, fmt.Sprintf("a wavelength router; media channels: %d", len(rows)), err)
}

func (r *router) probePorts(ctx context.Context) drivers.Finding {
	finding := drivers.Finding{Layer: "port map", Seen: "the device has every component named", Advice: "give the device's own component names under ports"}
	found, err := r.get(ctx, r.path("components"))
	if err != nil || len(found.list) == 0 {
		finding.Seen = "not checked: the device lists no components"
		return finding
	}
	var missing []string
	for _, name := range slices.Concat(slices.Collect(maps.Keys(r.inputs.ports)), slices.Collect(maps.Keys(r.outputs.ports))) {
		if found.find([]byte(name)) == nil {
			missing = append(missing, name)
		}
	}
	if slices.Sort(missing); len(missing) > 0 {
		finding.Err = fmt.Errorf("the device has no component named %s", strings.Join(slices.Compact(missing), ", "))
	}
	return finding
}

func (t *transponder) Probe(ctx context.Context) []drivers.Finding {
	return t.probe(ctx, func(ctx context.Context) drivers.Finding {
		now, err := t.read(ctx)
		return modelFinding(terminalModule, "an optical channel, "+tuned(now.state[0]), err)
	})
}

func (m *meter) Probe(ctx context.Context) []drivers.Finding { return m.probe(ctx, m.probePowers) }

func (m *meter) probePowers(ctx context.Context) drivers.Finding {
	found, err := m.powers(ctx, m.paths())
	sensed := 0
	if err == nil {
		if sensed = len(found.list); sensed == 0 && len(m.lines) > 0 {
			err = errors.New("no line input has an input power")
		}
	}
	return modelFinding(lineModule, fmt.Sprintf("input power on %d of %d line inputs", sensed, len(m.lines)), err)
}
