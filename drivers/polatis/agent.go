package polatis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/gosnmp/gosnmp"

	"example.com/oxc/drivers"
	"example.com/oxc/drivers/internal/backoff"
	"example.com/oxc/drivers/internal/turn"
)

var authProtocols = map[string]gosnmp.SnmpV3AuthProtocol{
	"md5": gosnmp.MD5, "sha": gosnmp.SHA, "sha224": gosnmp.SHA224,
	"sha256": gosnmp.SHA256, "sha384": gosnmp.SHA384, "sha512": gosnmp.SHA512,
}

var privacyProtocols = map[string]gosnmp.SnmpV3PrivProtocol{
	"des": gosnmp.DES, "aes": gosnmp.AES, "aes192": gosnmp.AES192,
	"aes256": gosnmp.AES256, "aes192c": gosnmp.AES192C, "aes256c": gosnmp.AES256C,
}

// agent is the way to the switch's SNMP agent. It is safe for concurrent use.
type agent struct {
	address   string
	host      string
	port      uint16
	community string
	user      *gosnmp.UsmSecurityParameters // nil for v2c
	timeout   time.Duration
	batch     int
	tap       func(address string, sent bool, message []byte)

	keeper  *turn.Keeper
	backoff backoff.Backoff
	client  *gosnmp.GoSNMP // nil while closed
}

func splitAddress(address string) (host string, port uint16, err error) {
	host, portText, err := net.SplitHostPort(address)
	if err != nil {
		host, portText = strings.Trim(address, "[]"), "161"
	}
	number, err := strconv.ParseUint(portText, 10, 16)
	if err != nil || number == 0 || host == "" || strings.ContainsAny(host, "/ ") {
		return "", 0, fmt.Errorf("%q needs the form HOST or HOST:PORT", address)
	}
	return host, uint16(number), nil
}

func newAgent(s *Settings, site drivers.Site) (a *agent, err error) {
	a = &agent{
		address: s.Address, timeout: cmp.Or(s.Timeout, defaultTimeout), batch: cmp.Or(s.Batch, defaultBatch),
		tap: site.Tap, keeper: turn.NewKeeper(),
	}
	if a.host, a.port, err = splitAddress(s.Address); err != nil {
		return nil, err
	}
	community, auth, privacy := s.secrets()
	if s.User == "" {
		const longestCommunity = 127 // the library writes its length in one byte
		if a.community, err = community.Read(site.Dir); len(a.community) > longestCommunity {
			return nil, fmt.Errorf("the community is longer than %d bytes", longestCommunity)
		}
		return a, err
	}
	a.user = &gosnmp.UsmSecurityParameters{
		UserName:               s.User,
		AuthenticationProtocol: authProtocols[strings.ToLower(cmp.Or(s.Auth, "sha"))],
		PrivacyProtocol:        privacyProtocols[strings.ToLower(cmp.Or(s.Privacy, "aes"))],
	}
	if a.user.AuthenticationPassphrase, err = auth.Read(site.Dir); err != nil {
		return nil, err
	}
	a.user.PrivacyPassphrase, err = privacy.Read(site.Dir)
	return a, err
}

func (a *agent) newClient() *gosnmp.GoSNMP {
	client := &gosnmp.GoSNMP{
		Target: a.host, Port: a.port, Version: gosnmp.Version2c, Community: a.community,
		Timeout: a.timeout, Retries: 1, MaxOids: largestBatch,
	}
	if a.user != nil {
		client.Version, client.MsgFlags = gosnmp.Version3, gosnmp.AuthPriv
		client.SecurityModel, client.SecurityParameters = gosnmp.UserSecurityModel, a.user.Copy()
	}
	return client
}

// do gives talk the sole use of the agent. Its error names the address.
func (a *agent) do(ctx context.Context, talk func(*session) error) error {
	err := a.keeper.Do(ctx, func(ctx context.Context) error {
		if err := a.connect(ctx); err != nil {
			return err
		}
		// The library looks at a context only between waits, so closing the socket ends the wait.
		socket := a.client.Conn
		intact := context.AfterFunc(ctx, func() { socket.Close() })
		s := &session{agent: a, ctx: ctx}
		err := talk(s)
		switch {
		case !intact():
			a.disconnect()
		case s.lost: // a new client forgets a v3 engine that may have been replaced
			a.disconnect()
			a.backoff.Failed()
		default:
			a.backoff.Reset()
		}
		return err
	})
	if _, partial := errors.AsType[drivers.Failures](err); err == nil || partial {
		return err
	}
	return fmt.Errorf("%s: %w", a.address, err)
}

func (a *agent) connect(ctx context.Context) error {
	if a.client != nil {
		return nil
	}
	if err := a.backoff.Wait(ctx); err != nil {
		return err
	}
	client := a.newClient()
	client.Context = ctx
	if err := client.Connect(); err != nil {
		a.backoff.Failed()
		return err
	}
	client.Context, a.client = context.Background(), client
	return nil
}

func (a *agent) disconnect() {
	if a.client != nil {
		a.client.Close()
		a.client = nil
	}
}
