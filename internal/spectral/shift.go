package spectral

import (
	"context"
	"errors"
	"math"

	"github.com/sddkit/sddkit/internal/cholesky"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A shiftInverse is the transform σ(Op + σ)⁻¹, by an exact factor. Nothing in that factor comes from
// a subtraction, so it resolves the eigenvalues from σ to many decades above, however small σ is.
type shiftInverse struct {
	op    *operator
	order []int32
	shift float64
	// root is the operator's, in the factor's order.
	root   []float64
	factor *cholesky.Solver
	// workspaces has one for each thread.
	workspaces parallel.Scratch[*cholesky.Workspace]
}

// inversionWithin returns the shift-and-invert Lanczos method, for graphs whose factor has at most so many entries.
func inversionWithin(entries int) eigensolver {
	const width = 4
	return func(op *operator, o EigenOptions) (*Spectrum, error) {
		if op.weights.Signed || op.problem.Shortfall != nil {
			return nil, nil
		}
		order, err := cholesky.Order(context.Background(), op.on, op.chain.Levels[0].Graph, min(entries, cholesky.MostEntries()))
		if errors.Is(err, cholesky.ErrFill) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		s := &shiftInverse{op: op, order: order, root: memory.Raw[float64](op.on, len(order))}
		for k, v := range order {
			s.root[k] = op.root[v]
		}
		return byLanczos(op, o, ByInversion, s, width), nil
	}
}

// The lowest eigenvalue that is still wanted should be from leastRatio to mostRatio times the shift.
const leastRatio, idealRatio, mostRatio = 1e1, 1e5, 1e9

func (s *shiftInverse) tune(l *lanczos) bool {
	const mostTries, leastShift = 64, 1e-290
	if s.factor == nil && !s.refactor(s.op.top/mostRatio/leastRatio) {
		return false
	}
	for range mostTries {
		ratio := 1/s.largest(l) - 1
		if ratio >= leastRatio && ratio <= mostRatio {
			return true
		}
		shift := s.shift * (min(max(ratio, 1/mostRatio), mostRatio*mostRatio*mostRatio) / idealRatio)
		if !(shift >= leastShift) || !s.refactor(shift) {
			return false
		}
	}
	return false
}

// largest estimates, from below, the transform's largest eigenvalue that l has not found.
func (s *shiftInverse) largest(l *lanczos) float64 {
	const powers = 3
	x := l.draw(1)
	defer l.giveBack(x...)
	l.purge(x, nil)
	for range powers {
		normalized(s.op.on, x[0])
		s.apply(x, x)
		l.purge(x, nil)
		l.purge(x, nil)
	}
	return norm(s.op.on, x[0])
}

func (s *shiftInverse) refactor(shift float64) bool {
	on, excess := s.op.on, memory.Raw[float64](s.op.on, len(s.order))
	for v, root := range s.op.root {
		excess[v] = shift * root * root
	}
	s.shift, s.factor, s.workspaces = shift, nil, nil
	e, _, err := cholesky.Factor(context.Background(), on, graph.WithGround(on, s.op.chain.Levels[0].Graph, excess), s.order, cholesky.MostEntries())
	if err == nil {
		s.factor = cholesky.NewSolver(on, e, 1)
	}
	return s.factor != nil
}

// apply gives each thread whole columns.
func (s *shiftInverse) apply(y, x [][]float64) {
	parallel.ForUsing(s.op.on, &s.workspaces, len(x), func(own **cholesky.Workspace, j int) {
		if *own == nil {
			*own = s.factor.NewWorkspace(alone(s.op.on))
		}
		w, from, to := *own, x[j], y[j]
		for k, v := range s.order {
			w.X[k] = from[v] * s.root[k]
		}
		w.Solve()
		for k, v := range s.order {
			to[v] = w.X[k] * s.root[k] * s.shift
		}
	})
}

func (s *shiftInverse) errorOf(value, residual, _ float64) float64 {
	return residual / (1 - min(value, 1))
}

// settle takes the eigenvalue from the transform's, since rounding the vector can swamp its Rayleigh quotient.
func (s *shiftInverse) settle(pair *Eigenpair, l *lanczos) bool {
	pair.Value = s.shift * (1/pair.Value - 1)
	quotient, residual := l.measure(pair.Vector)
	pair.Residual = math.Hypot(residual, quotient-pair.Value)
	pair.Error = max(pair.Error, pair.Residual/s.op.top)
	return pair.Value > 0 && !math.IsNaN(pair.Error)
}
