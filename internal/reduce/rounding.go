package reduce

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A rowJudge decides, for each component, how much of its rows' excess is rounding.
type rowJudge struct {
	*System
	on    *host.Host
	parts *components
	log   Log
	*diagonal
	// share and least are nil unless other processes have some of the rows.
	share *Share
	least func([]float64)
}

func (j *rowJudge) degree(u int) float64 { return j.parts.degree(u) }

// ulp is a unit in the last place of a row's weighted degree, in float64.
func (j *rowJudge) ulp(u int) float64 { return 0x1p-52 * (j.Diagonal[u] - j.excess[u]) }

// usualUlps is what adding up a row may be expected to lose. At worst it loses one for each entry.
func usualUlps(degree float64) float64 { return 4 + 2*math.Sqrt(degree) }

// A rowClass compares a row's excess with what adding the row up can lose. It is unusual beyond what that is expected to.
type rowClass struct{ rounding, unusual bool }

// classes takes sums for exact if the weights have so few digits.
func (j *rowJudge) classes(exactSums bool) []rowClass {
	classes, degrees := memory.Raw[rowClass](j.on, len(j.excess)), j.parts.degrees()
	parallel.Range(j.on, len(classes), func(lo, hi int) {
		for u := lo; u < hi; u++ {
			size, ulp, degree := math.Abs(j.excess[u]), j.ulp(u), float64(degrees[u])
			most := degree
			if exactSums && j.excess[u] > 0 {
				most = min(4, degree)
			}
			classes[u] = rowClass{size <= most*ulp, size > 4*ulp && size > usualUlps(degree)*ulp}
		}
	})
	return classes
}

// takeRemainder moves to the remainder each excess that the row's sum in float64 might have lost. That is all
// of a Laplacian's. Elsewhere an excess is real if another row, which cannot have lost as much, has one like it.
func (j *rowJudge) takeRemainder() {
	if !j.anywhere(slices.ContainsFunc(j.excess, nonZero)) {
		return
	}
	weights := j.weights()
	classes := j.classes(weights.Short && weights.Most <= weights.Least*0x1p12)
	// Equal weights round alike, so only unequal ones make an unusual excess in every row a shift.
	leastReal, shifted := slices.Repeat([]float64{math.Inf(1)}, j.parts.count()), slices.Repeat([]bool{weights.Least < weights.Most}, j.parts.count())
	for u, class := range classes {
		i, e := j.parts.of(u), j.excess[u]
		if shifted[i] = shifted[i] && class.unusual && e > 0; !class.rounding && e > 0 {
			leastReal[i] = min(leastReal[i], e)
		}
	}
	j.completeShifts(leastReal, shifted)
	remainder := memory.Raw[float64](j.on, len(j.excess))
	unusual := parallel.Sum(j.on, len(classes), func(lo, hi int) (unusual int) {
		for u := lo; u < hi; u++ {
			i, e := j.parts.of(u), j.excess[u]
			if remainder[u] = 0; shifted[i] || e >= leastReal[i]/4 || !classes[u].rounding {
				continue
			} else if classes[u].unusual && math.IsInf(leastReal[i], 1) {
				unusual++
			}
			j.excess[u], remainder[u] = 0, e
		}
		return unusual
	})
	if slices.ContainsFunc(remainder, nonZero) {
		j.remainder = remainder
	}
	if unusual = j.inAll(unusual); unusual > 0 {
		j.log.Notice("%d long rows miss a sum of zero by no more than adding them up in float64 can, and are taken for a Laplacian's", unusual)
	}
}

// printing is the most by which printed digits can miss a row's sum.
func (j *rowJudge) printing(u int) float64 {
	return max(2*j.Rounding.Relative*(j.Diagonal[u]+max(0, -j.excess[u])), j.Rounding.Absolute*(j.degree(u)+1))
}

