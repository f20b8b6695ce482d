package tree

import (
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Uniform draws a spanning forest with a chance in proportion to the product of its weights, by
// Wilson's loop-erased random walks. A walk is slow to leave a set of heavy edges that only
// light ones surround; where that would take unreasonably long, Uniform fails.
func Uniform(on *host.Host, g *graph.Graph, seed uint64) (*format.Tree, error) {
	return uniform(on, g, seed, leastSteps+stepsPerEdge*g.Edges())
}

// uniform is Uniform with a given limit on the steps of the walks.
func uniform(on *host.Host, g *graph.Graph, seed uint64, steps int) (*format.Tree, error) {
	source := random.NewSource(seed)
	paths := seriesPaths(on, g, &source)
	w := newWalker(on, g.N, paths)
	if !w.span(steps, &source) {
		return nil, fmt.Errorf("the random walks have not covered the graph in %d steps, since it has bottlenecks or very uneven weights", steps)
	}
	var left []ends
	for i, p := range paths {
		if !w.taken[i] {
			left = append(left, p.spare)
		}
	}
	t := fromEnds(on, g, left)
	for k, isLeft := range t.Member {
		t.Member[k] = !isLeft
	}
	return t, nil
}

// A walker runs Wilson's algorithm on the graph whose edges are paths.
type walker struct {
	on    *host.Host
	paths []seriesPath
	// Vertex v has the paths exits[start[v]:start[v+1]], and running sums of their weights.
	start      []int
	exits      []int
	cumulative []float64
	// inTree marks the vertices that the tree has reached, and taken the paths that it has in full.
	inTree []bool
	taken  []bool
}

func newWalker(on *host.Host, n int, paths []seriesPath) *walker {
	w := &walker{
		on:     on,
		paths:  paths,
		start:  memory.Make[int](on, n+2),
		inTree: memory.Make[bool](on, n),
		taken:  memory.Make[bool](on, len(paths)),
	}
	eachEnd := func(do func(v int32, path int)) {
		for i, p := range paths {
			if p.u != p.v {
				do(p.u, i)
				do(p.v, i)
			}
		}
	}
	next := w.start[1:]
	eachEnd(func(v int32, _ int) { next[v]++ })
	total := parallel.Offsets(next)
	w.exits = memory.Make[int](on, total)
	w.cumulative = memory.Make[float64](on, total)
	degree := memory.Make[float64](on, n)
	eachEnd(func(v int32, path int) {
		degree[v] += paths[path].weight
		w.exits[next[v]] = path
		w.cumulative[next[v]] = degree[v]
		next[v]++
	})
	w.chooseRoots(degree)
	return w
}

// chooseRoots starts each component's tree at its vertex of highest degree, which walks find soonest.
func (w *walker) chooseRoots(degree []float64) {
	sets := graph.NewSets(w.on, len(degree))
	for _, p := range w.paths {
		sets.Join(p.u, p.v)
	}
	component, count := sets.Number()
	roots := slices.Repeat([]int{-1}, count)
	for v, c := range component {
		if roots[c] < 0 || degree[v] > degree[roots[c]] {
			roots[c] = v
		}
	}
	for _, root := range roots {
		w.inTree[root] = true
	}
}

// span walks from each vertex to the tree, and reports whether that many steps sufficed.
// Keeping only the last exit from each vertex erases the loops.
func (w *walker) span(steps int, source *random.Source) bool {
	lastExit := memory.Make[int](w.on, len(w.inTree))
	for first := range int32(len(w.inTree)) {
		for v := first; !w.inTree[v]; v = w.paths[lastExit[v]].otherEnd(v) {
			steps--
			if steps < 0 {
				return false
			}
			sums := w.cumulative[w.start[v]:w.start[v+1]]
			i, _ := slices.BinarySearch(sums[:len(sums)-1], source.Float64()*sums[len(sums)-1])
			lastExit[v] = w.exits[w.start[v]+i]
		}
		for v := first; !w.inTree[v]; v = w.paths[lastExit[v]].otherEnd(v) {
			w.inTree[v] = true
			w.taken[lastExit[v]] = true
		}
	}
	return true
}
