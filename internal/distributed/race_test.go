//go:build race

package distributed

// thinning divides the number of random cases, since the race detector slows them tenfold.
const thinning = 10
