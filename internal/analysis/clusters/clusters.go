// Package clusters groups a graph's vertices by its lowest eigenvectors: in two by a sweep cut, or in more by k-means.
package clusters

import (
	"cmp"
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/eigen"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/system"
)

// mostRounds bounds k-means. More would settle a few more vertices between clusters, at a pass over the embedding each.
const mostRounds = 100

// PairsFor returns how many eigenpairs so many clusters need, beside the null vectors.
func PairsFor(p *eigen.Part, count int) int { return max(0, count-p.Chain.Problem.Singular) }

// Find returns each of the user's unknowns' cluster, numbered from 0 as they first appear, or -1 outside
// the part. s has PairsFor(p, count) pairs, and is nil if that is none.
func Find(on *host.Host, p *eigen.Part, s *eigen.Spectrum, count int) []float64 {
	var cluster []int32
	if s == nil {
		cluster = byComponents(on, p.Chain.Levels[0].Graph, count)
	} else {
		cluster = kMeans(on, s.Embedding())
	}
	cluster = eigen.Extend(p, cluster)
	numbers := slices.Repeat([]float64{-1}, p.Problem.Unknowns)
	numberOf := map[int32]float64{}
	for _, u := range p.Unknowns() {
		own := cluster[system.Vertex(p.Problem, u)]
		if _, seen := numberOf[own]; !seen {
			numberOf[own] = float64(len(numberOf))
		}
		numbers[u] = numberOf[own]
	}
	return numbers
}

// byComponents gives the count-1 largest components a cluster each, and all the others the last.
func byComponents(on *host.Host, g *graph.Graph, count int) []int32 {
	component, sizes := analysis.Components(on, g)
	largestFirst := graph.Identity(on, len(sizes))
	slices.SortStableFunc(largestFirst, func(a, b int32) int { return cmp.Compare(sizes[b], sizes[a]) })
	rank := graph.Inverse(on, largestFirst)
	for v, c := range component {
		component[v] = min(rank[c], int32(count-1))
	}
	return component
}

// Cut returns the best sweep cut of any of the eigenvectors, as 0 or 1 for each of the user's
// unknowns. A disconnected part needs no spectrum: it is cut round its largest component.
func Cut(on *host.Host, p *eigen.Part, s *eigen.Spectrum) (sides []float64, conductance float64) {
	side := p.InLargest
	if !p.Disconnected() {
		side, conductance = bestSweep(on, p.Chain.Levels[0].Graph, s)
		side = eigen.Extend(p, side)
	}
	sides = make([]float64, p.Problem.Unknowns)
	for _, u := range p.Unknowns() {
		if side[system.Vertex(p.Problem, u)] {
			sides[u] = 1
		}
	}
	return sides, conductance
}

func bestSweep(on *host.Host, g *graph.Graph, s *eigen.Spectrum) (best []bool, least float64) {
	for j := range s.Pairs {
		high, conductance := sweep(on, g, eigen.Orient(s.Potential(on, j)))
		if j == 0 || conductance < least {
			best = high
			least = conductance
		}
	}
	return best, least
}
