package system

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/sparse"
)

// An agreement says how well mirrored entries agree. Each is worse than the one before.
type agreement int

const (
	// toLastDigits is within float64's rounding of the entries themselves.
	toLastDigits agreement = iota
	// toRowsDigits is within float64's rounding at the scale of their rows.
	toRowsDigits
	// toRounding is within some coarser rounding. To average such mirrors is a repair.
	toRounding
	// toCyclesRounding is within what such rounding can add up to round a cycle. Better factors may yet bring it down.
	toCyclesRounding
	unequal
)

// mirrors is a matrix with both its triangles. upper and lower have the negatives of the entries in the rows
// of an edge's lower and higher end.
type mirrors struct {
	*Draft
	upper, lower []float64
}

// A rowScaling has a factor by which to divide each row, and says how well that makes the mirrors agree.
type rowScaling struct {
	factors []float64
	// depth counts the ratios of entries that went into each factor, or is nil for none.
	depth     []int32
	agreement agreement
	// worst is an edge of the rank's with that agreement, or -1.
	worst int
}

// symmetrize holds the fixed unknowns, makes the other rows symmetric with a positive diagonal, and finds their excess.
func (d *Draft) symmetrize(a *sparse.Matrix) error {
	isUnsymmetric := d.anywhere(a.Lower != nil)
	if !isUnsymmetric && !d.anywhere(slices.ContainsFunc(d.diagonal, negative)) {
		d.hold(a)
		d.findExcess()
		return nil
	}
	m := mirrors{d, d.graph.Weight, a.Lower}
	if m.lower == nil {
		m.lower = m.upper
	}
	known := m.dirichletRows()
	if err := m.fixKnown(a, known); err != nil {
		return err
	}
	d.hold(a)
	scaling := m.signs(known)
	if scaling.agreement != toLastDigits {
		if spread := m.spread(scaling.factors); spread.agreement < min(scaling.agreement, toCyclesRounding) {
			scaling = spread
		}
	}
	switch {
	case scaling.agreement != unequal:
		return m.divide(scaling, known)
	case isUnsymmetric:
		return m.errUnsymmetric(scaling.worst)
	}
	above, _ := d.firstRow(func(u int) bool { return d.diagonal[u] > 0 })
	below, _ := d.firstRow(func(u int) bool { return d.diagonal[u] < 0 })
	return fmt.Errorf("the matrix is indefinite, so not diagonally dominant: its diagonal is positive in row %s and negative in row %s; "+
		"only definite and semidefinite systems can be solved", above, below)
}

// dirichletRows lists the rows that have only a diagonal, while their columns have more.
func (m mirrors) dirichletRows() (known []int32) {
	inRow, inColumn := make([]bool, m.graph.N), make([]bool, m.graph.N)
	eachEdge(m.graph, func(k, u, v int) {
		if m.upper[k] != 0 {
			inRow[u], inColumn[v] = true, true
		}
		if m.lower[k] != 0 {
			inRow[v], inColumn[u] = true, true
		}
	})
	isKnown := zeros(m.on, m.graph.N)
	for u, diagonal := range m.diagonal {
		isKnown[u] = oneIf(inColumn[u] && !inRow[u] && diagonal != 0)
	}
	m.Ranks.Refresh(isKnown)
	for u, is := range isKnown {
		if is != 0 {
			known = append(known, int32(u))
		}
	}
	return known
}

// fixKnown adds the unknowns of Dirichlet rows to those that the user fixed.
func (m mirrors) fixKnown(a *sparse.Matrix, known []int32) (err error) {
	a.Fixed, a.Values, err = withKnown(known, a.Fixed, a.Values, m.Names)
	return m.Ranks.Agree(err)
}

// signs returns the scaling that only makes the diagonal positive, and Dirichlet rows those of the identity.
func (m mirrors) signs(known []int32) rowScaling {
	factors := memory.Raw[float64](m.on, m.graph.N)
	for u, diagonal := range m.diagonal {
		factors[u] = math.Copysign(1, diagonal+0) // Adding zero makes -0 positive.
	}
	for _, u := range known {
		factors[u] = m.diagonal[u]
	}
	return m.rate(rowScaling{factors: factors})
}

