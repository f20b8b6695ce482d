package system

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A component is taken for a Laplacian only if nothing else grounds it, and rounding is the only explanation of its
// row sums. A row that falls short cannot be a ground, so the shortfalls show which rounding there was: the finest of
// float64's, printing's and float32's that explains them all. That rounding must explain the other rows too, and the
// sums must not lean to the positive side, as a shift makes them.

// A verdict says how a component is taken.
type verdict int

const (
	undecided verdict = iota
	asGiven
	// laplacian is one within float64's own rounding, or by the user's word.
	laplacian
	// repaired is a Laplacian within some coarser rounding.
	repaired
)

// A rowSums has each row's miss: its excess, less the one with which it would sum to zero.
type rowSums struct {
	*Draft
	target, miss []float64
	verdicts     []verdict
}

func (d *Draft) newRowSums() *rowSums {
	s := &rowSums{Draft: d, target: d.laplacianExcess(), miss: d.excess, verdicts: make([]verdict, d.parts.count())}
	if s.target != nil {
		s.miss = zeros(d.on, d.graph.N)
		for row, e := range d.excess {
			s.miss[row] = e - s.target[row]
		}
	}
	return s
}

// findLaplacians makes the rows sum to zero in the components that are Laplacians.
func (d *Draft) findLaplacians() {
	if !d.anywhere(slices.ContainsFunc(d.own(d.excess), nonZero)) {
		return
	}
	s := d.newRowSums()
	switch d.Laplacian {
	case No:
		s.decide(d.anyOver(func(row int) bool { return s.miss[row] != 0 }), asGiven, laplacian)
	case Yes:
		s.decide(s.nearLaplacians(), laplacian, undecided)
		s.judge()
	default:
		s.judge()
	}
	s.balance()
}

// decide gives the undecided components one of two verdicts.
func (s *rowSums) decide(marked []bool, ifMarked, otherwise verdict) {
	for c, v := range s.verdicts {
		switch {
		case v != undecided:
		case marked[c]:
			s.verdicts[c] = ifMarked
		default:
			s.verdicts[c] = otherwise
		}
	}
}

func (s *rowSums) isUndecided() bool { return s.anywhere(slices.Contains(s.verdicts, undecided)) }

// judge tries each rounding in turn.
func (s *rowSums) judge() {
	const beyondAnyRounding = 0.05
	s.decide(s.anyOver(func(row int) bool {
		return s.anchored != nil && s.anchored[row] || math.Abs(s.miss[row]) > beyondAnyRounding*s.diagonal[row]
	}), asGiven, undecided)
	if !s.isUndecided() {
		return
	}
	allowance := s.doubleAllowance()
	s.try(allowance, laplacian)
	if !s.isUndecided() {
		return
	}
	digits := s.digits()
	isSingle := digits.Single && !digits.shortSingles
	addVectors(allowance, s.printedAllowance(s.rowFactors(), digits.shortWeights))
	if showsSingle := isSingle && digits.Digits >= singleDigits; digits.Digits > 0 && !showsSingle {
		s.try(allowance, repaired)
	}
	if isSingle {
		s.try(addVectors(allowance, s.singleAllowance()), repaired)
	}
	if !s.isUndecided() || !digits.shortWeights && !digits.shortSingles {
		return
	}
	// Weights that look exact may yet have been rounded, if the matrix has no definite reading.
	s.decide(s.mayBeDefinite(), asGiven, undecided)
	allowance = addVectors(s.doubleAllowance(), s.printedAllowance(s.rowFactors(), false))
	if digits.Single {
		addVectors(allowance, s.singleAllowance())
	}
	s.try(allowance, repaired)
}

// try decides the components whose shortfalls are all within an allowance.
func (s *rowSums) try(allowance []float64, ifExplained verdict) {
	share := func(row int) float64 {
		if s.miss[row] == 0 {
			return 0
		}
		return s.miss[row] / allowance[row]
	}
	over := s.mostOver(share)
	short := s.mostOver(func(row int) float64 { return -share(row) })
	digits, bias, tooCoarse := s.digits(), arithmeticBias, make([]bool, len(over))
	if ifExplained == repaired {
		bias, tooCoarse = 0, s.tooCoarseToTell()
	}
	shifted := s.shifted(share, bias)
	rows, sums := s.totalOver(func(int) float64 { return 1 }), s.totalOver(share)
	mayBeDefinite := s.mayBeDefinite()
	for c, v := range s.verdicts {
		// Printing need not show itself by a shortfall if it rounds about as little as float64 does, in each row or on the whole.
		printsFinely := digits.Digits >= nearlyAllDigits && short[c] > 0 || digits.Digits > 0 && sums[c] <= rows[c]
		switch {
		case v != undecided || short[c] > 1:
		case over[c] > 1 && (!mayBeDefinite[c] || ifExplained == laplacian && printsFinely):
		case over[c] > 1, shifted[c], tooCoarse[c]:
			s.verdicts[c] = asGiven
		case digits.exactSums && short[c] <= 0 && over[c] > 0:
			s.verdicts[c] = asGiven
		default:
			s.verdicts[c] = ifExplained
		}
	}
}

// shifted marks the components whose misses are positive on the whole, by more than rounding to nearest makes likely.
// bias is the share of their allowance by which the rounding may push all rows the same way.
func (s *rowSums) shifted(share func(row int) float64, bias float64) []bool {
	rows := s.totalOver(func(int) float64 { return 1 })
	sums := s.totalOver(share)
	squares := s.totalOver(func(row int) float64 { return share(row) * share(row) })
	bias = max(bias, s.digits().commonBias())
	shifted := make([]bool, len(rows))
	for c := range shifted {
		shifted[c] = sums[c] > shiftDeviations*math.Sqrt(squares[c])+bias*rows[c]
	}
	return shifted
}

