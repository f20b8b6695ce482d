package reduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// mostDeficit is the share of a diagonal entry by which it may fall short without Compensate.
const mostDeficit = 1e-4

// A diagonal is a matrix's, less the weighted degrees of its graph.
type diagonal struct {
	// excess is signed. It and remainder, which is as in a format.Problem, are nil for zeros.
	excess, remainder []float64
}

// judge makes the diagonal positive if it can, and tells each row's excess from its rounding.
func (s *System) judge(on *host.Host, names Namer, log Log) (d diagonal, parts *components, err error) {
	if err := s.makeDiagonalPositive(on, names, log); err != nil {
		return d, nil, err
	}
	var sums []twofold
	if parts = findComponents(on, s.Graph); s.exactExcess == nil {
		sums = lowerSums(on, s.Graph)
	}
	if d.excess = s.exactExcess; d.excess == nil {
		d.excess = memory.Raw[float64](on, s.Graph.N)
		parallel.Range(on, s.Graph.N, func(lo, hi int) {
			for u := lo; u < hi; u++ {
				d.excess[u] = rowExcess(s.Graph, u, s.Diagonal[u], sums[u])
			}
		})
	}
	if slices.ContainsFunc(d.excess, notFinite) {
		return d, nil, ErrOverflow
	}
	rows := &rowJudge{System: s, on: on, parts: parts, log: log, diagonal: &d}
	rows.takeRemainder()
	if slices.ContainsFunc(d.excess, negative) {
		if err := s.checkWorstRow(d.excess, names); err != nil {
			return d, nil, err
		}
	}
	rows.forgiveDigits()
	return d, parts, nil
}

// makeDiagonalPositive negates the matrix, or those of its rows that are joined to no others.
func (s *System) makeDiagonalPositive(on *host.Host, names Namer, log Log) error {
	below := slices.IndexFunc(s.Diagonal, negative)
	if below < 0 {
		return nil
	}
	above := slices.IndexFunc(s.Diagonal, func(d float64) bool { return d > 0 })
	if above < 0 {
		negate(on, s.Diagonal)
		negate(on, s.Graph.Weight)
		s.Problem.Negated = true
		log.Notice("the diagonal is negative, so this is solved as -A x = -b")
		return nil
	}
	scaled := Symmetrize(on, &Unsymmetric{s.Graph, s.Graph.Weight, s.Diagonal, s.Rounding})
	if scaled == nil {
		return fmt.Errorf("the matrix is indefinite, so not diagonally dominant: its diagonal is positive in row %s and negative in row %s; only definite and semidefinite systems can be solved",
			names.Name(above), names.Name(below))
	}
	return s.adopt(scaled, names, log)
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
	if s.Problem.Scaling != nil {
		cause = "not symmetric with a positive diagonal, and when its rows are scaled to make it so, it is " + cause
	}
	return fmt.Errorf("the matrix is %s: in row %s, the worst, the diagonal's magnitude is %.7g and the others add up to %.7g; %s",
		cause, names.Name(worst), math.Abs(diagonal), diagonal-excess[worst], remedy)
}
