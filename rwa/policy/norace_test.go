//go:build !race

package policy

const thinning = 1