// commonBias is the mean share of their allowance by which rows can miss because equal entries were rounded alike.
func (d digits) commonBias() float64 { return 2 * math.Sqrt(d.repeats) }

// tooCoarseToTell marks the small components in few digits that may be definite. Such rows can hide any shift.
func (s *rowSums) tooCoarseToTell() []bool {
	coarse := s.anyOver(func(row int) bool { return -s.miss[row] > mostShortfall*s.diagonal[row] })
	rows := s.totalOver(func(int) float64 { return 1 })
	for c, mayBeDefinite := range s.mayBeDefinite() {
		coarse[c] = coarse[c] && rows[c] < fewRows && mayBeDefinite
	}
	return coarse
}

// mayBeDefinite marks the components whose constant vector has some energy.
func (s *rowSums) mayBeDefinite() (marked []bool) {
	for _, energy := range s.totalOver(func(row int) float64 { return s.miss[row] }) {
		marked = append(marked, energy > 0)
	}
	return marked
}

// nearLaplacians marks the components whose rows nearly sum to zero, but for a small shift that all rows share.
func (s *rowSums) nearLaplacians() []bool {
	shift, trace := math.Inf(1), 0.0
	for row, miss := range s.own(s.miss) {
		shift = min(shift, miss)
		trace += s.diagonal[row]
	}
	shift = max(0, -s.Ranks.Max(-shift))
	if meanDiagonal := s.Ranks.Sum(trace) / s.Ranks.Sum(float64(s.rows())); shift > nearlyZero*meanDiagonal {
		shift = 0
	}
	allowance := s.printedAllowance(s.rowFactors(), false)
	near := s.anyOver(func(row int) bool {
		return math.Abs(s.miss[row]-shift) > nearlyZero*s.diagonal[row]+allowance[row]
	})
	for c, far := range near {
		near[c] = !far
	}
	return near
}

// balance makes the Laplacians' rows sum to zero.
func (s *rowSums) balance() {
	if !s.anywhere(slices.Contains(s.verdicts, laplacian) || slices.Contains(s.verdicts, repaired)) {
		return
	}
	rows := parallel.Sum(s.on, s.rows(), func(lo, hi int) (repairs int) {
		for row := lo; row < hi; row++ {
			v := s.verdicts[s.parts.Of[row]]
			if v != laplacian && v != repaired {
				continue
			}
			s.excess[row], s.low[row] = at(s.target, row), 0
			if s.skew != nil {
				s.skew[row] = 0
			}
			if v == repaired {
				repairs++
			}
		}
		return repairs
	})
	if rows := s.Ranks.Sum(float64(rows)); rows > 0 {
		s.repair("%.0f rows sum to zero within the rounding of their digits, and are taken for a Laplacian's; "+
			"--laplacian yes confirms that, and --laplacian no solves the matrix as given", rows)
	}
}

// repair records that bounds will be about another matrix than the user's.
func (d *Draft) repair(format string, args ...any) {
	d.problem.Repaired = true
	d.Log.Warn(format, args...)
}

// setRemainderAside moves to the remainder each excess that is no more than float64's rounding, where something else keeps
// the component from being singular. That spares the graph many faint edges to the ground, and every check still counts it,
// unless the user has said that such rows sum to zero.
func (d *Draft) setRemainderAside() {
	// No row has so many entries that float64 loses this share of their sum.
	const beyondRounding = 1e-6
	isFaint := func(row int) bool {
		return d.excess[row] != 0 && math.Abs(d.excess[row]) < beyondRounding*d.diagonal[row]
	}
	if !d.anywhere(slices.Contains(d.anyOver(isFaint), true)) {
		return
	}
	allowance, target := d.doubleAllowance(), d.laplacianExcess()
	regular := d.anyOver(func(row int) bool {
		return d.anchored != nil && d.anchored[row] || d.excess[row]-at(target, row) > allowance[row]
	})
	// A long row's excess is real if a shorter one, which cannot have lost as much, has one like it.
	negatedLeast := d.mostOver(func(row int) float64 {
		if d.excess[row] > allowance[row] {
			return -d.excess[row]
		}
		return math.Inf(-1)
	})
	d.remainder = zeros(d.on, d.graph.N)
	parallel.Range(d.on, d.rows(), func(lo, hi int) {
		for row := lo; row < hi; row++ {
			c, e := d.parts.Of[row], d.excess[row]
			if regular[c] && math.Abs(e) <= allowance[row] && e < -negatedLeast[c]/4 {
				d.remainder[row] = e
				d.excess[row], d.low[row] = 0, 0
			}
		}
	})
	if d.Laplacian == Yes {
		d.remainder = nil
	}
}

// NearLaplacian finds a component of a user's matrix that is not singular, though its rows nearly sum to zero, and names
// a row of it. Its lowest eigenvector is then all but constant, and a user may or may not mean to skip that.
func NearLaplacian(on *host.Host, c *format.Chain, names Namer) (row string, found bool) {
	p := c.Problem
	if p.Reading.Graph || p.Reading.Laplacian == No || p.Boundary != nil || p.Reading.Ground != 0 {
		return "", false
	}
	if !c.Levels[0].Graph.Ground && p.Shortfall == nil {
		return "", false
	}
	d := draftOf(on, c, Options{Names: names})
	s := d.newRowSums()
	near, entries := s.nearLaplacians(), graph.WholeDegrees(on, d.graph)
	return d.firstRow(func(row int) bool { return near[d.parts.Of[row]] && s.miss[row] != 0 && entries[row] > 0 })
}
