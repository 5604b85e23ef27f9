//go:build !race

package distributed

const thinning = 1
