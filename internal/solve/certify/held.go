package certify

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// A row is held if its edge to the ground is far heavier than a typical edge, as a penalty or a pad is. Such rows
// fill the norms of b and of x, and their rounding fills the residual's. The tamed norms count each as an ordinary row.

// tamingOf returns the factor on a row's residual, and on its ground's energy, in the tamed norms. It is 1 unless the row is held.
func tamingOf(ground, typical float64) float64 {
	if ground <= heldRatio*typical {
		return 1
	}
	return 8 * typical / ground
}

// tamedEnergy returns the energy that an error is held against, from the tamed parts. The ground that
// stands in for fixed values is no part of the user's circuit, so its energy only keeps the sum from zero.
func tamedEnergy(inner, grounded float64, fixed bool) float64 {
	if fixed {
		return max(inner, 1e-10*grounded)
	}
	return inner + grounded
}

// A ground is a row's edge to the ground.
type ground struct {
	vertex         int
	weight, taming float64
}

// groundsIfHeld lists g's edges to the ground, or returns nil if no rank has a held row.
func (s *System) groundsIfHeld(on *host.Host, g *graph.Graph) []ground {
	if !comm.Any(s.Ranks, g.Ground) || s.Weights.Most <= heldRatio*s.Weights.Least {
		return nil
	}
	typical := median(s.Ranks.All(typicalWeight(g)))
	if s.Weights.Most <= heldRatio*typical {
		return nil
	}
	grounds := []ground{} // Not nil, even on a rank that has none.
	for b := range graph.Bands(on, g) {
		grounds = append(grounds, groundsOf(on, b, typical)...)
	}
	if !comm.Any(s.Ranks, slices.ContainsFunc(grounds, func(g ground) bool { return g.taming < 1 })) {
		return nil
	}
	return grounds
}

func groundsOf(on *host.Host, b graph.Band, typical float64) []ground {
	return slices.Concat(parallel.Map(on, min(b.Hi, b.Free())-b.Lo, func(lo, hi int) (grounds []ground) {
		for u := b.Lo + lo; u < b.Lo+hi; u++ {
			if weight := graph.ToGround(b.Graph, u); weight != 0 {
				grounds = append(grounds, ground{u, weight, tamingOf(weight, typical)})
			}
		}
		return grounds
	})...)
}

// median consumes some values, and returns the median of the finite ones, or +Inf.
func median(values []float64) float64 {
	slices.Sort(values)
	finite, _ := slices.BinarySearch(values, math.Inf(1))
	if finite == 0 {
		return math.Inf(1)
	}
	return values[finite/2]
}

// typicalWeight returns the median of a sample of the edges between free vertices, or +Inf.
func typicalWeight(g *graph.Graph) float64 {
	const samples, golden = 512, 0x9e3779b97f4a7c15
	var weights []float64
	for i := range uint64(samples * min(1, g.Edges())) {
		if to, weight := graph.EdgeAt(g, int(i*golden>>8%uint64(g.Edges()))); int(to) < g.Free() {
			weights = append(weights, math.Abs(weight))
		}
	}
	return median(weights)
}

// tamedGrounded returns the tamed energy of the edges to the ground.
func (c *Checker) tamedGrounded(x []float64, energy Energy) float64 {
	if c.grounds == nil {
		return energy.Grounded
	}
	return c.Ranks.Sum(parallel.Sum(c.on, len(c.grounds), func(lo, hi int) (sum float64) {
		for _, g := range c.grounds[lo:hi] {
			sum += g.taming * g.weight * x[g.vertex] * x[g.vertex]
		}
		return sum
	}))
}

// Norms are the 2-norms of a residual, over Root.
type Norms struct {
	// Given is in the user's own rows.
	Given float64
	// Left is of what remains to be corrected, and Tamed is that with the held rows tamed.
	Left, Tamed float64
}

// measure takes a residual r of the given norm. It clears the last digits of held rows, in exact too unless that is nil.
func (c *Checker) measure(norm float64, b *RHS, x, r []float64, layout *kernel.Layout, exact []dd.Sum) Norms {
	norms := Norms{norm, norm, norm}
	if b.Rows != nil {
		norms.Given = math.Sqrt(c.total(c.on, func(lo, hi int) (squares float64) {
			for v := lo; v < hi; v++ {
				squares += square(r[layout.Index(v)] * b.Rows[v])
			}
			return squares
		}))
	}
	if c.grounds == nil {
		return norms
	}
	// The rest is summed without the grounded rows, since a difference would cancel.
	c.left, c.tamed = memory.Resize(c.on, c.left, len(c.grounds)), memory.Resize(c.on, c.tamed, len(c.grounds))
	parallel.Range(c.on, len(c.grounds), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			g := c.grounds[i]
			at := layout.Index(g.vertex)
			if x != nil && c.forgive(g, x[g.vertex], r[at], exact) {
				r[at] = 0
			}
			c.left[i], c.tamed[i] = r[at], r[at]*g.taming
			r[at] = 0
		}
	})
	rest := c.norm(r[:c.N])
	parallel.Range(c.on, len(c.grounds), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			r[layout.Index(c.grounds[i].vertex)] = c.left[i]
		}
	})
	norms.Left, norms.Tamed = math.Hypot(rest, c.norm(c.left)), math.Hypot(rest, c.norm(c.tamed))
	return norms
}

// norm is the 2-norm of entries that may be too small to square.
func (c *Checker) norm(x []float64) float64 {
	scaled := func(scale float64) float64 {
		return math.Sqrt(c.Ranks.Sum(parallel.Sum(c.on, len(x), func(lo, hi int) (squares float64) {
			for _, value := range x[lo:hi] {
				squares += square(value * scale)
			}
			return squares
		}))) / scale
	}
	if norm := scaled(1); !(norm < 0x1p-450) {
		return norm
	}
	return scaled(0x1p600)
}

// forgive reports whether a row is held, and its residual no more than its last digit.
func (c *Checker) forgive(g ground, x, r float64, exact []dd.Sum) bool {
	size := math.Abs(r) * c.root
	if exact != nil {
		size = exact[g.vertex].Magnitude()
	}
	forgiven := g.taming < 1 && size <= lastDigit*math.Abs(g.weight*x)
	if forgiven && exact != nil {
		exact[g.vertex] = dd.Sum{}
	}
	return forgiven
}

func square(x float64) float64 { return x * x }
