package signaling

import "time"

// Limits on what a client or a neighbour may ask.
const (
	MaxPending      = 1024 // lightpaths being set up from one node
	MaxDestinations = 256
	MaxHops         = 1024
	MaxText         = 256 // bytes in a lightpath's name, a key or a policy option
	maxOptions      = 32
	// maxLabName is the bytes in an id, or in the name of a node, link or port. Whatever a lab file can name fits.
	maxLabName = 4096
)

// Tuning choices.
const (
	// lease is how long a lock lasts, before what the devices declare.
	lease = 5 * time.Second
	// tick is how often a leg that waits for something repeats itself.
	tick = 500 * time.Millisecond
	// patience is how long a client is kept waiting for a release, beyond the devices' time.
	patience = 3 * time.Second
	// retryFloor and retryCeiling bound the pause before a failed write, device
	// change or reroute is tried again.
	retryFloor   = 100 * time.Millisecond
	retryCeiling = 2 * time.Second
	// maxFailures is how many attempts of one set-up may end in a failed device, store or controller.
	maxFailures = 6
	// maxClashes is how many attempts of one set-up may run into locks.
	maxClashes = 10
	// serialReserve is how far the stored serial number runs ahead of the one in use.
	serialReserve = 1 << 20
	maxHistory    = 16
	maxHolders    = 8
)

// longer returns the pause that follows one that was not enough.
func longer(pause time.Duration) time.Duration { return min(max(2*pause, retryFloor), retryCeiling) }
