package refine

import (
	"errors"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/system/null"
)

// An order lists the caller's vertices as a solver numbers them. It is nil if they are numbered alike.
type order []int32

// in returns the caller's values in the solver's order, in spare if that takes a copy.
func (o order) in(on *host.Host, values []float64, spare *[]float64) []float64 {
	if o == nil || values == nil {
		return values
	}
	if *spare == nil {
		*spare = memory.Raw[float64](on, len(o))
	}
	parallel.Range(on, len(o), func(lo, hi int) {
		ordered := (*spare)[lo:hi]
		for i, v := range o[lo:hi] {
			ordered[i] = values[v]
		}
	})
	return *spare
}

// out gives the caller the solver's values, times a factor.
func (o order) out(on *host.Host, result, values []float64, factor float64) {
	if o == nil {
		parallel.Scale(on, result, values, factor)
		return
	}
	parallel.Range(on, len(o), func(lo, hi int) {
		for i, v := range o[lo:hi] {
			result[v] = values[lo+i] * factor
		}
	})
}

// nullBasis returns a problem's, in the solver's order.
func (o order) nullBasis(p *format.Problem) null.Basis {
	basis := null.Basis{Count: p.Singular, Component: p.Component}
	if o != nil && p.Component != nil {
		basis.Component = make([]int32, len(o))
		for i, v := range o {
			basis.Component[i] = p.Component[v]
		}
	}
	return basis
}

// inCallers gives an error that names one of the solver's vertices the caller's number for it.
func (o order) inCallers(err error) error {
	if failed, is := errors.AsType[*cholesky.IndefiniteError](err); is && o != nil {
		return &cholesky.IndefiniteError{Vertex: o[failed.Vertex]}
	}
	return err
}