// rate finds how well the mirrors agree under a scaling. Those in the rows of held unknowns do not matter.
func (m mirrors) rate(s rowScaling) rowScaling {
	digits := m.digits()
	s.worst = -1
	eachEdge(m.graph, func(k, u, v int) {
		if m.isHeld(u) || m.isHeld(v) {
			return
		}
		if own := m.compare(s, digits, k, u, v); own > s.agreement {
			s.agreement, s.worst = own, k
		}
	})
	if worst := agreement(m.Ranks.Max(float64(s.agreement))); worst > s.agreement {
		s.agreement, s.worst = worst, -1
	}
	return s
}

// compare returns the agreement of edge k, from u to v.
func (m mirrors) compare(s rowScaling, digits digits, k, u, v int) agreement {
	e := m.scaled(s.factors, k, u, v)
	difference, ratios := math.Abs(e.upper-e.lower), 0.0
	if s.depth != nil {
		if !(e.diagonal > 0x1p-1000) || notFinite(e.size) {
			return unequal
		}
		ratios = float64(s.depth[u] + s.depth[v])
	}
	// The arithmetic's errors in the ratios between the two factors add up as a random walk.
	walked := e.size * (1 + 2*math.Sqrt(ratios))
	switch {
	case difference <= mirrorArithmetic*walked:
		return toLastDigits
	case difference <= mirrorArithmetic*(walked+e.diagonal):
		return toRowsDigits
	}
	switch rounding := e.rounding(digits); {
	case difference <= rounding:
		return toRounding
	case difference <= rounding*(1+ratios):
		return toCyclesRounding
	case digits.Place > 0 && difference <= rounding+mostMismatch*ratios*e.size: // In fixed point, other entries may have far fewer digits.
		return toCyclesRounding
	}
	return unequal
}

// scaledMirrors are an edge's two entries, each divided by its row's factor.
type scaledMirrors struct {
	upper, lower float64
	// size is the larger of their magnitudes. diagonal and factor are the smaller of their rows'.
	size, diagonal, factor float64
	areWhole               bool
}

func (m mirrors) scaled(factors []float64, k, u, v int) scaledMirrors {
	e := scaledMirrors{upper: m.upper[k] / factors[u], lower: m.lower[k] / factors[v]}
	e.size = max(math.Abs(e.upper), math.Abs(e.lower))
	e.diagonal = min(m.diagonal[u]/factors[u], m.diagonal[v]/factors[v])
	e.factor = min(math.Abs(factors[u]), math.Abs(factors[v]))
	e.areWhole = isWhole(m.upper[k]) && isWhole(m.lower[k])
	return e
}

// rounding returns the most by which rounding to the given digits can have parted the mirrors.
func (e scaledMirrors) rounding(digits digits) (most float64) {
	if !e.areWhole {
		most += mirrorCancellation * e.diagonal
	}
	if digits.Single && !digits.shortSingles {
		most += 0x1p-21 * (e.size + e.diagonal)
	}
	if digits.Digits >= mirrorDigits {
		most += math.Pow10(1-digits.Digits)*e.size + digits.Place/e.factor
	}
	return min(most, mostMismatch*e.diagonal)
}

func (m mirrors) errUnsymmetric(edge int) error {
	remedy := "only symmetric systems can be solved, so check the file, or use a general solver"
	sign := 1 - 2*oneIf(m.problem.Negated)
	hasNegativeEntry := func(w float64) bool { return sign*w > 0 }
	if !m.anywhere(slices.ContainsFunc(m.upper, hasNegativeEntry) || slices.ContainsFunc(m.lower, hasNegativeEntry)) {
		remedy += "; if it is a graph's adjacency matrix, give --graph"
	}
	if edge < 0 {
		return m.Ranks.Agree(nil)
	}
	next, _ := slices.BinarySearch(m.graph.Start, edge+1)
	u, v := m.Names.Name(next-1), m.Names.Name(int(m.graph.To[edge]))
	return m.Ranks.Agree(fmt.Errorf("the matrix is not symmetric: entry (%s, %s) is %g, but (%s, %s) is %g; %s",
		v, u, 0-sign*m.lower[edge], u, v, 0-sign*m.upper[edge], remedy))
}

