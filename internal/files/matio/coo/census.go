package coo

import (
	"maps"
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// A Census finds out, in one pass and little memory, how many of a graph's edges are listed in both directions.
type Census struct {
	// balance adds up a hash of each arc, less that of its mirror image.
	balance uint64
	// directions has those in which each pair is listed, for the pairs whose hashes start with shift zeros.
	directions map[uint64]uint8
	shift      int
}

// censusPairs is the most that a census keeps. Half as many give a share to within about 0.003.
const censusPairs = 1 << 16

func newCensus() *Census { return &Census{directions: map[uint64]uint8{}} }

func (c *Census) samples(pair uint64) bool { return bits.LeadingZeros64(random.Mix(pair)) >= c.shift }

func (c *Census) count(on *host.Host, lists [][]Entry) {
	balances, sampled := make([]uint64, len(lists)), make([][]Entry, len(lists))
	parallel.For(on, len(lists), func(i int) {
		for _, a := range lists[i] {
			if a.U == a.V || a.W == 0 {
				continue
			}
			pair := uint64(Key(a))
			hash := random.Mix(random.Mix(pair) + math.Float64bits(a.W))
			if a.U > a.V {
				hash = -hash
			}
			balances[i] += hash
			if c.samples(pair) {
				sampled[i] = append(sampled[i], a)
			}
		}
	})
	for i, balance := range balances {
		c.balance += balance
		for _, a := range sampled[i] {
			c.note(a)
		}
	}
}

func (c *Census) note(a Entry) {
	pair, direction := uint64(Key(a)), uint8(lowerSide)
	if a.U < a.V {
		direction = upperSide
	}
	if c.samples(pair) {
		c.directions[pair] |= direction
	}
	if len(c.directions) > censusPairs {
		c.shift++
		maps.DeleteFunc(c.directions, func(pair uint64, _ uint8) bool { return !c.samples(pair) })
	}
}

// IsSymmetric reports whether every arc has a mirror of its own weight. It is wrong with a chance of 2⁻⁶⁴.
func (c *Census) IsSymmetric() bool { return c.balance == 0 }

// Mirrored estimates the share of the edges that are listed in both directions.
func (c *Census) Mirrored() float64 {
	mirrored := 0
	for _, directions := range c.directions {
		if directions == lowerSide|upperSide {
			mirrored++
		}
	}
	return float64(mirrored) / float64(max(1, len(c.directions)))
}
