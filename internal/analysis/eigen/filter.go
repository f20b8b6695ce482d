package eigen

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// A filter is the transform by a Chebyshev polynomial, which is within ±1 from cut to the top of the
// spectrum and rises steeply below. It needs no solve, and suits eigenvalues that are not tiny.
type filter struct {
	op     *operator
	cut    float64
	degree int
	// inverseMass is the square of the operator's scale, in the matrix's layout.
	inverseMass []float64
	// blocks are scratch space.
	blocks [4]kernel.Store[float64]
}

// filterWithin returns the filtered Lanczos method, for spectra whose wanted part so many steps of plain Lanczos resolve.
func filterWithin(steps int) method {
	return func(s *search) (*Spectrum, error) {
		op := s.op
		// A cut well above the wanted eigenvalues leaves the filter steep at the last of them.
		lowest, cut := op.quantile(2*s.Count+2*analysis.BlockWidth, steps, s.Seed)
		f := &filter{op: op, cut: cut}
		resolved := f.rate(0)*float64(steps) >= leastResolution
		if !(lowest < cut && cut < highestCut*op.top && resolved) {
			return nil, nil
		}
		f.degree = int(math.Ceil(min(filterGrowth/f.rate(lowest), mostGrowth/f.rate(0), mostDegree)))
		f.inverseMass = memory.Make[float64](op.on, kernel.Length(op.size()))
		for v, scale := range op.scale {
			f.inverseMass[op.matrix.Index(v)] = scale * scale
		}
		return byLanczos(s, ByFilter, f, analysis.BlockWidth), nil
	}
}

// quantile estimates the lowest eigenvalue, and a point that has at least count of them below it, which is +Inf if
// it finds none. Lanczos from a random vector gives a Gauss rule for their density, whose weights below a node add
// up to no more than the true mass.
func (op *operator) quantile(count, steps int, seed uint64) (lowest, point float64) {
	tridiagonal := op.tridiagonalize(steps, seed)
	if tridiagonal == nil {
		return 0, math.Inf(1)
	}
	nodes, vectors := descendingEigen(tridiagonal)
	below := 0.0
	for j, node := range slices.Backward(nodes) {
		if below >= float64(count) {
			return nodes[len(nodes)-1], node
		}
		below += vectors[j][0] * vectors[j][0] * float64(op.rank())
	}
	return 0, math.Inf(1)
}

// tridiagonalize takes steps of plain Lanczos, and returns their matrix's lower triangle, or nil if they break down.
func (op *operator) tridiagonalize(steps int, seed uint64) (lower [][]float64) {
	scratch := op.newPool()
	columns := scratch.borrowRandom(3, seed, -1)
	q, before, next := columns[0], columns[1], columns[2]
	op.deflate([][]float64{q})
	tall.Normalize(op.on, q)
	beta := 0.0
	for step := range steps {
		op.multiply(next, q)
		tall.AddScaled(op.on, next, -beta, before)
		row := make([]float64, step+1)
		row[step] = tall.RemoveAlong(op.on, next, q)
		if step > 0 {
			row[step-1] = beta
		}
		lower = append(lower, row)
		op.deflate([][]float64{next})
		beta = tall.Norm(op.on, next)
		if !(beta > breakdown*op.top) {
			return nil
		}
		parallel.Scale(op.on, next, next, 1/beta)
		q, before, next = next, q, before
	}
	return lower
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

// apply runs Chebyshev's three-term recurrence on potentials, for a whole block at once.
func (f *filter) apply(y, x [][]float64) {
	op := f.op
	block := func(i int) kernel.Vectors[float64] { return op.backend.Fit(&f.blocks[i], op.size(), kernel.Width) }
	now, before, relaxed, zero := block(0), block(1), block(2), block(3)
	op.backend.Axpby(zero, kernel.Same(0), zero, kernel.Same(0), zero)
	f.eachRow(now, func(row *[kernel.Width]float64, v int) {
		*row = [kernel.Width]float64{}
		for j, column := range x {
			row[j] = column[v] * op.scale[v]
		}
	})
	// The polynomial's argument is t = slope·(1 − damping·Op), which is a step of Jacobi without a right-hand side.
	slope := (op.top + f.cut) / (op.top - f.cut)
	damping := 2 / (op.top + f.cut)
	for degree := range f.degree {
		// T₁ = t·T₀, and from then on Tₖ₊₁ = 2t·Tₖ − Tₖ₋₁.
		afterFirst := float64(min(degree, 1))
		op.backend.Relax(relaxed, op.matrix.Matrix, now, zero, f.inverseMass, damping)
		op.backend.Axpby(before, kernel.Same(-afterFirst), before, kernel.Same((1+afterFirst)*slope), relaxed)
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

// errorOf takes the worst case, in which the residual lies at the top of the spectrum.
// Extracting the vector applies the filter once more, which damps that by a factor of value.
func (f *filter) errorOf(value, residual, largest float64) float64 {
	if value <= 1 {
		return math.Inf(1)
	}
	return residual * max(f.op.top/value, f.cut) / math.Sqrt(max(0, f.preimage(value)*f.preimage(largest)))
}

// invert bounds the error by the true residual r, as rᵀA⁺r is at most rᵀr over the lowest eigenvalue.
func (f *filter) invert(pair *Pair, l *lanczos) bool {
	pair.Value, pair.Residual = l.measure(pair.Vector)
	lowest := pair.Value
	if len(l.found) > 0 {
		lowest = min(lowest, l.found[0].Value)
	}
	pair.Error = pair.Residual / math.Sqrt(pair.Value*lowest)
	// Above the cut the filter keeps no order, so a lower eigenvalue may have been passed over.
	inOrder := pair.Value < f.cut || len(l.found) >= l.Count
	return pair.Value > 0 && !math.IsNaN(pair.Error) && inOrder
}
