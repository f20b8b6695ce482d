package distributed

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/system"
)

// Components implements system.Partition. Each rank finds the components of its own graph, called clusters.
// A cluster that has a ghost is then joined to the cluster that has that vertex on its owner's rank.
// Signs are settled in the clusters' double cover, where cluster c has the copies 2c and 2c+1.
func (s *Share) Components(on *host.Host, g *graph.Graph) *system.Components {
	cluster, frustrated, flipped := graph.SignedComponents(on, g)
	copies := Ranges(s.Offsets(2 * len(frustrated)))
	copyOf := func(v int) int64 {
		number := copies[s.Rank()] + 2*int64(cluster[v])
		if flipped != nil && flipped[v] {
			return number + 1
		}
		return number
	}
	roots, ranges := rootsOf(s.coverOfClusters(copies, copyOf, frustrated))

	// A component is named by the lesser root of its two copies. They have the same one if it is frustrated.
	names := make([]int64, len(frustrated))
	for c := range names {
		names[c] = min(roots[2*c], roots[2*c+1])
	}
	names, component := Distinct(names)
	found := &system.Components{Of: cluster, Frustrated: make([]bool, len(names)), Groups: newGroups(s.Comm, ranges, names)}
	signs := make([]bool, g.N)
	for v, c := range cluster {
		plus := copyOf(v) - copies[s.Rank()]
		signs[v] = roots[plus] > roots[plus^1]
		found.Frustrated[component[c]] = roots[plus] == roots[plus^1]
		found.Of[v] = component[c]
	}
	if s.Any(slices.Contains(signs, true)) {
		found.Flipped = signs
	}
	return found
}

// coverOfClusters returns the graph in which each ghost's copies are joined to its owner's, and a frustrated cluster's to each other.
func (s *Share) coverOfClusters(copies Ranges, copyOf func(v int) int64, frustrated []bool) *Graph {
	own := make([]int64, s.Len())
	for _, v := range s.halo.owned {
		own[v] = copyOf(int(v))
	}
	far := fetch(s.halo, own)
	a := NewAssembler(s.Team, copies)
	InRounds(s.Comm, Batched(func(visit func(Entry)) {
		var last Entry
		for i, there := range far {
			e := Entry{U: copyOf(s.Len() + i), V: there, W: 1}
			if e != last {
				visit(e)
				visit(Entry{U: e.U ^ 1, V: e.V ^ 1, W: 1})
				last = e
			}
		}
		for c, isFrustrated := range frustrated {
			if isFrustrated {
				plus := copies[s.Rank()] + 2*int64(c)
				visit(Entry{U: plus, V: plus + 1, W: 1})
			}
		}
	}), a.Add)
	return a.Graph()
}

// rootsOf returns a global number for the component of each of g's vertices, and how those numbers are distributed.
func rootsOf(g *Graph) (roots []int64, _ Ranges) {
	cluster, count := graph.Components(g.On, g.local)
	b := joinClusters(g, cluster, count, nil)
	for _, c := range cluster[:g.Len()] {
		roots = append(roots, b.root[c])
	}
	return roots, b.ranges
}

// groups implements comm.Groups. Each has a name, which is a number in ranges.
type groups struct {
	sparseReduction
	ranges Ranges
	names  []int64
}

func newGroups(c *mpi.Comm, ranges Ranges, names []int64) *groups {
	return &groups{newSparseReduction(c, ranges, names), ranges, names}
}

func (g *groups) Totals(items []dd.Sum) { copy(items, combine(g.sparseReduction, items, dd.Sum.Add)) }

func (g *groups) Maxima(items []float64) {
	// A total starts as the zero value, which must not count as a 0.
	type item struct {
		value float64
		isSet bool
	}
	own := make([]item, len(items))
	for i, value := range items {
		own[i] = item{value, true}
	}
	greater := func(total, next item) item {
		if total.isSet {
			next.value = max(next.value, total.value)
		}
		return next
	}
	for i, most := range combine(g.sparseReduction, own, greater) {
		items[i] = most.value
	}
}

func (g *groups) Some(marked []bool) comm.Groups {
	var names []int64
	for i, name := range g.names {
		if marked[i] {
			names = append(names, name)
		}
	}
	return newGroups(g.comm, g.ranges, names)
}
