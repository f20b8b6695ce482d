package system

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Components describes those of a graph that reach this rank.
type Components struct {
	// Of is each row's component, the ghosts' included.
	Of []int32
	// Frustrated marks the components whose negative edges no change of signs removes.
	Frustrated []bool
	// Flipped marks the rows whose change of sign removes all the others. It is nil, on all ranks, if there is no need.
	Flipped []bool
	Groups  comm.Groups
}

func (c *Components) count() int { return len(c.Frustrated) }

func (c *Components) isFrustrated(row int) bool { return c.Frustrated[c.Of[row]] }

// totalOver returns the sum of a value of each row over each component.
func (d *Draft) totalOver(value func(row int) float64) []float64 {
	sums := make([]dd.Sum, d.parts.count())
	for row, c := range d.parts.Of[:d.rows()] {
		sums[c].Hi += value(row)
	}
	d.parts.Groups.Totals(sums)
	totals := make([]float64, len(sums))
	for c, sum := range sums {
		totals[c] = sum.Value()
	}
	return totals
}

// mostOver returns the greatest value of any row in each component.
func (d *Draft) mostOver(value func(row int) float64) []float64 {
	most := slices.Repeat([]float64{math.Inf(-1)}, d.parts.count())
	if len(most) == 1 {
		spans := parallel.Map(d.on, d.rows(), func(lo, hi int) float64 {
			inSpan := math.Inf(-1)
			for row := lo; row < hi; row++ {
				inSpan = max(inSpan, value(row))
			}
			return inSpan
		})
		most[0] = slices.Max(append(spans, most[0]))
	} else {
		for row, c := range d.parts.Of[:d.rows()] {
			most[c] = max(most[c], value(row))
		}
	}
	d.parts.Groups.Maxima(most)
	return most
}

// anyOver marks the components that have a row for which a condition holds.
func (d *Draft) anyOver(holds func(row int) bool) []bool {
	marked := make([]bool, d.parts.count())
	for c, most := range d.mostOver(func(row int) float64 { return oneIf(holds(row)) }) {
		marked[c] = most > 0
	}
	return marked
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// findSingular marks the components whose rows all sum to zero exactly, and lists them in the problem.
func (d *Draft) findSingular() []bool {
	regular := slices.Clone(d.parts.Frustrated)
	if d.anywhere(slices.ContainsFunc(d.own(d.excess), nonZero)) {
		target := d.laplacianExcess()
		regular = d.anyOver(func(row int) bool { return at(d.excess, row) != at(target, row) || at(d.remainder, row) != 0 })
	}
	p := d.problem
	p.Singular, p.Component = 0, nil
	singular, number := make([]bool, len(regular)), make([]int32, len(regular))
	for c := range regular {
		singular[c], number[c] = !regular[c], -1
		if singular[c] {
			number[c] = int32(p.Singular)
			p.Singular++
		}
	}
	if p.Singular > 0 && len(number) > 1 {
		p.Component = memory.Raw[int32](d.on, d.graph.N)
		parallel.Range(d.on, d.graph.N, func(lo, hi int) {
			for row := lo; row < hi; row++ {
				p.Component[row] = number[d.parts.Of[row]]
			}
		})
	}
	d.nullGroups = d.parts.Groups.Some(singular)
	return singular
}

// NullGroups returns the singular components across ranks, once Chain has found them.
func (d *Draft) NullGroups() comm.Groups { return d.nullGroups }

// firstRow returns the name of the first row, on any rank, for which a condition holds.
func (d *Draft) firstRow(holds func(row int) bool) (name string, found bool) {
	var own error
	for row := 0; row < d.rows() && own == nil; row++ {
		if holds(row) {
			own = text(d.rowName(row))
		}
	}
	if first := d.Ranks.Agree(own); first != nil {
		return first.Error(), true
	}
	return "", false
}

// A text is an error only so that ranks can agree on it.
type text string

func (t text) Error() string { return string(t) }

// rowName names a row by its unknown, or by the first of its shorted ones.
func (d *Draft) rowName(row int) string { return d.Names.Name(FirstUnknown(d.problem, row)) }

func (d *Draft) warnOfFloating(singular []bool) {
	if !d.anywhere(d.problem.Singular > 0) {
		return
	}
	first, _ := d.firstRow(func(row int) bool { return singular[d.parts.Of[row]] })
	sizes, count := d.totalOver(func(int) float64 { return 1 }), 0.0
	for _, c := range d.parts.Of[:d.rows()] {
		count += oneIf(singular[c]) / sizes[c]
	}
	if count = math.Round(d.Ranks.Sum(count)); count == 1 {
		d.Log.Warn("nothing is fixed in the component of %s; its values are given a mean of zero", first)
	} else {
		d.Log.Warn("nothing is fixed in %.0f components, the first being that of %s; each one's values are given a mean of zero", count, first)
	}
}
