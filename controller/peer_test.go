package controller_test

import (
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/status"

	"example.com/oxc/controller/internal/peer"
	"example.com/oxc/internal/pki"
	"example.com/oxc/lab"
	"example.com/oxc/testbed"
)

func TestPeerSpeaksOnlyAsTheNeighbourItsCertificateNames(t *testing.T) {
	l, err := lab.Load("line:3", lab.Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	bed, err := testbed.Start(t.Context(), l, testbed.Options{Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer bed.Close()
	authority, err := pki.Open(bed.Lab().TLS.Dir)
	if err != nil {
		t.Fatal(err)
	}
	if _, _, err := authority.Issue(pki.Operator, "2"); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		holder pki.Identity
		claims string
		want   codes.Code
	}{
		{pki.Identity{Role: pki.Node, Name: "3"}, "2", codes.PermissionDenied},
		{pki.Identity{Role: pki.Node, Name: "3"}, "3", codes.PermissionDenied},
		{pki.Identity{Role: pki.Operator, Name: "2"}, "2", codes.PermissionDenied},
		// The true neighbour gets as far as the comparison of labs, which its empty Hello fails.
		{pki.Identity{Role: pki.Node, Name: "2"}, "2", codes.FailedPrecondition},
	} {
		held, err := pki.Load(bed.Lab().TLS.Dir, c.holder)
		if err != nil {
			t.Fatal(err)
		}
		conn, err := grpc.NewClient(bed.Lab().Nodes[0].Address, grpc.WithTransportCredentials(credentials.NewTLS(held.Client("1"))))
		if err != nil {
			t.Fatal(err)
		}
		client, hello := peer.NewPeerClient(conn), &peer.Hello{Node: c.claims}
		_, knockErr := client.Knock(t.Context(), hello)
		session, sessionErr := client.Session(t.Context())
		if sessionErr == nil {
			_ = session.Send(&peer.Frame{Hello: hello})
			_, sessionErr = session.Recv()
		}
		if status.Code(knockErr) != c.want || status.Code(sessionErr) != c.want {
			t.Errorf("%s as %s: got %v and %v, want %v", c.holder, c.claims, knockErr, sessionErr, c.want)
		}
		_ = conn.Close()
	}
}
