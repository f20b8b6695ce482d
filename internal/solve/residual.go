package solve

import (
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Checker computes true residuals from a system's own weights. Each edge's current is
// rounded once and used at both its ends, and the currents add up in two words, so that
// the residual is exactly that of slightly different weights, however widely they vary.
type Checker struct {
	graph     *graph.Graph
	shortfall []float64
	null      *NullSpace
	// root is the square root of a typical weight, and a power of two.
	root float64

	// Each thread adds up a span of 1<<shift vertices. A current that leaves its span goes
	// through mail, where one from span i to span j is filed from postbox[i*spans+j].
	shift   uint
	spans   int
	postbox []int
	inbox   []int
	address []int32
	mail    []float64
}

// NewChecker takes a graph, what its diagonal falls short by or nil, and its typical weight.
func NewChecker(g *graph.Graph, shortfall []float64, null *NullSpace, unit float64) *Checker {
	const edgesPerSpan, mostSpans = 1 << 15, 512
	c := &Checker{graph: g, shortfall: shortfall, null: null, root: math.Sqrt(unit)}
	free := g.Free()
	c.shift = uint(bits.Len(uint(free / max(1, min(mostSpans, (g.Edges()+free)/edgesPerSpan)))))
	c.spans = parallel.Blocks(free, 1<<c.shift)
	c.postbox = make([]int, c.spans*c.spans)
	parallel.For(c.spans, func(span int) {
		lo, hi := parallel.Span(free, 1<<c.shift, span)
		counts := c.postbox[span*c.spans:]
		for _, v := range g.To[g.Start[lo]:g.Start[hi]] {
			if int(v) >= hi && int(v) < free {
				counts[v>>(c.shift&63)]++
			}
		}
	})
	c.inbox = parallel.Interleave(c.postbox, c.spans)
	return c
}

// A Load is a right-hand side, scaled so that energies are near 1, and projected on the range.
type Load struct {
	b []float64
	// Scale is the power of two by which b, and so x, is multiplied.
	Scale float64
	means []Sum
}

// NewLoad prepares b, which it keeps.
func (c *Checker) NewLoad(b []float64) *Load {
	largest := uint64(0)
	for _, part := range parallel.Map(len(b), func(lo, hi int) (largest uint64) {
		for _, v := range b[lo:hi] {
			largest = max(largest, math.Float64bits(math.Abs(v)))
		}
		return largest
	}) {
		largest = max(largest, part)
	}
	load := &Load{b: b, Scale: 1}
	if largest != 0 {
		load.Scale = math.Ldexp(1, max(-1022, min(1022, math.Ilogb(c.root)-math.Ilogb(math.Float64frombits(largest)))))
	}
	load.means = c.null.Means(b, load.Scale)
	return load
}

// A Reading describes a solution.
type Reading struct {
	// Residual is the norm of the vector that Check wrote.
	Residual float64
	// Energy is xᵀAx.
	Energy float64
}

// Check sets r, in the given layout, to the residual of x over the root of the typical weight.
// A nil x is zero. It also fills exact, unless that is nil, with the residual itself.
func (c *Checker) Check(load *Load, x, r []float64, layout *Layout, exact []Sum) (total Reading) {
	if x != nil {
		c.post(x)
	}
	parts := make([]Reading, c.spans)
	parallel.ForWith(c.spans, func(scratch *[]Sum, span int) {
		lo, hi := parallel.Span(c.graph.Free(), 1<<c.shift, span)
		var sums []Sum
		if exact != nil {
			sums = exact[lo:hi]
		} else {
			*scratch = memory.Resize(*scratch, hi-lo)
			sums = *scratch
		}
		c.start(sums, load, lo)
		if x != nil {
			c.deliver(sums, span)
			parts[span].Energy = c.addCurrents(sums, x, lo)
		}
		squares, scale := 0.0, 1/c.root
		for i := range sums {
			value := sums[i].Value() * scale
			r[layout.Index(lo+i)], squares = value, squares+value*value
		}
		parts[span].Residual = squares
	})
	for _, part := range parts {
		total = Reading{total.Residual + part.Residual, total.Energy + part.Energy}
	}
	total.Residual = math.Sqrt(total.Residual)
	return total
}

// Root returns the factor by which Check divides residuals.
func (c *Checker) Root() float64 { return c.root }

func (c *Checker) start(sums []Sum, load *Load, lo int) {
	for i, b := range load.b[lo : lo+len(sums)] {
		if component := c.null.Of(lo + i); component >= 0 {
			sum := load.means[component]
			sum.Add(b * load.Scale)
			sums[i] = sum
		} else {
			sums[i] = Sum{hi: b * load.Scale}
		}
	}
}

// current returns what an edge of weight w carries away from its end at xu, and into its end at xv.
// The conversions keep a compiler from fusing the product with a later sum.
func current(w, xu, xv float64) (out, in, drop float64) {
	if w < 0 {
		out = float64(-w * (xu + xv))
		return out, -out, xu + xv
	}
	out = float64(w * (xu - xv))
	return out, out, xu - xv
}

func (c *Checker) post(x []float64) {
	if c.mail == nil {
		c.address, c.mail = memory.Make[int32](c.inbox[c.spans]), memory.Make[float64](c.inbox[c.spans])
	}
	start, to, weight, free := c.graph.Start, c.graph.To, c.graph.Weight, c.graph.Free()
	address, mail, shift := c.address, c.mail, c.shift&63
	parallel.ForWith(c.spans, func(cursors *[]int, span int) {
		*cursors = append((*cursors)[:0], c.postbox[span*c.spans:][:c.spans]...)
		at := *cursors
		lo, hi := parallel.Span(free, 1<<shift, span)
		for u := lo; u < hi; u++ {
			for k := start[u+1] - 1; k >= start[u] && int(to[k]) >= hi; k-- {
				if v := to[k]; int(v) < free {
					_, in, _ := current(weight[k], x[u], x[v])
					address[at[v>>shift]], mail[at[v>>shift]] = v, in
					at[v>>shift]++
				}
			}
		}
	})
}

func (c *Checker) deliver(sums []Sum, span int) {
	lo, mail := int32(span<<c.shift), c.mail[c.inbox[span]:c.inbox[span+1]]
	for k, v := range c.address[c.inbox[span]:c.inbox[span+1]] {
		sums[v-lo].Add(mail[k])
	}
}

// addCurrents adds the currents of the edges listed under a span's vertices, and returns their energy.
func (c *Checker) addCurrents(sums []Sum, x []float64, lo int) (energy float64) {
	start, to, weight := c.graph.Start[lo:], c.graph.To, c.graph.Weight
	for i := range sums {
		xu, own, rowEnergy := x[lo+i], sums[i], 0.0
		for k := start[i]; k < start[i+1]; k++ {
			v, xv := int(to[k]), 0.0
			if v < len(x) {
				xv = x[v]
			}
			out, in, drop := current(weight[k], xu, xv)
			own.Add(-out)
			rowEnergy += out * drop
			if v-lo < len(sums) {
				sums[v-lo].Add(in)
			}
		}
		if c.shortfall != nil {
			own.Add(float64(c.shortfall[lo+i] * xu))
		}
		sums[i], energy = own, energy+rowEnergy
	}
	return energy
}
