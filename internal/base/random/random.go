// Package random gives reproducible random streams. Each is keyed by the seed and
// by its place in the work, so that results do not depend on the threads.
package random

import "math/rand/v2"

// A Source is a SplitMix64 generator, small enough to inline in hot loops.
type Source uint64

const golden = 0x9e3779b97f4a7c15

// Mix scrambles x; it is a bijection.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Derive returns the seed of the part of the work that keys name.
func Derive(seed uint64, keys ...int) uint64 {
	for _, key := range keys {
		seed = Mix(seed+golden) + uint64(key)
	}
	return Mix(seed + golden)
}

// NewSource returns the stream for the part of the work that keys name.
func NewSource(seed uint64, keys ...int) Source { return Source(Derive(seed, keys...)) }

// New is NewSource with the standard library's distributions.
func New(seed uint64, keys ...int) *rand.Rand {
	source := NewSource(seed, keys...)
	return rand.New(&source)
}

// Uint64 returns 64 random bits.
func (s *Source) Uint64() uint64 {
	*s += golden
	return Mix(uint64(*s))
}

// Float64 returns a uniform number in [0, 1).
func (s *Source) Float64() float64 { return float64(int64(s.Uint64()>>11)) * 0x1p-53 }
