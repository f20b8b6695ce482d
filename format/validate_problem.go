package format

import (
	"errors"
	"fmt"
	"hash/maphash"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"
)

func (p *Problem) check(g *Graph, crossed bool) error {
	free := g.Free()
	if p.Grid != nil {
		if err := p.Grid.check(p.Numbers); err != nil {
			return err
		}
	}
	switch {
	case p.Boundary == nil && p.Unknowns != free:
		return errors.New("its unknowns are not the graph's free vertices")
	case !isNilOr(p.Numbers, p.Unknowns) || !isNilOr(p.Labels, p.Unknowns) || len(p.Numbers) > 0 && len(p.Labels) > 0:
		return errors.New("its unknowns do not have one label each")
	case !ascends(p.Numbers) || !areDistinct(p.Labels):
		return errors.New("its labels are repeated or out of order")
	case !isNilOr(p.Flipped, free) || !isNilOr(p.Shortfall, free) || !isNilOr(p.Component, free):
		return errors.New("its signs, shortfalls or components are for another number of vertices")
	case !areMagnitudes(p.Shortfall):
		return errors.New("a shortfall is negative or not finite")
	case !isNilOr(p.Remainder, free) || !areFinite(p.Remainder):
		return errors.New("its remainders are not finite, or are for another number of vertices")
	case !isNilOr(p.Skew, free) || !areMagnitudes(p.Skew):
		return errors.New("a skew is negative or not finite, or they are for another number of vertices")
	case p.Singular < 0 || p.Singular > free || !p.hasSingularComponents(g) || !p.singularRowsSumToZero(g, crossed):
		return errors.New("its singular components are not the graph's")
	case p.Scaling != nil && !p.Scaling.fits(p):
		return errors.New("its scaling is zero, not finite, or for other unknowns")
	case p.Boundary != nil:
		return p.Boundary.check(p.Unknowns, free)
	}
	return nil
}

// hasSingularComponents leaves out that each is connected, which would cost as much as reading.
func (p *Problem) hasSingularComponents(g *Graph) bool {
	if p.Component == nil {
		return p.Singular == 0 || p.Singular == 1 && (!g.Ground || !slices.Contains(g.To, int32(g.Free())))
	}
	return hasEach(p.Component, p.Singular) && everySpan(g.Free(), func(lo, hi int) bool {
		for u := lo; u < hi; u++ {
			if !p.fitsComponent(g, u) {
				return false
			}
		}
		return true
	})
}

func (p *Problem) fitsComponent(g *Graph, u int) bool {
	own := p.Component[u]
	to, _ := g.Row(u)
	for _, v := range to {
		other := int32(-1)
		if int(v) < len(p.Component) {
			other = p.Component[v]
		}
		if other != own {
			return false
		}
	}
	return true
}

func (p *Problem) singularRowsSumToZero(g *Graph, crossed bool) bool {
	const rounding = 1e-9
	if p.Singular == 0 || !crossed && p.Shortfall == nil && p.Remainder == nil {
		return true
	}
	sums := make([]float64, g.N)
	for u := range g.Free() {
		to, weight := g.Row(u)
		for k, v := range to {
			if w := weight[k]; w < 0 {
				sums[u], sums[v] = sums[u]-2*w, sums[v]-2*w
			}
		}
		shortfall := 0.0
		if p.Shortfall != nil {
			shortfall = p.Shortfall[u]
		}
		if (p.Component == nil || p.Component[u] >= 0) && (math.Abs(sums[u]-shortfall) > rounding*shortfall || p.Remainder != nil && p.Remainder[u] != 0) {
			return false
		}
	}
	return true
}

func (s *Scaling) fits(p *Problem) bool {
	isFree := func(u int32) bool {
		_, fixed := slices.BinarySearch(p.Boundary.Fixed, u)
		return !fixed
	}
	return len(s.Rows) == p.Unknowns && areFinite(s.Rows) && !slices.Contains(s.Rows, 0) &&
		isNilOr(s.Columns, p.Unknowns) && areMagnitudes(s.Columns) && !slices.Contains(s.Columns, 0) &&
		(len(s.Known) == 0 || p.Boundary != nil && ascends(s.Known) && !slices.ContainsFunc(s.Known, isFree))
}

func (b *Boundary) check(unknowns, free int) error {
	if _, err := checkGraph(b.Edges); err != nil {
		return fmt.Errorf("its boundary's graph: %w", err)
	}
	misfit := func(column []float64) bool {
		return len(column) != len(b.Fixed) || !areFinite(column)
	}
	switch {
	case !b.Edges.Ground || b.Edges.Free() != unknowns || len(b.Vertex) != unknowns:
		return errors.New("its boundary is for another number of unknowns")
	case !appearInOrder(b.Vertex, free):
		return errors.New("its unknowns do not become the free vertices in their order")
	case len(b.Shorts)%2 != 0 || !areIndices(b.Shorts, unknowns+1) || !b.shortsShareVertices():
		return errors.New("the ends of a short are not one vertex")
	case !areIndices(b.Fixed, unknowns) || !ascends(b.Fixed) || slices.ContainsFunc(b.Fixed, func(u int32) bool { return b.Vertex[u] >= 0 }):
		return errors.New("its fixed unknowns are out of range, out of order or not held")
	case (len(b.Values) == 0) != (len(b.Fixed) == 0) || slices.ContainsFunc(b.Values, misfit):
		return errors.New("its fixed unknowns do not have one finite value each")
	}
	return nil
}

func (b *Boundary) shortsShareVertices() bool {
	vertex := func(unknown int32) int32 {
		if int(unknown) == len(b.Vertex) {
			return -1
		}
		return b.Vertex[unknown]
	}
	for ends := range slices.Chunk(b.Shorts, 2) {
		if vertex(ends[0]) != vertex(ends[1]) {
			return false
		}
	}
	return true
}

// appearInOrder reports whether 0 to n-1 first appear in that order, among nothing else but -1.
func appearInOrder(vertices []int32, n int) bool {
	next := 0
	for _, v := range vertices {
		if v < -1 || int(v) > next {
			return false
		}
		next = max(next, int(v)+1)
	}
	return next == n
}

func ascends[T int32 | int64](values []T) bool {
	for i := 1; i < len(values); i++ {
		if values[i] <= values[i-1] {
			return false
		}
	}
	return true
}

// areDistinct enters the labels in a hash table that all threads share.
func areDistinct(labels []string) bool {
	slots, seed := make([]atomic.Int32, 2<<bits.Len(uint(len(labels)))), maphash.MakeSeed()
	mask := uint64(len(slots) - 1)
	return everySpan(len(labels), func(lo, hi int) bool {
		for i := lo; i < hi; i++ {
			for slot := maphash.String(seed, labels[i]); !slots[slot&mask].CompareAndSwap(0, int32(i+1)); slot++ {
				if labels[slots[slot&mask].Load()-1] == labels[i] {
					return false
				}
			}
		}
		return true
	})
}
