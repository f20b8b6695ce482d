package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// csr is a graph as the stream has it.
type csr struct {
	g *graph.Graph
	// unrounded says that exact sums get every digit of the currents.
	unrounded bool
}

func (s csr) graph(*host.Host) *graph.Graph { return s.g }

func (s csr) newAdder(on *host.Host) adder { return &spanAdder{on, s, cutSpans(on, s.g)} }

type spanAdder struct {
	on *host.Host
	csr
	spans []span
}

func (a *spanAdder) add(x []float64, exact []dd.Sum, sums []float64) (energy Energy, slack float64) {
	energies, slacks := make([]Energy, len(a.spans)), make([]float64, len(a.spans))
	parallel.For(a.on, len(a.spans), func(i int) {
		if exact == nil {
			energies[i], slacks[i] = a.spans[i].add(a.on, sums, a.g, x)
		} else {
			energies[i] = a.spans[i].addExactly(a.on, exact, a.g, x, a.unrounded)
		}
	})
	for i, part := range energies {
		energy = energy.Plus(part)
		slack += slacks[i]
	}
	return energy, slack
}

func (a *spanAdder) complete(sums []float64, first int) (slack float64) {
	for _, s := range a.spans {
		for v := max(first, s.hi); v < min(first+len(sums), s.reach); v++ {
			sums[v-first] += s.beyond[v-s.hi]
			slack += math.Abs(sums[v-first])
		}
	}
	return slack
}

func (a *spanAdder) completeExactly(sums []dd.Sum, first int) {
	for _, s := range a.spans {
		for v := max(first, s.hi); v < min(first+len(sums), s.reach); v++ {
			sum := s.beyondExactly[v-s.hi]
			sums[v-first] = sums[v-first].Add(sum)
		}
	}
}

// A span is the vertices lo to hi-1, whose edges' currents one thread adds up. It keeps
// its own sums for the later vertices that they reach.
type span struct {
	lo, hi, reach int
	beyond        []float64
	beyondExactly []dd.Sum
}

// cutSpans makes many spans where edges are short, and a few where each must keep sums for most vertices.
func cutSpans(on *host.Host, g *graph.Graph) []span {
	fewest := fewestSpans
	if g.Edges() < sharedEdges {
		fewest = 1
	}
	free, cuts := g.Free(), graph.Balanced(g.Start[:g.Free()+1])
	spans := make([]span, len(cuts)-1)
	parallel.For(on, len(spans), func(i int) {
		spans[i] = span{lo: cuts[i], hi: cuts[i+1], reach: reachOf(g, cuts[i], cuts[i+1])}
	})
	for count := len(spans); ; count = max(fewest, count/2) {
		merged, beyond := make([]span, count), 0
		for i := range merged {
			run := spans[i*len(spans)/count : (i+1)*len(spans)/count]
			merged[i] = span{lo: run[0].lo, hi: run[len(run)-1].hi}
			for _, s := range run {
				merged[i].reach = max(merged[i].reach, s.reach)
			}
			beyond += merged[i].reach - merged[i].hi
		}
		if count <= fewest || beyond <= (free+g.Edges())/16 {
			return merged
		}
	}
}

// reachOf returns the end of the free vertices that the rows lo to hi-1 touch. Rows ascend, so only the last two of each can matter.
func reachOf(g *graph.Graph, lo, hi int) int {
	first, free, last := g.Start[lo], int32(g.Free()), int32(0)
	if first == g.Start[hi] {
		return hi
	}
	for _, end := range g.Start[lo+1 : hi+1] {
		u, v := g.To[max(first, end-2)], g.To[max(first, end-1)]
		last = max(last, u&((u-free)>>31), v&((v-free)>>31)) // The ground counts as 0.
	}
	return max(hi, int(last)+1)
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

// signedCurrent is current without a branch, for where the signs cannot be predicted. sign is that of w, and times out gives in.
func signedCurrent(w, xu, xv float64) (out, drop, sign float64) {
	sign = math.Copysign(1, w)
	drop = xu - sign*xv
	return float64(sign * w * drop), drop, sign
}

// roundingOfCurrent returns what out has lost, given the weight's magnitude, and the far end's value times its sign.
func roundingOfCurrent(size, xu, xv, out, drop float64) float64 {
	taken := drop - xu // This is Knuth's two-sum.
	return math.FMA(size, drop, -out) + size*((xu-(drop-taken))-(xv+taken))
}

// add gives sums, and the span's own, the currents that x drives into each vertex. It returns the edges' energy, and the slack of the sums.
func (s *span) add(on *host.Host, sums []float64, g *graph.Graph, x []float64) (energy Energy, slack float64) {
	s.beyond = memory.Resize(on, s.beyond, s.reach-s.hi)
	clear(s.beyond)
	to, beyond, k := g.To, s.beyond, g.Start[s.lo]
	weight, sums := g.Weight[:len(to)], sums[:s.hi]
	for i, end := range g.Start[s.lo+1 : s.hi+1] {
		own, xu := sums[s.lo+i], x[s.lo+i]
		for ; k < end; k++ {
			v := int(to[k])
			if v >= len(x) {
				out := float64(weight[k] * xu)
				own -= out
				slack += math.Abs(own)
				energy.Grounded += out * xu
				continue
			}
			out, in, drop := current(weight[k], xu, x[v])
			own -= out
			energy.Inner += out * drop
			if v < len(sums) {
				in += sums[v]
				sums[v] = in
			} else {
				in += beyond[v-len(sums)]
				beyond[v-len(sums)] = in
			}
			slack += math.Abs(own) + math.Abs(in)
		}
		sums[s.lo+i] = own
	}
	return energy, slack
}

// addExactly is add in double-double. If unrounded, it also adds what rounding takes from each current.
func (s *span) addExactly(on *host.Host, sums []dd.Sum, g *graph.Graph, x []float64, unrounded bool) (energy Energy) {
	s.beyondExactly = memory.Resize(on, s.beyondExactly, s.reach-s.hi)
	clear(s.beyondExactly)
	to, beyond, k := g.To, s.beyondExactly, g.Start[s.lo]
	weight, sums := g.Weight[:len(to)], sums[:s.hi]
	for i, end := range g.Start[s.lo+1 : s.hi+1] {
		own, xu := sums[s.lo+i], x[s.lo+i]
		for ; k < end; k++ {
			v, w := int(to[k]), weight[k]
			if v >= len(x) {
				out := float64(w * xu)
				own = own.Plus(-out)
				if unrounded {
					own = own.PlusSmall(math.FMA(-w, xu, out))
				}
				energy.Grounded += out * xu
				continue
			}
			var far *dd.Sum
			if v < len(sums) {
				far = &sums[v]
			} else {
				far = &beyond[v-len(sums)]
			}
			out, drop, sign := signedCurrent(w, xu, x[v])
			energy.Inner += out * drop
			own = own.Plus(-out)
			sum := far.Plus(sign * out)
			if unrounded {
				lost := roundingOfCurrent(sign*w, xu, sign*x[v], out, drop)
				own, sum = own.PlusSmall(-lost), sum.PlusSmall(sign*lost)
			}
			*far = sum
		}
		sums[s.lo+i] = own
	}
	return energy
}
