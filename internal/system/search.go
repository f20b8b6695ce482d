package system

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A Search looks for positive factors z that make Z·A·Z diagonally dominant, for Z = diag(z). The rows of that
// matrix sum to z∘Az, so for a definite A with no positive entry off its diagonal, a rough solution of Az = 1 will do.
// A singular one, such as a normalized Laplacian, needs its null vector, and is then a plain Laplacian.
//
// While a component may be singular, the search is inverse iteration. So that each step is well conditioned, one row,
// the pin, is tied to the ground. Once it is known not to be, a step only raises the factors round the rows that fall short,
// which keeps them as even as they can be. The search makes each step's system, and its caller solves it:
//
//	for search.Next() {
//		search.Took(solve(search.Pinned, search.Columns))
//	}
type Search struct {
	// Pinned is a system, and Columns its right-hand sides, which the caller replaces by solutions.
	// Their residuals matter in proportion to RowWeights.
	Pinned     *format.Chain
	Columns    [][]float64
	RowWeights []float64

	*Draft
	quests []quest
	z      []float64
	// sums has the row sums of the scaled matrix, and isPin marks the pins.
	sums  []float64
	isPin []bool
	// double is each row's allowance for float64's rounding, as a share of its diagonal.
	double []float64
	// least is the smallest magnitude of any weight.
	least float64
	// isForProofs says that the result goes straight to a solver, so that the user need not know of it.
	isForProofs bool
}

// NewSearch returns the search for the components that fall far short, or may be singular.
func (d *Draft) NewSearch() *Search {
	if !d.FallsShort() {
		return &Search{Draft: d}
	}
	shortest := d.mostOver(d.shortfallShare)
	quests := make([]quest, len(shortest))
	for c, share := range shortest {
		quests[c].wantsDominant = share > mostShortfall && !notFinite(share)
	}
	d.findSingularCandidates(quests)
	return d.newSearch(quests)
}

// Nearly returns the search that makes a chain's first graph dominant, if it falls short only by a little, or else nil.
// It does not change c, and its Chain method gives the result.
func Nearly(on *host.Host, c *format.Chain, o Options) *Search {
	p := c.Problem
	if p.Scaling != nil && p.Scaling.Columns != nil {
		return nil
	}
	d := draftOf(on, c, o)
	shortest := d.mostOver(d.shortfallShare)
	if d.anywhere(slices.ContainsFunc(shortest, func(share float64) bool { return share > mostShortfall })) {
		return nil
	}
	quests := make([]quest, len(shortest))
	for c, share := range shortest {
		quests[c].wantsDominant = share > 0
	}
	s := d.newSearch(quests)
	s.isForProofs = true
	return s
}

func (d *Draft) newSearch(quests []quest) *Search {
	s := &Search{Draft: d, quests: quests}
	// Where entries count as negative, the constant vector must have some energy. Most stiffness matrices fail that.
	energy := d.totalOver(func(row int) float64 { return d.excess[row] })
	for c := range quests {
		q := &quests[c]
		q.wantsDominant = q.wantsDominant && (energy[c] > 0 || !d.parts.Frustrated[c])
		if q.wantsDominant || q.mayBeSingular {
			q.state = searching
		}
	}
	if !s.isSearching() {
		return s
	}
	s.double = d.doubleAllowance()
	for row, diagonal := range d.own(d.diagonal) {
		s.double[row] /= diagonal
	}
	s.indefinite = make([]bool, len(quests))
	s.least = -d.Ranks.Max(-graph.Survey(d.on, d.graph).Least)
	s.choosePins()
	s.z = make([]float64, d.graph.N)
	s.start(slices.Repeat([]bool{true}, len(quests)))
	return s
}

func (s *Search) isSearching() bool {
	return s.anywhere(slices.ContainsFunc(s.quests, func(q quest) bool { return q.state == searching }))
}

func (s *Search) questOf(row int) *quest { return &s.quests[s.parts.Of[row]] }

// choosePins takes the first of the longest rows of each component.
func (s *Search) choosePins() {
	entries := graph.WholeDegrees(s.on, s.graph)
	length := func(row int) float64 { return float64(entries[row]) }
	longest := s.mostOver(length)
	claims := slices.Repeat([]float64{math.Inf(-1)}, len(longest))
	first := slices.Repeat([]int{-1}, len(longest))
	for row, c := range s.parts.Of[:s.rows()] {
		if first[c] < 0 && length(row) == longest[c] {
			first[c], claims[c] = row, -float64(s.Ranks.Rank())
		}
	}
	s.parts.Groups.Maxima(claims)
	s.isPin = make([]bool, s.graph.N)
	for c, row := range first {
		if row >= 0 && claims[c] == -float64(s.Ranks.Rank()) {
			s.isPin[row] = true
		}
	}
}