// A verdict says which roundings would explain the sums of all a component's rows.
type verdict struct {
	// short and over say that some row has a deficit, and that some has an excess.
	short, over bool
	// gross says that some row's sum is far from zero, whatever its digits.
	gross bool
	// These say that some row's sum is beyond the reach of float64, of the printed digits, and of float32.
	beyondDouble, beyondPrinting, beyondSingle bool
}

// forgiveDigits makes the rows sum to zero in each component that has a deficit, and that is a Laplacian but for its
// few digits. Its weights may have either sign, as cotangents do.
func (j *rowJudge) forgiveDigits() {
	if !j.anywhere(slices.ContainsFunc(j.excess, nonZero)) {
		return
	}
	targets := [][]float64{nil}
	if slices.ContainsFunc(j.excess, negative) && slices.Contains(j.parts.frustrated, true) {
		targets = append(targets, cancellingExcess(j.on, j.Graph))
	}
	forgiven, suspect, single, cause := 0, 0, j.hasSingleDigits(), "their printed digits"
	for _, target := range targets {
		verdicts := j.verdicts(target)
		for u := range j.excess {
			switch v := verdicts[j.parts.of(u)]; {
			case !v.short && v.over && !v.gross && !v.beyondPrinting && target == nil:
				suspect++
			case v.short && (!v.beyondPrinting || single && !v.beyondSingle):
				if j.excess[u] = at(target, u); j.remainder != nil {
					j.remainder[u] = 0
				}
				if v.beyondPrinting {
					cause = "float32"
				}
				if v.beyondDouble {
					forgiven++
				}
			}
		}
	}
	j.announce(j.inAll(forgiven), j.inAll(suspect), cause)
}

func (j *rowJudge) announce(forgiven, suspect int, cause string) {
	if forgiven == j.inAll(len(j.excess)) {
		j.log.Notice("the rows sum to zero within the rounding of %s, so the matrix is taken for a Laplacian", cause)
	} else if forgiven > 0 {
		j.log.Notice("%d rows, in components of their own, sum to zero within the rounding of %s, and are taken for a Laplacian", forgiven, cause)
	}
	if suspect > 0 {
		j.log.Notice("%d rows sum to zero within the rounding of their printed digits, but none falls short, so their excess is taken as real; "+
			"if a Laplacian is meant, give its edges alone, or more digits", suspect)
	}
}

// verdicts compares each row's excess with a target, which is nil for zeros.
func (j *rowJudge) verdicts(target []float64) []verdict {
	verdicts := make([]verdict, j.parts.count())
	for u, e := range j.excess {
		v, miss := &verdicts[j.parts.of(u)], math.Abs(e-at(target, u))
		if v.short, v.over = v.short || e < 0, v.over || e > 0; miss == 0 || v.beyondPrinting && v.beyondSingle {
			continue
		}
		double, gross := 2*j.degree(u)*j.ulp(u), miss > mostDeficit*j.Diagonal[u]
		v.gross, gross = v.gross || gross, gross && e < at(target, u)
		v.beyondDouble = v.beyondDouble || miss > double || target == nil
		v.beyondPrinting = v.beyondPrinting || gross || miss > j.printing(u) && (target == nil || miss > double)
		v.beyondSingle = v.beyondSingle || gross || miss > j.printing(u)+usualUlps(j.degree(u))*0x1p28*j.ulp(u)
	}
	return j.completeVerdicts(verdicts)
}

// hasSingleDigits reports whether each entry is a float32, but for its printing.
func (j *rowJudge) hasSingleDigits() bool {
	isDouble := func(a float64) bool {
		return !(math.Abs(float64(float32(a))-a) <= max(j.Rounding.Relative*math.Abs(a), j.Rounding.Absolute))
	}
	return !j.anywhere(slices.ContainsFunc(j.Diagonal, isDouble) || slices.ContainsFunc(j.Graph.Weight, isDouble) || j.cutHas(isDouble))
}

// at reads a vector that is nil for zeros.
func at(x []float64, i int) float64 {
	if x == nil {
		return 0
	}
	return x[i]
}
