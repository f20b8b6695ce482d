package reduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// mostDeficit is the share of a diagonal entry by which it may fall short without Compensate.
const mostDeficit = 1e-4

// A remainder is the unevaluated sum high + low. An excess is a small difference of
// large numbers, and the solution can depend on every digit of it.
type remainder struct{ high, low float64 }

func (r remainder) minus(w float64) remainder {
	high := r.high - w
	taken := r.high - high
	return remainder{high, r.low + ((r.high - (high + taken)) + (taken - w))}
}

// lowerSums returns minus the sum of the magnitudes of each vertex's edges to lower ones.
func lowerSums(on *host.Host, g *graph.Graph) []remainder {
	sums, weight := memory.Make[remainder](on, g.N), g.Weight[:len(g.To)]
	for k, v := range g.To {
		sums[v] = sums[v].minus(math.Abs(weight[k]))
	}
	return sums
}

// rowExcess returns a diagonal entry less the weighted degree of u, given its lower sum.
func rowExcess(g *graph.Graph, u int, diagonal float64, sum remainder) float64 {
	sum = sum.minus(-diagonal)
	for _, w := range g.Weight[g.Start[u]:g.Start[u+1]] {
		sum = sum.minus(math.Abs(w))
	}
	return sum.high + sum.low
}

// judge makes the diagonal positive if it can, and returns each row's signed excess.
func (s *System) judge(on *host.Host, names Namer, log Log) (excess []float64, parts *components, err error) {
	g := s.Graph
	if err := s.makeDiagonalPositive(on, names, log); err != nil {
		return nil, nil, err
	}
	var sums []remainder
	parallel.For(on, 2, func(task int) {
		if task == 0 {
			sums = lowerSums(on, g)
		} else {
			parts = findComponents(on, g)
		}
	})
	short := parallel.Sum(on, g.N, func(lo, hi int) (short int) {
		for u := lo; u < hi; u++ {
			e := rowExcess(g, u, s.Diagonal[u], sums[u])
			if noise := parts.degree(g, u) * 0x1p-52 * (s.Diagonal[u] - e); math.Abs(e) <= noise {
				e = 0
			}
			if sums[u].high = e; !(e >= 0) {
				short++
			}
		}
		return short
	})
	// Only a deficit needs the diagonal again.
	if excess = s.Diagonal; short > 0 {
		excess = memory.Make[float64](on, g.N)
	}
	parallel.Range(on, g.N, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			excess[u] = sums[u].high
		}
	})
	if short > 0 {
		err = s.judgeDeficit(excess, parts, names, log)
	}
	return excess, parts, err
}

func (s *System) makeDiagonalPositive(on *host.Host, names Namer, log Log) error {
	below := slices.IndexFunc(s.Diagonal, negative)
	if below < 0 {
		return nil
	}
	if above := slices.IndexFunc(s.Diagonal, func(d float64) bool { return d > 0 }); above >= 0 {
		return fmt.Errorf("the matrix is indefinite, so not diagonally dominant: its diagonal is positive in row %s and negative in row %s; only definite and semidefinite systems can be solved",
			names.Name(above), names.Name(below))
	}
	negate(on, s.Diagonal)
	negate(on, s.Graph.Weight)
	s.Problem.Negated = true
	log.Notice("the diagonal is negative, so this is solved as -A x = -b")
	return nil
}

// judgeDeficit refuses a large deficit, and clears the excess of components that are Laplacians but for printing.
func (s *System) judgeDeficit(excess []float64, parts *components, names Namer, log Log) error {
	if slices.ContainsFunc(excess, func(e float64) bool { return math.IsNaN(e) || math.IsInf(e, 0) }) {
		return errOverflow
	}
	if err := s.checkWorstRow(excess, names); err != nil {
		return err
	}
	short, genuine := make([]bool, parts.count()), make([]bool, parts.count())
	for u, e := range excess {
		printing := max(2*s.Rounding.Relative*s.Diagonal[u], s.Rounding.Absolute*(parts.degree(s.Graph, u)+1))
		i := parts.of(u)
		short[i] = short[i] || e < 0
		genuine[i] = genuine[i] || math.Abs(e) > printing || -e > mostDeficit*s.Diagonal[u]
	}
	mended := 0
	for u := range excess {
		if i := parts.of(u); short[i] && !genuine[i] {
			excess[u] = 0
			mended++
		}
	}
	if mended == len(excess) {
		log.Notice("the rows sum to zero within the rounding of their printed digits, so the matrix is taken for a Laplacian")
	} else if mended > 0 {
		log.Notice("%d rows, in components of their own, sum to zero within the rounding of their printed digits, and are taken for a Laplacian", mended)
	}
	return nil
}

func (s *System) checkWorstRow(excess []float64, names Namer) error {
	worst, share := 0, 0.0
	for u, e := range excess {
		if e < 0 && -e/math.Abs(s.Diagonal[u]) > share {
			worst, share = u, -e/math.Abs(s.Diagonal[u])
		}
	}
	diagonal := s.Diagonal[worst]
	if share <= mostDeficit || s.Compensate && diagonal != 0 {
		return nil
	}
	cause, remedy := "not diagonally dominant", "if it is positive definite, --compensate solves it, without a proof of accuracy"
	if diagonal == 0 {
		cause, remedy = "not diagonally dominant, and indefinite", "even --compensate needs a positive diagonal"
	}
	if !s.Problem.Negated && !slices.ContainsFunc(s.Graph.Weight, func(w float64) bool { return w > 0 }) {
		remedy += "; if it is a graph's adjacency matrix, give --graph"
	}
	return fmt.Errorf("the matrix is %s: in row %s, the worst, the diagonal's magnitude is %.7g and the others add up to %.7g; %s",
		cause, names.Name(worst), math.Abs(diagonal), diagonal-excess[worst], remedy)
}
