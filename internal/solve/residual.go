package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Checker computes true residuals from a system's own weights. Each edge's current is
// rounded once and used at both its ends. Where the currents also add up in two words,
// the residual is exactly that of slightly different weights, however widely they vary.
type Checker struct {
	graph     *graph.Graph
	shortfall []float64
	null      *NullSpace
	// root is the square root of a typical weight, and a power of two.
	root float64

	// Each thread adds up a span of vertices, and mails the currents that leave it. Taking
	// a wave of spans at a time keeps the mail small.
	mail    *graph.Exchange[float64]
	wave    int
	scratch parallel.Scratch[spanCheck]
}

// NewChecker takes a graph, what its diagonal falls short by or nil, and its typical weight.
func NewChecker(g *graph.Graph, shortfall []float64, null *NullSpace, unit float64) *Checker {
	const workPerSpan, leastWave, mostWaves = 1 << 14, 64, 8
	spans := graph.NewSpans(g.Free(), g.Edges()+g.Free(), workPerSpan)
	wave := min(spans.Count(), max(leastWave, spans.Count()/mostWaves))
	return &Checker{graph: g, shortfall: shortfall, null: null, root: math.Sqrt(unit), mail: graph.NewExchange[float64](spans, wave), wave: wave}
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
	load.means = c.null.means(b, load.Scale)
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
// A nil x is zero. It adds up in exact, in two words, unless that is nil; otherwise it
// overwrites spare. Only with exact does it find the energy.
func (c *Checker) Check(load *Load, x, r []float64, layout *Layout, exact []Sum, spare []float64) (total Reading) {
	parts := make([]Reading, c.mail.Count())
	// Mail goes only to later spans, so the last wave is first.
	for first := len(parts) - c.wave; first > -c.wave; first -= c.wave {
		parallel.ForUsing(&c.scratch, c.wave, func(s *spanCheck, source int) {
			if span := first + source; span >= 0 {
				s.Checker, s.x = c, x
				if s.lo, s.hi = c.mail.Bounds(span); exact != nil {
					parts[span].Energy = s.addExactly(exact[s.lo:s.hi], load)
				} else {
					s.add(spare[s.lo:s.hi], load)
				}
			}
			c.mail.Send(source, &s.box)
		})
		parallel.ForUsing(&c.scratch, len(parts)-max(0, first), func(s *spanCheck, i int) { s.deliver(c.mail, max(0, first)+i, exact, spare) })
	}
	parallel.For(len(parts), func(span int) {
		lo, hi := c.mail.Bounds(span)
		squares, scale := 0.0, 1/c.root
		for v := lo; v < hi; v++ {
			var value float64
			if exact != nil {
				value = exact[v].value() * scale
			} else {
				value = spare[v] * scale
			}
			r[layout.Index(v)], squares = value, squares+value*value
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

func (s *spanCheck) deliver(mail *graph.Exchange[float64], span int, exact []Sum, sums []float64) {
	s.inbox = mail.Gather(s.inbox, span)
	for _, e := range s.inbox {
		if exact != nil {
			exact[e.U] = exact[e.U].plus(e.W)
		} else {
			sums[e.U] += e.W
		}
	}
}

// A spanCheck adds up the currents of the edges that are listed under the vertices lo to hi-1.
type spanCheck struct {
	*Checker
	lo, hi int
	x      []float64

	start  []int
	to     []int32
	weight []float64
	// far holds x at each edge's far end, from edge start[0].
	far   []float64
	box   graph.Outbox[float64]
	inbox []graph.Edge
}

// fetch reads x in a loop of its own, in which many cache misses can overlap.
func (s *spanCheck) fetch() {
	g := s.graph
	s.start = g.Start[s.lo : s.hi+1]
	s.to, s.weight = g.To[g.Start[s.lo]:g.Start[s.hi]], g.Weight[g.Start[s.lo]:g.Start[s.hi]]
	s.far = memory.Resize(s.far, len(s.to))
	far, x := s.far[:len(s.to)], s.x
	for k, v := range s.to {
		if far[k] = 0; uint(v) < uint(len(x)) {
			far[k] = x[v]
		}
	}
}

// current returns what an edge of weight w carries away from its end at xu and into its end at xv,
// and the drop across it. The conversions keep a compiler from fusing the product with a later sum.
func current(w, xu, xv float64) (out, in, drop float64) {
	if w < 0 {
		out = float64(-w * (xu + xv))
		return out, -out, xu + xv
	}
	out = float64(w * (xu - xv))
	return out, out, xu - xv
}

func (s *spanCheck) post(v int32, in float64) {
	if int(v) < len(s.x) {
		s.box.Entries = append(s.box.Entries, graph.Edge{U: v, W: in})
	}
}

func (s *spanCheck) add(sums []float64, load *Load) {
	for i, b := range load.b[s.lo:s.hi] {
		sums[i] = b * load.Scale
	}
	s.null.shift(sums, s.lo, load.means)
	if s.x == nil {
		return
	}
	s.fetch()
	to, weight, far, k := s.to, s.weight[:len(s.to)], s.far[:len(s.to)], 0
	for i, xu := range s.x[s.lo:s.hi] {
		own := sums[i]
		for end := s.start[i+1] - s.start[0]; k < end; k++ {
			out, in, _ := current(weight[k], xu, far[k])
			own -= out
			if j := int(to[k]) - s.lo; uint(j) < uint(len(sums)) {
				sums[j] += in
			} else {
				s.post(to[k], in)
			}
		}
		if sums[i] = own; s.shortfall != nil {
			sums[i] += s.shortfall[s.lo+i] * xu
		}
	}
}

// addExactly is add in two words, and returns the edges' energy.
func (s *spanCheck) addExactly(sums []Sum, load *Load) (energy float64) {
	for i, b := range load.b[s.lo:s.hi] {
		var sum Sum
		if component := s.null.Of(s.lo + i); component >= 0 {
			sum = load.means[component]
		}
		sums[i] = sum.plus(float64(b * load.Scale))
	}
	if s.x == nil {
		return 0
	}
	s.fetch()
	to, weight, far, k := s.to, s.weight[:len(s.to)], s.far[:len(s.to)], 0
	for i, xu := range s.x[s.lo:s.hi] {
		own := sums[i]
		for end := s.start[i+1] - s.start[0]; k < end; k++ {
			out, in, drop := current(weight[k], xu, far[k])
			own, energy = own.plus(-out), energy+out*drop
			if j := int(to[k]) - s.lo; uint(j) < uint(len(sums)) {
				sums[j] = sums[j].plus(in)
			} else {
				s.post(to[k], in)
			}
		}
		if sums[i] = own; s.shortfall != nil {
			sums[i] = own.plus(s.shortfall[s.lo+i] * xu)
		}
	}
	return energy
}
