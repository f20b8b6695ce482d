package spectral

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
	"github.com/sddkit/sddkit/internal/refine"
)

// A split estimates many values bᵀL⁺b at once, by random projection (Spielman and Srivastava) of only their
// long-range part. Vertices of low degree are eliminated exactly. For the Laplacian L of the core that is left,
//
//	L⁺ = (2S − SLS) + (I − SL) L⁺ (I − LS)
//
// holds on currents that balance, for any diagonal S. With S a damped Jacobi step, the first term is most of a
// resistance, and is local. The second is the mean square of (I − SL) L⁺z, where z drives a Gaussian current of
// variance w through each edge. Its estimate from q solves is that term times χ²(q)/q, whose tails are known.
type split struct {
	*factor
	net *Network
	// degree and step are the diagonals of L and S.
	degree, step []float64
	// local has the first term's resistances, with all that elimination adds to them.
	local *selectedInverse
}

func (net *Network) newSplit(f *factor) *split {
	s := &split{factor: f, net: net}
	if f.core == nil {
		s.local = f.invert(nil)
		return s
	}
	g := f.core
	s.degree, s.step = degrees(net.On, g), memory.Make[float64](net.On, g.N)
	eachEdge(g, func(_ int, u, v int32, w float64) { s.step[u], s.step[v] = max(s.step[u], w), max(s.step[v], w) })
	for v, heaviest := range s.step {
		if heaviest > 0 {
			// This is exact for an edge that outweighs all others at its ends.
			s.step[v] = 1 / (s.degree[v] + heaviest)
		}
	}
	across := memory.Raw[float64](net.On, g.Edges())
	eachEdge(g, func(k int, u, v int32, w float64) {
		across[k] = s.localAt(u) + s.localAt(v) - 2*(w*s.step[u])*s.step[v]
	})
	s.local = f.invert(across)
	return s
}

func eachEdge(g *graph.Graph, visit func(k int, u, v int32, w float64)) {
	for u := range g.N {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			visit(k, int32(u), g.To[k], g.Weight[k])
		}
	}
}

// localAt returns a diagonal entry of 2S − SLS.
func (s *split) localAt(v int32) float64 { return s.step[v] * (2 - s.step[v]*s.degree[v]) }

// A sampleBlock has some samples of the long-range potential at each vertex of the whole graph.
type sampleBlock [][blockWidth]float64

// A projection is the estimate of some values, as its samples come in.
type projection struct {
	local, squares []float64
	samples        int
	// noise is the root mean square of the solves' errors, in the energy norm.
	noise float64
}

// complete adds the long-range part to each of the local ones. addSquares adds each value's bᵀy, squared, for the samples y.
// It returns the relative errors, which all hold but for one seed in 100. It leaves above Eps those that are cheaper to solve for.
func (s *split) complete(values []float64, addSquares func(squares []float64, y sampleBlock)) (bounds []float64, err error) {
	const firstLook, noiseShare = 2 * blockWidth, 0.02
	net, p := s.net, &projection{local: values, squares: memory.Make[float64](s.on, len(values))}
	sampler, err := s.newSampler(noiseShare * net.Eps)
	if err != nil {
		return nil, err
	}
	for goal := firstLook; goal > p.samples; goal = p.nextGoal(net.Eps) {
		for ; p.samples < goal; p.samples += blockWidth {
			y, noise, err := sampler.draw(net.Solves)
			if err != nil {
				return nil, err
			} else if !(noise < net.Eps/4) {
				return s.giveUp(len(values))
			}
			addSquares(p.squares, y)
			if p.noise, net.Solves = max(p.noise, noise), net.Solves+blockWidth; net.OnProgress != nil {
				net.OnProgress(p.samples+blockWidth, goal)
			}
		}
	}
	net.Method, bounds = ByProjection, memory.Raw[float64](s.on, len(values))
	within := p.confidence(p.samples)
	for k, sum := range p.squares {
		far := sum / float64(p.samples)
		if values[k] += far; values[k] != 0 {
			bounds[k] = within(far / values[k])
		}
	}
	return bounds, nil
}

// giveUp leaves every value in doubt, unless a solve for each vertex would take far longer than projection was meant to.
func (s *split) giveUp(count int) (bounds []float64, err error) {
	const patience = 16
	if len(s.position) > patience*s.net.plainProjections() {
		return nil, ErrUnresolved
	}
	s.net.Method = BySolves
	return slices.Repeat([]float64{math.Inf(1)}, count), nil
}

// nextSize steps through the numbers of samples at which a projection may stop.
func nextSize(samples int) int { return samples + max(1, samples/blockWidth/6)*blockWidth }

