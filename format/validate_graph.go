package format

import (
	"errors"
	"slices"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

var (
	errRowSizes = errors.New("its rows do not divide its edges")
	errRowOrder = errors.New("a row's neighbours are out of range or out of order")
)

func checkGraph(g *Graph) (crossed bool, err error) {
	switch {
	case g == nil:
		return false, errors.New("it is missing")
	case g.N < 0 || g.N > MaxVertices || g.Free() < 0:
		return false, errors.New("its number of vertices is out of range")
	case len(g.Start) != g.N+1 || len(g.Weight) != len(g.To) || !areOffsets(g.Start, g.Edges()):
		return false, errRowSizes
	case g.Spool != nil:
		return false, checkSpooled(g)
	case !everySpan(g.N, g.rowsAscend):
		return false, errRowOrder
	}
	var found findings
	for _, part := range parallel.Map(processors(), g.Edges(), func(lo, hi int) findings { return scanWeights(g.Weight[lo:hi]) }) {
		found |= part
	}
	if err := found.fault(); err != nil {
		return false, err
	}
	if crossed = found&negativeWeight != 0; crossed && g.Ground && !everySpan(g.Edges(), g.groundIsUncrossed) {
		return false, errors.New("an edge to the ground is crossed")
	}
	return crossed, nil
}

func (found findings) fault() error {
	return require(found&(zeroWeight|nonFiniteWeight) == 0, "a weight is zero or not finite")
}

// everySpan reports whether ok holds on spans that cover 0 to n-1.
func everySpan(n int, ok func(lo, hi int) bool) bool {
	return !slices.Contains(parallel.Map(processors(), n, ok), false)
}

// areOffsets reports whether start rises from 0 to total.
func areOffsets(start []int, total int) bool {
	return start[0] == 0 && start[len(start)-1] == total && everySpan(len(start)-1, func(lo, hi int) bool {
		signs, before := 0, start[lo]
		for _, s := range start[lo+1 : hi+1] {
			signs |= s | (s - before)
			before = s
		}
		return signs >= 0
	})
}

// rowsAscend checks rows without a loop over each, whose end would be mispredicted:
// they ascend if the list of all their neighbours fails to only where a row starts.
func (g *Graph) rowsAscend(lo, hi int) bool {
	start := g.Start[lo : hi+1]
	to := g.To[start[0]:start[hi-lo]]
	rises, inRange := scanIndices(to, g.N)
	if len(to) == 0 || !inRange {
		return inRange
	}
	falls, faults, at := len(to)-rises, 0, 0
	for i, end := range start[1:] {
		end -= start[0]
		first, before := int(to[min(at, len(to)-1)]), int(to[max(at-1, 0)])
		hasEdges := isBelow(at, end)
		faults |= hasEdges &^ isBelow(lo+i, first)
		falls -= hasEdges &^ isBelow(before, first)
		at = end
	}
	return faults == 0 && falls == 0
}

func (g *Graph) groundIsUncrossed(lo, hi int) bool {
	signs, weight, free := uint64(0), memory.View[uint64](g.Weight[lo:hi]), g.Free()
	for k, v := range g.To[lo:hi] {
		signs |= weight[k] &^ uint64(int(v)-free)
	}
	return signs>>63 == 0
}

func (t *Tree) check(g *Graph) error {
	if len(t.Member) != g.Edges() {
		return errors.New("it is for a graph with another number of edges")
	}
	if g.Spool != nil { // Nothing uses the tree of such a graph.
		return nil
	}
	forest, acyclic := partitionBy(g, t.Member)
	return firstError(require(acyclic, "it has a cycle"), require(forest.encloses(g), "it does not span its graph"))
}

// A partition gives each vertex the least vertex of its part.
type partition []int32

// partitionBy returns the components of g's chosen edges, or of all if chosen is nil.
func partitionBy(g *Graph, chosen []bool) (p partition, acyclic bool) {
	p, acyclic = newPartition(g.N), true
	for u := range g.N {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			if chosen == nil || chosen[k] {
				a, b := p.root(int32(u)), p.root(g.To[k])
				p[max(a, b)], acyclic = min(a, b), acyclic && a != b
			}
		}
	}
	return p.flattened(), acyclic
}

func newPartition(n int) partition {
	p := make(partition, n)
	for v := range p {
		p[v] = int32(v)
	}
	return p
}

// flattened ends the joining of parts, during which each vertex has only some lower one of its part.
func (p partition) flattened() partition {
	for v := range p {
		p[v] = p[p[v]]
	}
	return p
}

func (p partition) root(v int32) int32 {
	for p[v] != v {
		p[v] = p[p[v]]
		v = p[v]
	}
	return v
}

// encloses reports whether no edge of g joins two parts.
func (p partition) encloses(g *Graph) bool {
	return everySpan(g.N, func(lo, hi int) bool {
		var differences int32
		for u := lo; u < hi; u++ {
			for _, v := range g.To[g.Start[u]:g.Start[u+1]] {
				differences |= p[u] ^ p[v]
			}
		}
		return differences == 0
	})
}
