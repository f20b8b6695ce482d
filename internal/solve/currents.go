package solve

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
)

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
	if s.project(sums, load, s.lo); s.x == nil {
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

// deliver adds the currents that were mailed to a span, to exact unless that is nil.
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
