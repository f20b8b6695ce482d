package format

import (
	"errors"
	"math"
	"slices"
)

func (s *Sparsification) check(g, next *Graph) error {
	if next.N != g.N || next.Ground != g.Ground {
		return errors.New("a sparsifier has other vertices than its graph")
	}
	ours, _ := partitionBy(g, nil)
	theirs, _ := partitionBy(next, nil)
	return firstError(
		require(slices.Equal(ours, theirs), "a sparsifier has other components than its graph"),
		require(areBounds(s.Lower, s.Upper) && isMagnitude(s.Kappa), "a sparsifier's bounds are out of range"),
	)
}

func (e *Elimination) check(g, next *Graph) error {
	free, eliminated := g.Free(), len(e.Pivot)
	switch {
	case next.Free() != free-eliminated || next.Ground != g.Ground:
		return errors.New("an elimination does not leave the next graph's vertices")
	case len(e.Start) != eliminated+1 || len(e.Share) != len(e.To) || !areOffsets(e.Start, len(e.To)):
		return errors.New("an elimination's rows do not divide its entries")
	}
	return firstError(
		require(isPermutation(e.Order, free), "an elimination's order is no permutation"),
		require(areWithin(e.Pivot, 0) && areWithin(e.Share, -math.MaxFloat64), "a pivot is negative, or a pivot or a share is not finite"),
		require(areIndices(e.To, 0, free) && everySpan(eliminated, e.looksAhead), "an eliminated vertex has a neighbour out of range"),
	)
}

func (e *Elimination) looksAhead(lo, hi int) bool {
	signs := 0
	for k := lo; k < hi; k++ {
		for _, position := range e.To[e.Start[k]:e.Start[k+1]] {
			signs |= int(position) - k - 1
		}
	}
	return signs >= 0
}

func (c *Contraction) check(g, next *Graph) error {
	return firstError(
		require(len(c.Group) == g.Free() && isNilOr(c.Flipped, g.Free()), "a contraction is for another number of vertices"),
		require(next.Free() <= g.Free() && areIndices(c.Group, 0, next.Free()+1), "a contraction's groups are not the next graph's vertices"),
	)
}

func (r *Renumbering) check(g, next *Graph) error {
	return firstError(
		require(next.N == g.N && next.Ground == g.Ground && next.Edges() == g.Edges(), "a renumbering changes the graph's size"),
		require(isPermutation(r.Order, g.Free()), "a renumbering is no permutation"),
	)
}

func (c *Cover) check(g, next *Graph) error {
	return firstError(
		require(next.Free() == 2*g.Free() && next.Ground == g.Ground && next.Edges() == 2*g.Edges(), "a cover is not twice its graph's size"),
		require(isNilOr(c.Swapped, g.Free()), "a cover's swaps are for another number of vertices"),
	)
}

// areIndices reports whether every index is at least least, and below limit.
func areIndices(indices []int32, least, limit int) bool {
	return everySpan(len(indices), func(lo, hi int) bool {
		signs := 0
		for _, v := range indices[lo:hi] {
			signs |= (int(v) - least) | (limit - 1 - int(v))
		}
		return signs >= 0
	})
}

// areWithin reports whether every value is finite and at least least.
func areWithin(values []float64, least float64) bool {
	return everySpan(len(values), func(lo, hi int) bool {
		for _, x := range values[lo:hi] {
			if !(x >= least && x <= math.MaxFloat64) {
				return false
			}
		}
		return true
	})
}

func isPermutation(order []int32, n int) bool {
	return len(order) == n && areIndices(order, 0, n) && hasEach(order, n)
}

// hasEach reports whether each of 0 to n-1 is among the indices, which may also be -1.
func hasEach(indices []int32, n int) bool {
	seen := make([]bool, n+1)
	for _, v := range indices {
		seen[int(v)+1] = true
	}
	return !slices.Contains(seen[1:], false)
}
