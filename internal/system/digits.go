package system

import (
	"math"
	"slices"
	"sync"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/sparse"
)

// digits says which roundings a matrix's entries can have been through, judging by the file and by the numbers themselves.
type digits struct {
	// Rounding is the zero value unless printing may have rounded the numbers. Its Single is for any sign of float32.
	sparse.Rounding
	// shortWeights says that no entry off the diagonal needs all the printed digits, so that those are exact.
	shortWeights bool
	// shortSingles says the same of float32's digits.
	shortSingles bool
	// exactSums says that float64 adds the rows up without rounding.
	exactSums bool
	// repeats is the chance that two entries off the diagonal are equal, and so were rounded alike.
	repeats float64
}

// surveyOnce puts off a survey of m's numbers, which most matrices never need.
func (d *Draft) surveyOnce(m *sparse.Matrix) func() digits {
	g, lower, diagonal := new(*m.Graph), m.Lower, m.Diagonal
	rounding := m.Rounding
	return sync.OnceValue(func() digits { return d.survey(g, lower, diagonal, rounding) })
}

func (d *Draft) survey(g *graph.Graph, lower, diagonal []float64, r sparse.Rounding) digits {
	fails := func(values []float64, holds func(float64) bool) bool {
		return slices.ContainsFunc(values, func(a float64) bool { return !holds(a) })
	}
	everyDiagonal := func(holds func(float64) bool) bool { return !d.anywhere(fails(diagonal, holds)) }
	everyWeight := func(holds func(float64) bool) bool {
		hasFailed := fails(lower, holds)
		for b := range graph.Bands(d.on, g) {
			if hasFailed = hasFailed || fails(b.Weight, holds); hasFailed {
				break
			}
		}
		return !d.anywhere(hasFailed)
	}
	largest := 0.0
	for _, a := range diagonal {
		largest = max(largest, math.Abs(a))
	}
	largest = d.Ranks.Max(largest)
	addsUpExactly := func(mantissaBits int) bool {
		const spareBits = 4 // Without some, a few rounded weights would pass by chance.
		_, exponent := math.Frexp(largest)
		return everyWeight(func(w float64) bool { return isWhole(math.Ldexp(w, mantissaBits-spareBits-exponent)) })
	}
	found := digits{exactSums: addsUpExactly(53), repeats: d.Ranks.Max(chanceOfRepeat(g))}

	// Numbers that are too large for their format to reach the units are whole by rounding.
	isTens := func(a float64) bool { return isWhole(a / 10) }
	showsUnits := r.LastPlace(largest) <= 1 || !everyDiagonal(isTens)
	if showsUnits && (!r.Single || largest <= 1<<24) && everyWeight(isWhole) && everyDiagonal(isWhole) {
		return found
	}
	if r.Digits >= fewestDigits {
		found.Digits, found.Place = r.Digits, r.Place
		found.shortWeights = everyWeight(func(w float64) bool { return endsInZeros(w, r.LastPlace(w)) })
	}
	isSingle := func(a float64) bool { return isPrintedSingle(a, r.LastPlace(a)) }
	found.Single = r.Single || everyWeight(isSingle) && everyDiagonal(isSingle)
	found.shortSingles = found.Single && (found.shortWeights || addsUpExactly(24))
	return found
}

func isWhole(a float64) bool { return a == math.Trunc(a) }

// endsInZeros reports whether a number's last two printed digits are zeros.
func endsInZeros(a, lastPlace float64) bool {
	const mostDigits = 1e13 // Beyond so many, the quotient's own rounding hides them.
	hundreds := math.Abs(a) / (100 * lastPlace)
	return a == 0 || hundreds < mostDigits && math.Abs(hundreds-math.Round(hundreds)) < 0.005
}

// isPrintedSingle reports whether a number is a float32 but for its printing, which may have stopped before the file's last place.
func isPrintedSingle(a, lastPlace float64) bool {
	const mostUnprinted = 4
	off := math.Abs(float64(float32(a)) - a)
	for range mostUnprinted {
		if off <= lastPlace*0.5001 { // A tie may be a hair above a half.
			return true
		}
		lastPlace *= 10
		if tens := a / lastPlace; !(math.Abs(tens-math.Round(tens)) < 0.05) {
			break
		}
	}
	return off <= 0
}

// chanceOfRepeat estimates the chance that two of g's weights have the same magnitude, from a sample.
func chanceOfRepeat(g *graph.Graph) float64 {
	const most = 509
	samples := min(most, g.Edges())
	seen, pairs := map[float64]int{}, 0
	for i := range samples {
		_, weight := graph.EdgeAt(g, i*g.Edges()/samples)
		value := math.Abs(weight)
		pairs += seen[value]
		seen[value]++
	}
	return float64(pairs) / float64(max(1, samples*(samples-1)/2))
}

// usualUlps is what adding up a row with so many entries may be expected to lose, in units of the diagonal's last place.
func usualUlps(entries float64) float64 { return 4 + 2*math.Sqrt(entries) }

// doubleAllowance returns the most that assembling each row in float64 can leave in its sum.
func (d *Draft) doubleAllowance() []float64 {
	return d.allowanceOf(func(entries float64) float64 { return (4 + 2*entries) * 0x1p-52 })
}

// singleAllowance returns what assembling each row in float32 may be expected to leave.
func (d *Draft) singleAllowance() []float64 {
	return d.allowanceOf(func(entries float64) float64 { return usualUlps(entries) * 0x1p-23 })
}

// allowanceOf takes a row's allowance as a share of its diagonal, given its number of other entries.
func (d *Draft) allowanceOf(share func(entries float64) float64) []float64 {
	entries, allowance := graph.WholeDegrees(d.on, d.graph), zeros(d.on, d.graph.N)
	parallel.Range(d.on, d.rows(), func(lo, hi int) {
		for row := lo; row < hi; row++ {
			allowance[row] = share(float64(entries[row])) * d.diagonal[row]
		}
	})
	return allowance
}

// printedAllowance returns the most by which the printed digits can miss each row's sum: half a last place for each entry.
// factors are those by which the user's rows were divided, or nil. With exactWeights only the diagonal counts.
func (d *Draft) printedAllowance(factors []float64, exactWeights bool) []float64 {
	digits, g := d.digits(), d.graph
	allowance := zeros(d.on, g.N)
	if digits.Digits == 0 {
		return allowance
	}
	add := func(row int, entry float64) {
		factor := 1.0
		if factors != nil {
			factor = math.Abs(factors[row])
		}
		allowance[row] += digits.LastPlace(entry*factor) / factor / 2
	}
	for row, entry := range d.diagonal {
		add(row, entry)
	}
	if !exactWeights {
		graph.EachEdge(d.on, g, func(u, v int, w float64) {
			add(u, w)
			add(v, w)
		})
	}
	return allowance
}

func addVectors(sum, more []float64) []float64 {
	for i, x := range more {
		sum[i] += x
	}
	return sum
}
