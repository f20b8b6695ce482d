package resistance

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// A sampleBlock has some samples of the long-range potential at each vertex of the whole graph.
type sampleBlock [][analysis.BlockWidth]float64

// A sampler draws a split's long-range potentials.
type sampler struct {
	*split
	solver *refine.Workspace
	// eps is the relative error of a solve.
	eps float64
	// roots has the square roots of the core's weights.
	roots []float64
	// currents are over the core, and potentials over all the positions.
	currents, potentials [][]float64
	block                sampleBlock
}

// newSampler returns one whose solves have about the given absolute error, in the energy norm.
func (s *split) newSampler(noise float64) (*sampler, error) {
	on := s.net.On
	solver, err := analysis.NewSolver(on, refine.Bare(on, s.Core), s.net.Seed, true)
	if err != nil {
		return nil, err
	}
	roots := make([]float64, s.Core.Edges())
	for k, w := range s.Core.Weight {
		roots[k] = math.Sqrt(w)
	}
	return &sampler{
		split:  s,
		solver: solver,
		// A solution's energy is near the number of vertices.
		eps:        noise / math.Sqrt(float64(s.Core.N)),
		roots:      roots,
		currents:   tall.New(on, analysis.BlockWidth, s.Core.N),
		potentials: tall.New(on, analysis.BlockWidth, len(s.Position)),
		block:      make(sampleBlock, len(s.Position)),
	}, nil
}

// draw returns the samples numbered from first, and the root mean square of their solves' errors.
func (s *sampler) draw(first int) (block sampleBlock, noise float64, err error) {
	on := s.net.On
	onCore := make([][]float64, analysis.BlockWidth)
	parallel.For(on, len(onCore), func(j int) {
		s.driveCore(s.currents[j], random.NewSource(s.net.Seed, first+j))
		onCore[j] = s.potentials[j][s.Eliminated():]
	})
	reports, err := s.solver.Solve(context.Background(), onCore, s.currents, refine.Goal{Eps: s.eps})
	if err != nil {
		return nil, 0, err
	}
	errors := make([]float64, len(onCore))
	parallel.For(on, len(onCore), func(j int) {
		x, z := onCore[j], s.currents[j]
		errors[j] = reports[j].ErrorBound * math.Sqrt(floats.Dot(x, z)/analysis.BlockWidth)
		// (I − SL)x is x − Sz.
		for v, step := range s.step {
			x[v] -= step * z[v]
		}
		clear(s.potentials[j][:s.Eliminated()])
		s.backSubstitute(s.potentials[j])
	})
	parallel.Range(on, len(s.block), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			for j, potential := range s.potentials {
				s.block[v][j] = potential[s.Position[v]]
			}
		}
	})
	return s.block, floats.Norm(errors, 2), nil
}

// driveCore sets z to what enters each vertex when a Gaussian current of variance w is driven through each edge.
func (s *sampler) driveCore(z []float64, source random.Source) {
	g := s.Core
	normal := rand.New(&source)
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

// squaredDistance adds up the squares of the differences between two vertices' samples.
func squaredDistance(a, b *[analysis.BlockWidth]float64) (sum float64) {
	for j := range a {
		sum += (a[j] - b[j]) * (a[j] - b[j])
	}
	return sum
}
