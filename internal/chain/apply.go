package chain

import (
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/solve"
)

// A linearOperator is the preconditioner without inner conjugate gradients, with its vectors.
type linearOperator struct {
	solve.Operator[float64]
	machine *kernel.Machine[float64]
	in, out kernel.Store[float64]
}

// Apply sets z to the preconditioner of r: a fixed, linear and symmetric operator.
func (s *Solver) Apply(z, r []float64) error {
	if s.linear == nil {
		b := newBuilder(s, s.chain, newWorkshop[float64](s.on, s.weights, true))
		b.linear = true
		s.linear = &linearOperator{Operator: solve.InLayout(b.machine, b.preconditioner(0, solve.Layout{}), solve.Layout{}), machine: b.machine}
	}
	l, n, scale := s.linear, s.graph.Free(), 1/s.weights.Unit()
	in, out := l.machine.Fit(&l.in, n, 1), l.machine.Fit(&l.out, n, 1)
	l.machine.Scrub()
	copy(in.Values, s.order.in(s.on, r, &in.Values))
	s.null.Project(s.on, in.Values[:n])
	l.Apply(out, in)
	s.null.Project(s.on, out.Values[:n])
	s.order.out(s.on, z, out.Values[:n], scale)
	return s.outsideError()
}
