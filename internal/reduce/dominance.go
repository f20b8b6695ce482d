package reduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// mostShortfall is the share of a diagonal entry by which it may fall short without Compensate.
const mostShortfall = 1e-4

// A remainder is the unevaluated sum high + low. An excess is a small difference of
// large numbers, and the solution can depend on every digit of it.
type remainder struct{ high, low float64 }

func (r remainder) minus(w float64) remainder {
	high := r.high - w
	taken := r.high - high
	return remainder{high, r.low + ((r.high - (high + taken)) + (taken - w))}
}

// subtractDegrees returns the diagonal, or zero if that is nil, less g's weighted degrees.
func subtractDegrees(g *graph.Graph, diagonal []float64) []remainder {
	rows := memory.Make[remainder](g.N)
	for u, d := range diagonal {
		rows[u].high = d
	}
	for u := range rows {
		to, weight := g.Row(u)
		own := rows[u]
		for k, v := range to {
			w := math.Abs(weight[k])
			own, rows[v] = own.minus(w), rows[v].minus(w)
		}
		rows[u] = own
	}
	return rows
}

// judge makes the diagonal positive if it can, and returns each row's signed excess.
func (s *System) judge(names Namer, log Log) (excess []float64, parts *components, err error) {
	g := s.Graph
	if err := s.makeDiagonalPositive(names, log); err != nil {
		return nil, nil, err
	}
	var rows []remainder
	degree := memory.Make[int32](g.N)
	parallel.For(2, func(task int) {
		if task == 0 {
			rows = subtractDegrees(g, s.Diagonal)
		} else {
			parts = findComponents(g, degree)
		}
	})
	excess = memory.Make[float64](g.N)
	short := parallel.Sum(g.N, func(lo, hi int) (short int) {
		for u := lo; u < hi; u++ {
			degree[u] += int32(g.Start[u+1] - g.Start[u])
			e := rows[u].high + rows[u].low
			if noise := float64(degree[u]) * 0x1p-52 * (s.Diagonal[u] - e); !(math.Abs(e) <= noise) {
				if excess[u] = e; !(e > 0) {
					short++
				}
			}
		}
		return short
	})
	if short > 0 {
		err = s.judgeShortfall(excess, degree, parts, names, log)
	}
	return excess, parts, err
}

func (s *System) makeDiagonalPositive(names Namer, log Log) error {
	below := slices.IndexFunc(s.Diagonal, negative)
	if below < 0 {
		return nil
	}
	if above := slices.IndexFunc(s.Diagonal, func(d float64) bool { return d > 0 }); above >= 0 {
		return fmt.Errorf("the matrix is indefinite, so not diagonally dominant: its diagonal is positive in row %s and negative in row %s; only definite and semidefinite systems can be solved",
			names.Name(above), names.Name(below))
	}
	negate(s.Diagonal)
	negate(s.Graph.Weight)
	s.Problem.Negated = true
	log.Notice("the diagonal is negative, so this is solved as -A x = -b")
	return nil
}

// judgeShortfall refuses a large shortfall, and clears the excess of components that are Laplacians but for printing.
func (s *System) judgeShortfall(excess []float64, degree []int32, parts *components, names Namer, log Log) error {
	if slices.ContainsFunc(excess, func(e float64) bool { return math.IsNaN(e) || math.IsInf(e, 0) }) {
		return errOverflow
	}
	if err := s.checkWorstRow(excess, names); err != nil {
		return err
	}
	short, real := make([]bool, parts.count()), make([]bool, parts.count())
	for u, e := range excess {
		printing := max(2*s.Rounding.Relative*s.Diagonal[u], s.Rounding.Absolute*float64(degree[u]+1))
		i := parts.of[u]
		short[i] = short[i] || e < 0
		real[i] = real[i] || math.Abs(e) > printing || -e > mostShortfall*s.Diagonal[u]
	}
	mended := 0
	for u, i := range parts.of {
		if short[i] && !real[i] {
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
	if share <= mostShortfall || s.Compensate && diagonal != 0 {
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
