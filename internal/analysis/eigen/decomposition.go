package eigen

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// A graph whose blocks are joined only by faint edges is nearly completely decomposable (Simon and Ando). Its lowest
// eigenvectors are constant on each block, and are those of the graph with the blocks contracted. The next ones
// are those of the graph without the faint edges. Neither needs a factor of the whole, or solves across the gap in scale.

// A decomposition is such a graph's two halves.
type decomposition struct {
	op *operator
	// block has each vertex's. The ground's block, if any, is the last, and is the ground of the contracted graph.
	block             []int32
	contracted, inner *graph.Graph
	// blockRoot is the root of each free block's mass.
	blockRoot []float64
	// coupling bounds the eigenvalues of the faint edges alone.
	coupling float64
}

// byDecomposition is the method for such graphs.
func byDecomposition(s *search) (*Spectrum, error) {
	d := decompose(s.op)
	if d == nil {
		return nil, nil
	}
	lowCount := min(s.Count, d.contracted.Free()-s.op.problem.Singular)
	low, err := s.solveHalf(d.contracted, d.blockRoot, lowCount)
	if err != nil {
		return nil, nil
	}
	// The lowest value within the blocks is needed in any case, for the error.
	high, err := s.solveHalf(d.inner, s.op.root, max(1, s.Count-lowCount))
	if err != nil {
		return nil, nil
	}
	for j := range low.Pairs {
		low.Pairs[j].Vector = d.prolong(low.Pairs[j].Vector)
	}
	pairs := slices.Concat(low.Pairs, high.Pairs)[:s.Count]
	// The halves are coupled by this much, in the energy norm.
	neglected := math.Sqrt(d.coupling / high.Pairs[0].Value / max(0, 1-high.Pairs[0].Error))
	image := memory.Raw[float64](s.op.on, s.op.size())
	for j := range pairs {
		pair := &pairs[j]
		pair.Error += neglected
		s.op.multiply(image, pair.Vector)
		tall.AddScaled(s.op.on, image, -pair.Value, pair.Vector)
		pair.Residual = tall.Norm(s.op.on, image)
	}
	return &Spectrum{Pairs: pairs, Method: high.Method}, nil
}

// solveHalf finds a half's lowest eigenpairs, to half of the error allowed.
func (s *search) solveHalf(g *graph.Graph, rootMass []float64, count int) (*Spectrum, error) {
	o := Options{Count: count, Eps: s.Eps / 2, MaxIter: max(1, s.MaxIter-s.iterations), Seed: s.Seed, rootMass: rootMass}
	found, err := Lowest(s.op.on, refine.Bare(s.op.on, g), o)
	if err == nil {
		s.iterations += found.Iterations
	}
	return found, err
}

// decompose returns nil unless the graph has a wide gap in scale.
func decompose(op *operator) *decomposition {
	if !op.isGraph() || op.weights.Most/leastGap < op.weights.Least {
		return nil
	}
	g := op.graph()
	strength := op.strengths()
	forest := tree.Heaviest(op.on, graph.Reweighted(op.on, g, strength))
	var inForest []float64
	for k, member := range forest.Member {
		if member {
			inForest = append(inForest, strength[k])
		}
	}
	weakest, gap := aboveGap(inForest)
	if gap < leastGap {
		return nil
	}
	sets := graph.NewSets(op.on, g.N)
	analysis.EachEdge(g, func(k int, u, v int32, _ float64) {
		if strength[k] >= weakest {
			sets.Join(u, v)
		}
	})
	d := &decomposition{op: op}
	d.split(sets.Number())
	return d
}

// strengths returns each edge's weight over the mass of its lighter end, so that a light outlier stays with its block.
func (op *operator) strengths() []float64 {
	g := op.graph()
	strength := memory.Raw[float64](op.on, g.Edges())
	analysis.EachEdge(g, func(k int, u, v int32, w float64) {
		scale := op.scale[u]
		if int(v) < g.Free() {
			scale = max(scale, op.scale[v])
		}
		strength[k] = max(w*scale*scale, math.SmallestNonzeroFloat64)
	})
	return strength
}

// aboveGap sorts the values, and finds the highest gap that is wide enough for any accuracy,
// or else the widest. It returns the value just above that, and its ratio to the one below.
func aboveGap(values []float64) (above, gap float64) {
	slices.Sort(values)
	for i := len(values) - 1; i > 0 && gap < ampleGap; i-- {
		if ratio := values[i] / values[i-1]; ratio > gap {
			above = values[i]
			gap = ratio
		}
	}
	return above, gap
}

// split shares out the edges between the halves.
func (d *decomposition) split(block []int32, blocks int) {
	op := d.op
	g := op.graph()
	d.block = block
	if g.Ground {
		swapLabels(block, block[g.Free()], int32(blocks-1))
	}
	var within, between []graph.Edge
	faintDegree := memory.Make[float64](op.on, g.N)
	analysis.EachEdge(g, func(_ int, u, v int32, w float64) {
		if block[u] == block[v] {
			within = append(within, graph.Edge{U: u, V: v, W: w})
			return
		}
		between = append(between, graph.Edge{U: block[u], V: block[v], W: w})
		faintDegree[u] += w
		faintDegree[v] += w
	})
	d.inner = graph.FromEdges(op.on, g.N, g.Ground, within)
	d.contracted = graph.FromEdges(op.on, blocks, g.Ground, between)
	d.blockRoot = make([]float64, d.contracted.Free())
	for v, root := range op.root {
		d.coupling = max(d.coupling, 2*(faintDegree[v]/root)/root)
		if b := block[v]; int(b) < len(d.blockRoot) {
			d.blockRoot[b] = math.Hypot(d.blockRoot[b], root)
		}
	}
}

func swapLabels(labels []int32, a, b int32) {
	for i, label := range labels {
		switch label {
		case a:
			labels[i] = b
		case b:
			labels[i] = a
		}
	}
}

// prolong takes a unit vector of the contracted graph to the one with the same potentials on the whole.
func (d *decomposition) prolong(x []float64) []float64 {
	whole := memory.Make[float64](d.op.on, d.op.size())
	for v, root := range d.op.root {
		if b := d.block[v]; int(b) < len(x) {
			whole[v] = x[b] * (root / d.blockRoot[b])
		}
	}
	return whole
}
