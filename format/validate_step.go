package format

import (
	"errors"
	"sync/atomic"
)

func (s *Sparsification) check(g, next shape) error {
	if next.N != g.N || next.Ground != g.Ground {
		return errors.New("a sparsifier has other vertices than its graph")
	}
	return require(areBounds(s.Lower, s.Upper) && isMagnitude(s.Kappa), "a sparsifier's bounds are out of range")
}

func (e *Elimination) check(g, next shape) error {
	free, eliminated := g.Free, len(e.Pivot)
	switch {
	case next.Free != free-eliminated || g.Ground && !next.Ground:
		return errors.New("an elimination does not leave the next graph's vertices")
	case len(e.Start) != eliminated+1 || len(e.Share) != len(e.To) || !areOffsets(e.Start, len(e.To)):
		return errors.New("an elimination's rows do not divide its entries")
	}
	return firstError(
		require(isPermutation(e.Order, free), "an elimination's order is no permutation"),
		require(areMagnitudes(e.Pivot) && areFinite(e.Share), "a pivot is negative, or a pivot or a share is not finite"),
		require(areIndices(e.To, free) && everySpan(eliminated, e.looksAhead), "an eliminated vertex has a neighbour out of range"),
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

func (c *Contraction) check(g, next shape) error {
	return firstError(
		require(len(c.Group) == g.Free && isNilOr(c.Flipped, g.Free), "a contraction is for another number of vertices"),
		require(next.Free <= g.Free && areIndices(c.Group, next.Free+1), "a contraction's groups are not the next graph's vertices"),
	)
}

func (r *Renumbering) check(g, next shape) error {
	return firstError(
		require(next.N == g.N && next.Ground == g.Ground && next.Edges == g.Edges, "a renumbering changes the graph's size"),
		require(isPermutation(r.Order, g.Free), "a renumbering is no permutation"),
	)
}

func (c *Cover) check(g, next shape) error {
	return firstError(
		require(next.Free == 2*g.Free && next.Ground == g.Ground && next.Edges == 2*g.Edges, "a cover is not twice its graph's size"),
		require(isNilOr(c.Swapped, g.Free), "a cover's swaps are for another number of vertices"),
	)
}

// areIndices reports whether every index is from 0 to n-1.
func areIndices(indices []int32, n int) bool {
	return everySpan(len(indices), func(lo, hi int) bool {
		_, inRange := scanIndices(indices[lo:hi], n)
		return inRange
	})
}

func areFinite(values []float64) bool {
	return everySpan(len(values), func(lo, hi int) bool { return scanWeights(values[lo:hi])&nonFiniteWeight == 0 })
}

func areMagnitudes(values []float64) bool {
	return everySpan(len(values), func(lo, hi int) bool {
		return scanWeights(values[lo:hi])&(nonFiniteWeight|negativeWeight) == 0
	})
}

func isPermutation(order []int32, n int) bool {
	return len(order) == n && hasEach(order, n)
}

// hasEach reports whether the indices are each of 0 to n-1, and nothing else but -1.
func hasEach(indices []int32, n int) bool {
	seen := make([]atomic.Bool, n+1)
	return everySpan(len(indices), func(lo, hi int) bool {
		for _, v := range indices[lo:hi] {
			if uint(int(v)+1) >= uint(len(seen)) {
				return false
			} else if !seen[int(v)+1].Load() {
				seen[int(v)+1].Store(true)
			}
		}
		return true
	}) && everySpan(n, func(lo, hi int) bool {
		for i := lo; i < hi; i++ {
			if !seen[i+1].Load() {
				return false
			}
		}
		return true
	})
}