// divide scales the rows, and gives each edge the mean of its mirrors. Each row keeps its own sum to the last digit.
// Unless that is a repair, the skew records how far the means are from the entries, so that proofs can allow for it.
func (m mirrors) divide(s rowScaling, known []int32) error {
	n := m.graph.N
	weight, skew := zeros(m.on, len(m.upper)), zeros(m.on, n)
	// A row's excess is its sum, plus twice its negative weights.
	sums, crossed := memory.Make[dd.Sum](m.on, n), memory.Make[dd.Sum](m.on, n)
	eachEdge(m.graph, func(k, u, v int) {
		w := m.sharedWeight(m.upper[k]/s.factors[u], m.lower[k]/s.factors[v], u, v)
		for _, end := range [2]struct {
			row   int
			entry float64
		}{{u, m.upper[k]}, {v, m.lower[k]}} {
			factor := s.factors[end.row]
			sums[end.row] = sums[end.row].Plus(-end.entry)
			if w < 0 {
				crossed[end.row] = crossed[end.row].Plus(2 * w)
			}
			if !m.isHeld(u) && !m.isHeld(v) {
				skew[end.row] += math.Abs(math.FMA(-w, factor, end.entry) / factor)
			}
		}
		weight[k] = w
	})
	if m.anywhere(slices.ContainsFunc(weight, notFinite)) {
		return ErrOverflow
	}
	diagonal := zeros(m.on, n)
	m.excess, m.low = zeros(m.on, n), zeros(m.on, n)
	for u, factor := range s.factors {
		diagonal[u] = m.diagonal[u] / factor
		if !m.isHeld(u) {
			m.setExcess(u, sums[u].Plus(m.diagonal[u]).Over(factor).Add(crossed[u]))
		}
	}
	m.diagonal, m.skew = diagonal, skew
	m.graph = graph.Reweighted(m.on, m.graph, weight)
	m.record(s, known)
	return nil
}

// sharedWeight returns an edge's, given its scaled mirrors. The row of a held unknown has no say.
func (m mirrors) sharedWeight(upper, lower float64, u, v int) float64 {
	switch mean := upper/2 + lower/2; {
	case upper == lower, m.isHeld(v) && !m.isHeld(u):
		return upper
	case m.isHeld(u) && !m.isHeld(v):
		return lower
	case mean == 0: // The edge must stay, for the skew's sake.
		return max(upper, lower)
	default:
		return mean
	}
}

// record puts a scaling in the problem, and tells the user of it.
func (m mirrors) record(s rowScaling, known []int32) {
	if m.anywhere(len(known) > 0 || slices.ContainsFunc(s.factors, func(factor float64) bool { return factor != 1 })) {
		m.problem.Scaling = &format.Scaling{Rows: s.factors, Known: known}
	}
	own, _ := slices.BinarySearch(known, int32(m.rows()))
	if count := m.Ranks.Sum(float64(own)); count > 0 {
		m.Log.Notice("the matrix has only a diagonal in %.0f of its rows, whose unknowns are taken as fixed by b", count)
	}
	if s.depth != nil {
		m.Log.Notice("the rows are scaled to make the matrix symmetric")
	}
	if s.agreement == toRounding {
		m.skew = nil
		m.repair("mirrored entries differ by rounding, and their means are taken; to avoid that, make the matrix symmetric, or give more digits")
	}
}

// rowFactors returns those by which the unknowns' rows were divided, or nil.
func (d *Draft) rowFactors() []float64 {
	if d.problem.Scaling == nil {
		return nil
	}
	return d.problem.Scaling.Rows
}

// rowFactor returns the magnitude of one of those.
func (d *Draft) rowFactor(unknown int) float64 {
	if d.problem.Scaling == nil {
		return 1
	}
	return math.Abs(d.problem.Scaling.Rows[unknown])
}

// isSignsAlone reports whether a scaling changes no more than the signs of the rows that are not Dirichlet's.
func isSignsAlone(s *format.Scaling) bool {
	known := s.Known
	for u, factor := range s.Rows {
		if len(known) > 0 && int(known[0]) == u {
			known = known[1:]
		} else if math.Abs(factor) != 1 {
			return false
		}
	}
	return s.Columns == nil
}

// IsScaled reports whether a problem's graph stands for its matrix only after a scaling by more than signs.
func IsScaled(p *format.Problem) bool { return p.Scaling != nil && !isSignsAlone(p.Scaling) }