// start gives the marked components their first factors, and lets those settle among their neighbours by Jacobi's iteration.
// A null vector starts from the factors that give a unit diagonal, and any other scaling from ones.
// A component that is nearly dominant, or keeps its signs, stays at ones.
func (s *Search) start(marked []bool) {
	shortest := s.mostOver(s.shortfallShare)
	moves := make([]bool, s.rows())
	for row, c := range s.parts.Of[:s.rows()] {
		q := s.quests[c]
		moves[row] = marked[c] && q.state == searching && !q.signed && shortest[c] > mostShortfall
		if moves[row] && q.mayBeSingular {
			s.z[row] = 1 / math.Sqrt(s.diagonal[row])
		} else if marked[c] {
			s.z[row] = 1
		}
	}
	if s.anywhere(slices.Contains(moves, true)) {
		for range searchSweeps {
			s.sweep(moves)
		}
	}
}

// sweep moves some factors towards those that would make their rows sum to zero.
func (s *Search) sweep(moves []bool) {
	const farOff = 100
	s.Ranks.Refresh(s.z)
	g, around := s.graph, zeros(s.on, s.graph.N)
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			around[u] += math.Abs(weight[k]) * s.z[v]
			around[v] += math.Abs(weight[k]) * s.z[u]
		}
	}
	for row, z := range s.own(s.z) {
		balanced := around[row] / s.diagonal[row]
		damped := (z + 2*balanced) / 3
		switch {
		case !moves[row]:
		case !s.questOf(row).mayBeSingular:
			s.z[row] = max(z, damped)
		case balanced < z/farOff: // An outlier, which damping would take many sweeps to bring down.
			s.z[row] = balanced
		default:
			s.z[row] = damped
		}
	}
}

// Next reports whether there is a system to solve. If not, it has scaled the draft as far as it could.
func (s *Search) Next() bool {
	if s.z == nil {
		return false
	}
	for s.review() {
	}
	if !s.isSearching() {
		s.apply()
		s.z = nil
		return false
	}
	s.pin()
	return true
}

// normalize makes the largest factor of each component 1, and gives the ghosts theirs.
func (s *Search) normalize() {
	largest := s.mostOver(func(row int) float64 { return s.z[row] })
	for row, c := range s.parts.Of[:s.rows()] {
		s.z[row] /= largest[c]
	}
	s.Ranks.Refresh(s.z)
}

// weightOf returns that of edge k, from u, as the component's quest counts it.
func (s *Search) weightOf(k, u int) float64 {
	if s.questOf(u).signed {
		return s.graph.Weight[k]
	}
	return math.Abs(s.graph.Weight[k])
}

// sumRows finds z∘Az, to the last digit however much cancels.
func (s *Search) sumRows() {
	sums := memory.Make[dd.Sum](s.on, s.graph.N)
	eachEdge(s.graph, func(k, u, v int) {
		w, size := s.weightOf(k, u), math.Abs(s.graph.Weight[k])
		sums[u] = sums[u].PlusProduct(size, s.z[u]).PlusProduct(-w, s.z[v])
		sums[v] = sums[v].PlusProduct(size, s.z[v]).PlusProduct(-w, s.z[u])
	})
	s.sums = zeros(s.on, s.graph.N)
	for row, z := range s.own(s.z) {
		s.sums[row] = z * sums[row].PlusProduct(s.excess[row], z).PlusProduct(at(s.remainder, row), z).Value()
	}
}

func (s *Search) scaledDiagonal(row int) float64 { return s.z[row] * s.diagonal[row] * s.z[row] }

func (s *Search) examine() []findings {
	lowest := s.totalOver(func(row int) float64 { return s.sums[row] })
	for c, trace := range s.totalOver(s.scaledDiagonal) {
		lowest[c] /= trace
	}
	share := func(row int) float64 { return s.sums[row] / s.scaledDiagonal(row) }
	negatedLeast := s.mostOver(func(row int) float64 { return -s.z[row] })
	short := s.anyOver(func(row int) bool { return s.sums[row] < 0 })
	uneven := s.anyOver(func(row int) bool { return math.Abs(share(row)-lowest[s.parts.Of[row]]) > s.double[row]/2 })
	beyondDouble := s.anyOver(func(row int) bool { return math.Abs(share(row)) > s.double[row] })
	found := make([]findings, len(lowest))
	for c := range found {
		found[c] = findings{lowest[c], -negatedLeast[c], short[c], uneven[c], beyondDouble[c]}
	}
	return found
}