// confidence returns the bound on a value's relative error after so many samples, given the long-range share of its estimate.
func (p *projection) confidence(samples int) func(share float64) float64 {
	// The risk is shared among the values, the two tails, the sizes, and the two projections that a run may have.
	const risk, sizes = 0.01, 128
	chi, tail := distuv.ChiSquared{K: float64(samples)}, risk/(4*sizes*float64(len(p.local)))
	low, high := chi.Quantile(tail)/chi.K, chi.Quantile(1-tail)/chi.K
	return func(share float64) float64 {
		// The solves move the root of the long-range part by at most the noise times the root of the value.
		root, blur := math.Sqrt(share), p.noise*math.Sqrt2
		over, under := share-math.Pow(max(0, root-blur), 2)/high, (root+blur)*(root+blur)/low-share
		if bound := max(over/(1-over), under/(1+under)); bound >= 0 && under <= 1 {
			return bound
		}
		return math.Inf(1)
	}
}

// nextGoal plans for the fewest solves in all, counting those of the values that would be left in doubt.
// It goes only part of the way, as the plan improves with the samples.
func (p *projection) nextGoal(eps float64) int {
	const bins, costOfDoubt, stride = 512, 1.5, 3
	var counts [bins + 1]int
	for k, sum := range p.squares {
		if share := sum / (sum + float64(p.samples)*p.local[k]); share > 0 {
			counts[int(math.Ceil(bins*math.Sqrt(min(1, share))))]++
		}
	}
	best, least, goal := p.samples, math.Inf(1), p.samples
	for samples := p.samples; float64(samples) < min(least, costOfDoubt*float64(len(p.local))); samples = nextSize(samples) {
		within, cost := p.confidence(samples), float64(samples)
		for bin := bins; bin >= 0 && !(within(float64(bin*bin)/(bins*bins)) <= eps); bin-- {
			cost += costOfDoubt * float64(counts[bin])
		}
		if cost < least {
			best, least = samples, cost
		}
		if samples <= stride*p.samples {
			goal = samples
		}
	}
	return min(best, goal)
}

// A sampler draws a split's long-range potentials.
type sampler struct {
	*split
	solver *refine.Workspace
	// tol is the relative error of a solve, and roots has the roots of the core's weights.
	tol   float64
	roots []float64
	// z is over the core, and y over all the positions.
	z, y  [][]float64
	block sampleBlock
}

func (s *split) newSampler(noise float64) (*sampler, error) {
	on, g := s.on, s.core
	solver, err := solverOf(on, refine.Bare(on, g), s.net.Seed, true)
	roots := slices.Clone(g.Weight)
	for k, w := range roots {
		roots[k] = math.Sqrt(w)
	}
	// A solution's energy is near the number of vertices.
	return &sampler{split: s, solver: solver, tol: noise / math.Sqrt(float64(g.N)), roots: roots,
		z: newColumns(on, blockWidth, g.N), y: newColumns(on, blockWidth, len(s.position)), block: make(sampleBlock, len(s.position))}, err
}

// draw returns the samples numbered from first, and the root mean square of their solves' errors.
func (s *sampler) draw(first int) (block sampleBlock, noise float64, err error) {
	x := make([][]float64, blockWidth)
	parallel.For(s.on, blockWidth, func(j int) {
		s.driveCore(s.z[j], random.NewSource(s.net.Seed, first+j))
		x[j] = s.y[j][s.eliminated():]
	})
	reports, err := s.solver.Solve(context.Background(), x, s.z, refine.Goal{Eps: s.tol})
	if err != nil {
		return nil, 0, err
	}
	errors := make([]float64, blockWidth)
	parallel.For(s.on, blockWidth, func(j int) {
		errors[j] = reports[j].ErrorBound * math.Sqrt(floats.Dot(x[j], s.z[j])/blockWidth)
		for v, step := range s.step {
			x[j][v] -= step * s.z[j][v]
		}
		clear(s.y[j][:s.eliminated()])
		s.backSubstitute(s.y[j])
	})
	parallel.Range(s.on, len(s.block), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			for j, y := range s.y {
				s.block[v][j] = y[s.position[v]]
			}
		}
	})
	return s.block, floats.Norm(errors, 2), nil
}

func (s *sampler) driveCore(z []float64, source random.Source) {
	g, normal := s.core, rand.New(&source)
	clear(z)
	for u := range g.N {
		out := 0.0
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			current := s.roots[k] * normal.NormFloat64()
			z[g.To[k]] -= current
			out += current
		}
		z[u] += out
	}
}

// squaredDistance adds up the squares of two vertices' differences.
func squaredDistance(a, b *[blockWidth]float64) (sum float64) {
	for j := range a {
		sum += (a[j] - b[j]) * (a[j] - b[j])
	}
	return sum
}
