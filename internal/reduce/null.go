package reduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/parallel"
)

// rangeTolerance is the share of a singular component's ‖b‖₁ that may lie outside the range.
const rangeTolerance = 1e-6

// A nullVector gives an unknown's singular component, or -1, and its entry in that component's null vector.
type nullVector func(unknown int) (component int32, entry float64)

// signs is the null vector of the symmetric matrix.
func (m *Map) signs(unknown int) (component int32, sign float64) {
	p := m.problem
	v := Vertex(p, int32(unknown))
	if v == held {
		return -1, 0
	}
	if sign = 1; p.Flipped != nil && p.Flipped[v] {
		sign = -1
	}
	if p.Component == nil {
		return int32(p.Singular) - 1, sign
	}
	return p.Component[v], sign
}

// leftNull is orthogonal to the range of the user's matrix.
func (m *Map) leftNull(unknown int) (component int32, entry float64) {
	if component, entry = m.signs(unknown); m.problem.Scaling != nil {
		entry /= m.problem.Scaling.Rows[unknown]
	}
	return component, entry
}

// rightNull is the null vector of the user's matrix.
func (m *Map) rightNull(unknown int) (component int32, entry float64) {
	if component, entry = m.signs(unknown); m.columns() != nil {
		entry *= m.columns()[unknown]
	}
	return component, entry
}

// A balance sums a vector times a null vector over one singular component.
type balance struct {
	sum twofold
	// norm sums the products' magnitudes, and squares the null vector's own squares.
	norm, squares float64
	unknowns      int
}

func (m *Map) balances(x []float64, null nullVector) []balance {
	p := m.problem
	balances := make([]balance, max(1, p.Singular))
	plain := p.Component == nil && p.Flipped == nil && p.Boundary == nil && p.Scaling == nil
	for _, runs := range parallel.Map(m.on, len(x), func(lo, hi int) []run {
		if plain {
			return []run{{0, plainBalance(x[lo:hi])}}
		}
		return runsOf(x, null, lo, hi)
	}) {
		for _, r := range runs {
			b := &balances[r.component]
			*b = balance{b.sum.plus(r.sum.high).plus(r.sum.low), b.norm + r.norm, b.squares + r.squares, b.unknowns + r.unknowns}
		}
	}
	return balances[:p.Singular]
}

func plainBalance(x []float64) balance {
	var sum, norm float64
	for _, value := range x {
		sum, norm = sum+value, norm+math.Abs(value)
	}
	return balance{twofold{high: sum}, norm, float64(len(x)), len(x)}
}

// A run is the balance of some unknowns of one component.
type run struct {
	component int32
	balance
}

// runsOf keeps one run for the component in the middle of a span, which is likely the largest, and one for each stretch of any other.
func runsOf(x []float64, null nullVector, lo, hi int) []run {
	middle, _ := null((lo + hi) / 2)
	runs := []run{{component: max(0, middle)}}
	for u := lo; u < hi; u++ {
		i, entry := null(u)
		if i < 0 {
			continue
		}
		r := &runs[0]
		if i != r.component {
			if runs[len(runs)-1].component != i {
				runs = append(runs, run{component: i})
			}
			r = &runs[len(runs)-1]
		}
		r.balance = balance{r.sum.plusProduct(entry, x[u]), r.norm + math.Abs(entry*x[u]), r.squares + entry*entry, r.unknowns + 1}
	}
	return runs
}

// needsCentring reports whether the solver's projection is not the user's: it counts shorted unknowns as one, and knows no scaling.
func (m *Map) needsCentring() bool {
	p := m.problem
	return p.Singular > 0 && (p.Scaling != nil || p.Boundary != nil && len(p.Boundary.Shorts) > 0)
}

// nullPart returns the entries of x's projection on some null vectors.
func (m *Map) nullPart(x []float64, null nullVector) func(unknown int) float64 {
	if m.problem.Singular == 0 {
		return func(int) float64 { return 0 }
	}
	balances := m.balances(x, null)
	return func(unknown int) float64 {
		if i, entry := null(unknown); i >= 0 {
			return entry * balances[i].sum.value() / balances[i].squares
		}
		return 0
	}
}

func (m *Map) checkRange(b []float64) error {
	for i, total := range m.balances(b, m.leftNull) {
		if sum := total.sum.value(); math.Abs(sum) > rangeTolerance*total.norm {
			first := firstUnknown(m.problem, max(0, slices.Index(m.problem.Component, int32(i))))
			how := "sums"
			if m.problem.Scaling != nil {
				how = "sums, weighted by the null vector,"
			} else if m.problem.Flipped != nil {
				how = "sums, with the signs of the null vector,"
			}
			return fmt.Errorf("there is no solution: b %s to %.6g, not 0, on the component of %s (size %d), which has no ground; balance b, or give --project for the least-squares solution",
				how, sum, m.names.Name(first), total.unknowns)
		}
	}
	return nil
}
