package spectral

import (
	"math"

	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A filter is the transform by a Chebyshev polynomial, which is within ±1 from cut to the top of the
// spectrum and rises steeply below. It needs no solve, and suits eigenvalues that are not tiny.
type filter struct {
	op     *operator
	cut    float64
	degree int
	// inverseMass is the square of the operator's scale, in the matrix's layout.
	inverseMass []float64
	blocks      [4]kernel.Store[float64]
}

// filterWithin returns the filtered Lanczos method, for spectra whose wanted part so many steps of plain Lanczos resolve.
func filterWithin(steps int) eigensolver {
	// The filter is e^growth at the lowest eigenvalue, unless that would take it past e^mostGrowth at zero.
	const resolved, growth, mostGrowth, mostDegree = 12, 8, 22, 400
	return func(s *search) (*Spectrum, error) {
		op := s.op
		lowest, cut := op.quantile(2*s.Count+2*blockWidth, steps, s.Seed)
		f := &filter{op: op, cut: cut, inverseMass: memory.Make[float64](op.on, kernel.Length(op.size()))}
		if !(lowest < cut && cut < 0.9*op.top && f.rate(0)*float64(steps) >= resolved) {
			return nil, nil
		}
		f.degree = int(math.Ceil(min(growth/f.rate(lowest), mostGrowth/f.rate(0), mostDegree)))
		for v, scale := range op.scale {
			f.inverseMass[op.matrix.Index(v)] = scale * scale
		}
		return byLanczos(s, ByFilter, f, blockWidth), nil
	}
}

// quantile estimates the lowest eigenvalue, and a point that has at least count of them below it. Lanczos from a
// random vector gives a Gauss rule for their density, whose weights below a node add up to no more than the true mass.
func (op *operator) quantile(count, steps int, seed uint64) (lowest, point float64) {
	on, columns := op.on, (&pool{op: op}).randomColumns(3, seed, -1)
	q, before, next := columns[0], columns[1], columns[2]
	op.deflate([][]float64{q})
	normalized(on, q)
	var tridiagonal [][]float64
	for beta := 0.0; len(tridiagonal) < steps; q, before, next = next, q, before {
		op.multiply(next, q)
		addScaled(on, next, -beta, before)
		alpha := orthogonalize(on, [][]float64{next}, [][]float64{q})[0][0]
		tridiagonal = append(tridiagonal, append(make([]float64, len(tridiagonal)), beta, alpha)[1:])
		op.deflate([][]float64{next})
		if beta = norm(on, next); !(beta > 1e-8*op.top) {
			return 0, math.Inf(1)
		}
		parallel.Scale(on, next, next, 1/beta)
	}
	nodes, vectors := descendingEigen(tridiagonal)
	for j, below := len(nodes)-1, 0.0; j >= 0; j-- {
		if below >= float64(count) {
			return nodes[len(nodes)-1], nodes[j]
		}
		below += vectors[j][0] * vectors[j][0] * float64(op.rank())
	}
	return 0, math.Inf(1)
}

// rate returns how much the filter's logarithm at a value below the cut gains with each degree.
func (f *filter) rate(value float64) float64 {
	return math.Acosh((f.op.top + f.cut - 2*value) / (f.op.top - f.cut))
}

// preimage returns the eigenvalue at which the filter has the given value, which is above 1.
func (f *filter) preimage(value float64) float64 {
	return (f.op.top + f.cut - (f.op.top-f.cut)*math.Cosh(math.Acosh(value)/float64(f.degree))) / 2
}

func (f *filter) tune(*lanczos) bool { return true }

func (f *filter) separatesClusters() bool { return false }

// apply runs the three-term recurrence on potentials, a block at a time.
func (f *filter) apply(y, x [][]float64) {
	op, be := f.op, f.op.backend
	fit := func(i int) kernel.Vectors[float64] { return be.Fit(&f.blocks[i], op.size(), kernel.Width) }
	now, before, relaxed, zero := fit(0), fit(1), fit(2), fit(3)
	be.Axpby(zero, kernel.Same(0), zero, kernel.Same(0), zero)
	f.eachRow(now, func(row *[kernel.Width]float64, v int) {
		*row = [kernel.Width]float64{}
		for j, column := range x {
			row[j] = column[v] * op.scale[v]
		}
	})
	slope := (op.top + f.cut) / (op.top - f.cut)
	for degree := range f.degree {
		later := float64(min(degree, 1))
		be.Relax(relaxed, op.matrix.Matrix, now, zero, f.inverseMass, 2/(op.top+f.cut))
		be.Axpby(before, kernel.Same(-later), before, kernel.Same((1+later)*slope), relaxed)
		now, before = before, now
	}
	f.eachRow(now, func(row *[kernel.Width]float64, v int) {
		for j, column := range y {
			column[v] = row[j] * op.root[v]
		}
	})
}

func (f *filter) eachRow(block kernel.Vectors[float64], visit func(row *[kernel.Width]float64, v int)) {
	rows := memory.View[[kernel.Width]float64](block.Values)
	parallel.Range(f.op.on, f.op.size(), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			visit(&rows[f.op.matrix.Index(v)], v)
		}
	})
}

// errorOf supposes the residual to lie at the top of the spectrum, which the last product damps by value.
func (f *filter) errorOf(value, residual, largest float64) float64 {
	if value <= 1 {
		return math.Inf(1)
	}
	return residual * max(f.op.top/value, f.cut) / math.Sqrt(max(0, f.preimage(value)*f.preimage(largest)))
}

// settle bounds the error by the true residual r, as rᵀA⁺r is at most rᵀr over the lowest eigenvalue.
func (f *filter) settle(pair *Eigenpair, l *lanczos) bool {
	pair.Value, pair.Residual = l.measure(pair.Vector)
	lowest := pair.Value
	if len(l.found) > 0 {
		lowest = min(lowest, l.found[0].Value)
	}
	pair.Error = pair.Residual / math.Sqrt(pair.Value*lowest)
	return pair.Value > 0 && !math.IsNaN(pair.Error) && (pair.Value < f.cut || len(l.found) >= l.Count)
}