// review ends the quests that have found a scaling, or will find none. It reports whether any has started afresh.
func (s *Search) review() bool {
	s.normalize()
	s.sumRows()
	afresh := make([]bool, len(s.quests))
	for c, found := range s.examine() {
		q := &s.quests[c]
		switch {
		case q.state != searching:
		case q.mayBeSingular:
			afresh[c] = q.reviewAsSingular(found)
		default:
			q.reviewAsDefinite(found)
		}
		if underflows := !(found.least*s.least*found.least > 0x1p-1000); underflows && !afresh[c] {
			q.state = unscaled
		}
		isOwnQuotient := q.signed || !s.parts.Frustrated[c]
		if isOwnQuotient && found.lowest < -max(q.mostNoise, mirrorArithmetic) {
			s.indefinite[c] = true
		}
	}
	if !s.anywhere(slices.Contains(afresh, true)) {
		return false
	}
	s.start(afresh)
	return true
}

// pin makes the next system. That is the scaled matrix S, with the pins' diagonal entries doubled where a component may be
// singular. Its right-hand sides are then S's row sums, less the share of the diagonal that they have on average, and that
// diagonal. Elsewhere the first is what the rows lack, and some to spare, negated.
// Each component is divided by its pin's diagonal entry, and each that is not searched becomes the identity.
func (s *Search) pin() {
	units := s.totalOver(func(row int) float64 { return oneIf(s.isPin[row]) * s.scaledDiagonal(row) })
	weight := zeros(s.on, s.graph.Edges())
	eachEdge(s.graph, func(k, u, v int) {
		if s.questOf(u).state == searching {
			weight[k] = s.weightOf(k, u) * (s.z[u] * s.z[v]) / units[s.parts.Of[u]]
		}
	})
	g := graph.Reweighted(s.on, s.graph, weight)
	excess := s.cancelling(g)
	lacks := func(row int) float64 { return max(0, -s.sums[row]) / s.scaledDiagonal(row) }
	allLack, rows := s.totalOver(lacks), s.totalOver(func(int) float64 { return 1 })
	first, second := zeros(s.on, g.N), zeros(s.on, g.N)
	s.RowWeights = slices.Repeat([]float64{1}, g.N)
	for row, c := range s.parts.Of[:s.rows()] {
		q, sum, diagonal := s.quests[c], s.sums[row]/units[c], s.scaledDiagonal(row)/units[c]
		switch {
		case q.state != searching:
			excess[row] = 1
			continue
		case q.mayBeSingular:
			// Rounding may have left the lowest eigenvalue below zero. A shift to the quotient then keeps the iteration quick.
			excess[row] += oneIf(s.isPin[row]) - min(q.lowest, 0)*diagonal
			first[row], second[row] = sum-q.lowest*diagonal, diagonal
		default:
			first[row] = -diagonal * (2*lacks(row) + allLack[c]/rows[c] + s.double[row])
		}
		excess[row] += sum
		s.RowWeights[row] = 1 / diagonal
	}
	problem := &format.Problem{Unknowns: g.N}
	g, problem.Shortfall = s.grounded(g, excess)
	s.Pinned = &format.Chain{Problem: problem, Levels: []format.Level{{Graph: g}}}
	s.Columns = [][]float64{first, second}
}

// Took takes the outcome of a solve, and multiplies the factors by t = 1 - h + μy, for the solutions h and y.
// If μ is h/y at the pin, then the shifted S takes t to a multiple of its diagonal: a step of inverse iteration. Without a pin, μ is zero.
func (s *Search) Took(solved bool) {
	const leastChange = 1e-3 // A rough solve may overshoot zero.
	h, y := s.Columns[0], s.Columns[1]
	atPin := func(x []float64) []float64 {
		return s.totalOver(func(row int) float64 { return oneIf(s.isPin[row]) * x[row] })
	}
	hPin, yPin := atPin(h), atPin(y)
	mu := make([]float64, len(s.quests))
	for c := range s.quests {
		q := &s.quests[c]
		if q.mayBeSingular {
			mu[c] = hPin[c] / yPin[c]
		}
		if q.state == searching && (!solved || notFinite(mu[c])) {
			q.state = unscaled
		}
		q.rounds++
		q.solved = true
	}
	for row, c := range s.parts.Of[:s.rows()] {
		if s.quests[c].state == searching {
			s.z[row] *= max(leastChange, 1-h[row]+mu[c]*y[row])
		}
	}
	s.Pinned, s.Columns, s.RowWeights = nil, nil, nil
}
