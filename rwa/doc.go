// Package rwa models a wavelength-routed network: its fibres, channels and
// converter pools, what is free in it, and the lightpaths that cross it.
//
// The algorithms that choose routes and channels live in the packages below
// this one. None of them does I/O, so the simulator and the controllers run
// the same code.
package rwa
