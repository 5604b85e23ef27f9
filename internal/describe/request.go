package describe

import (
	"slices"

	"example.com/oxc/api"
	"example.com/oxc/rwa"
)

// Request puts a request into the form that its source's controller takes.
func Request(net *rwa.Network, r *rwa.Request, protect string, options map[string]string, via []rwa.NodeID) *api.ConnectRequest {
	request := &api.ConnectRequest{Destinations: Names(net, r.Destinations), Duplex: r.Duplex, Protect: protect}
	if len(options)+len(via) > 0 {
		request.Policy = &api.Policy{Options: options, Via: Names(net, via)}
	}
	return request
}

// Names returns the names of some nodes.
func Names(net *rwa.Network, nodes []rwa.NodeID) (names []string) {
	for _, node := range nodes {
		names = append(names, net.Nodes[node].Name)
	}
	return names
}

// Paths undoes Hops for the answer to a request on the same network. It
// returns the lightpath, and then its backup if it has one.
func Paths(net *rwa.Network, r *rwa.Request, answer *api.Lightpath) (paths []rwa.Lightpath) {
	for _, hops := range [][]*api.Hop{answer.Hops, answer.Backup} {
		if len(hops) > 0 {
			paths = append(paths, rwa.Lightpath{Source: r.Source, Destinations: r.Destinations, Duplex: r.Duplex, Hops: numbered(net, hops)})
		}
	}
	return paths
}

func numbered(net *rwa.Network, described []*api.Hop) []rwa.Hop {
	hops := make([]rwa.Hop, len(described))
	var converters [][2]string // each as its node and port
	for i, d := range described {
		from, _ := net.Node(d.From)
		out := net.Out(from)
		link := out[slices.IndexFunc(out, func(id rwa.LinkID) bool { return net.Links[id].Name == d.Link })]
		hops[i] = rwa.Hop{Link: link, Fiber: int(d.Fiber) - 1, Channel: rwa.Channel(d.Channel) - 1, Parent: int(d.Parent) - 1}
		if converter := [2]string{d.From, d.Converter}; d.Converter != "" {
			if !slices.Contains(converters, converter) {
				converters = append(converters, converter)
			}
			hops[i].Converter = slices.Index(converters, converter) + 1
		}
	}
	return hops
}
