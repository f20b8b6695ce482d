package linsys

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

// A printed is a connected system as a user's program would assemble it, and then write it to a file.
type printed struct {
	dice
	n int
	// rows has the entries: first as they were meant, and after print as the file has them.
	rows []map[int]float64
	b    []float64
	// singular says that the matrix was meant to be. ground has what was added to a Laplacian's diagonal, or is nil.
	singular, held, whole, compensate bool
	ground                            []float64
	// rounding is the most by which the file's digits can have changed an entry of some size.
	rounding func(size float64) float64
	text     string
}

func (s *printed) add(u, v int, value float64) { s.rows[u][v] += value }

func (s *printed) sorted(u int) []int { return slices.Sorted(maps.Keys(s.rows[u])) }

func (s *printed) update(change func(u, v int, value float64) float64) {
	for u, row := range s.rows {
		for _, v := range s.sorted(u) {
			row[v] = change(u, v, row[v])
		}
	}
}

// addLaplacian adds that of a narrow mesh.
func (s *printed) addLaplacian() {
	scale, span := s.decades(-4, 8), 4*s.Float64()
	weight := func() float64 { return scale * s.decades(0, span) }
	switch {
	case s.whole:
		most := int(s.decades(0, 7))
		weight = func() float64 { return float64(1 + s.IntN(most)) }
	case s.has("equal weights", 0.2):
		weight = func() float64 { return scale }
	case s.has("few weights", 0.2):
		weight = func() float64 { return scale / float64(1+s.IntN(7)) }
	}
	width := 1 + s.IntN(4)
	for u := range s.n {
		for back := 1; back <= min(u, width); back++ {
			if back == 1 || back == width || s.IntN(3) == 0 {
				w, v := weight(), u-back
				s.add(u, u, w)
				s.add(v, v, w)
				s.add(u, v, -w)
				s.add(v, u, -w)
			}
		}
	}
	s.singular = true
}

// addGround adds a shift or a few grounds, of any size beside the diagonal.
func (s *printed) addGround() {
	s.ground, s.singular = make([]float64, s.n), false
	share := s.decades(-15, -1)
	switch {
	case s.has("one ground", 0.3):
		u := s.IntN(s.n)
		s.ground[u] = share * s.rows[u][u]
	case s.has("reaction", 0.4):
		for u := range s.n {
			s.ground[u] = share * s.rows[u][u]
		}
	default:
		s.ground = slices.Repeat([]float64{share * s.rows[0][0]}, s.n)
	}
	for u := range s.n {
		if s.whole {
			s.ground[u] = math.Ceil(s.ground[u])
		}
		s.add(u, u, s.ground[u])
	}
	if s.whole && s.n > 2 && s.has("one short row", 0.5) {
		s.add(0, 0, 3)
		s.add(s.n-1, s.n-1, -1-s.ground[s.n-1])
	}
}

// addStiffness adds a definite matrix that is far from dominant: DᵀD for some differences D, and a shift or clamps.
func (s *printed) addStiffness() {
	stencil := [][]float64{{1, -2, 1}, {1, -3, 3, -1}, {2, 1, -3}, {1, 1, 1}}[s.IntN(4)]
	stiffness, rough := math.Round(s.decades(0, 8)), !s.whole && s.has("rough", 0.5)
	for first := 0; first+len(stencil) <= s.n; first++ {
		w := stiffness
		if rough {
			w *= s.decades(0, 2)
		}
		for i, a := range stencil {
			for j, c := range stencil {
				s.add(first+i, first+j, w*a*c)
			}
		}
	}
	clamped := s.has("clamped", 0.3) && s.n >= len(stencil)
	for u := range s.n {
		if !clamped {
			s.add(u, u, 1)
			s.ground = append(s.ground, 1)
		} else if u < len(stencil) {
			s.add(u, u, stiffness)
		}
	}
	s.compensate = true
}

// normalize turns a Laplacian into I - αW, for W = D^-left·(its weights)·D^-right.
func (s *printed) normalize(alpha, left, right float64) {
	var degrees []float64
	for u, row := range s.rows {
		degrees = append(degrees, row[u])
	}
	s.update(func(u, v int, value float64) float64 {
		if u == v {
			return 1
		}
		return alpha * value / (math.Pow(degrees[u], left) * math.Pow(degrees[v], right))
	})
	s.singular = alpha == 1
}

// hold replaces some rows by Dirichlet's, or adds penalties to them.
func (s *printed) hold() {
	penalty := s.has("penalties", 0.4)
	for range 1 + s.IntN(2) {
		u := []int{0, s.n - 1, s.IntN(s.n)}[s.IntN(3)]
		if penalty {
			s.rows[u][u] = math.Ceil(min(1e35, s.rows[u][u]*s.decades(4, 20)))
			s.b[u] = s.rows[u][u] * s.NormFloat64()
		} else {
			s.rows[u], s.b[u] = map[int]float64{u: 1}, s.NormFloat64()
		}
	}
	s.singular, s.held = false, true
}

func (s *printed) assemble() {
	s.whole = s.has("whole numbers", 0.15)
	if s.has("stiffness", 0.2) {
		s.addStiffness()
		return
	}
	s.addLaplacian()
	switch {
	case !s.whole && s.has("normalized", 0.25):
		alpha, left := []float64{1, 1, 0.85, 1 - s.decades(-4, -1)}[s.IntN(4)], float64(s.IntN(3))/2
		s.traits = append(s.traits, fmt.Sprint("α ", alpha, " left ", left))
		s.normalize(alpha, left, 1-left)
	case s.has("grounded", 0.6):
		s.addGround()
	}
	if !s.whole && s.has("scaled rows", 0.1) {
		factors := make([]float64, s.n)
		for u := range factors {
			factors[u] = s.decades(-2, 2)
		}
		s.update(func(u, _ int, value float64) float64 { return value * factors[u] })
		for u := range s.ground {
			s.ground[u] *= factors[u]
		}
	}
}

// print rounds the entries as some format would, and writes the file.
func (s *printed) print() {
	digits, verb := 3+s.IntN(15), "ge"[s.IntN(2)]
	bits := 64
	switch {
	case s.whole:
		digits, verb = 0, 'f'
		if s.has("shortest", 0.5) {
			digits, verb = -1, 'e'
		}
	case s.has("float32", 0.1):
		digits, bits = []int{-1, 17}[s.IntN(2)], 32
	case s.has("all digits", 0.15):
		digits = 17
		if s.has("last bits", 0.5) {
			s.update(func(_, _ int, value float64) float64 { return value * (1 + 0x1p-52*float64(s.IntN(3)-1)) })
		}
	}
	s.traits = append(s.traits, fmt.Sprintf("%%.%d%c", digits, verb))
	s.rounding = func(size float64) float64 {
		relative := 0x1p-50
		if bits == 32 {
			relative += 0x1p-22
		} else if digits > 0 {
			relative += 5 * math.Pow10(-digits)
		}
		return relative * math.Abs(size)
	}
	var lines []string
	s.update(func(u, v int, value float64) float64 {
		precision := digits
		if verb == 'e' && digits > 0 {
			precision--
		}
		word := strconv.FormatFloat(value, verb, precision, bits)
		lines = append(lines, fmt.Sprintf("%d %d %s\n", u+1, v+1, word))
		return must(strconv.ParseFloat(word, 64))
	})
	s.text = fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n%s", s.n, s.n, len(lines), strings.Join(lines, ""))
}

func newPrinted(seed int) *printed {
	s := &printed{dice: dice{Rand: rand.New(rand.NewPCG(uint64(seed), 2))}}
	s.n = 2 + int(s.decades(0, 2))
	if s.has("large", 0.1) {
		s.n = policy.DirectSize + 20 + s.IntN(200)
	}
	for range s.n {
		s.rows, s.b = append(s.rows, map[int]float64{}), append(s.b, 0)
	}
	s.assemble()
	if s.has("point source", 0.3) {
		s.b[s.IntN(s.n)] = s.rows[0][0]
	} else {
		for u := range s.b {
			s.b[u] = s.rows[u][u] * s.NormFloat64()
		}
	}
	if s.has("held", 0.3) {
		s.hold()
	}
	s.print()
	return s
}

func (s *printed) exactMatrix() bigRows {
	a := newBigRows(s.n)
	for u, row := range s.rows {
		for v, value := range row {
			a[u][v] = bigOf(value)
		}
	}
	return a
}

// allowance is the most by which rounding can have changed a row's sum.
func (s *printed) allowance(u int) (sum float64) {
	for _, value := range s.rows[u] {
		sum += s.rounding(value) + 0x1p-50*float64(len(s.rows[u]))*math.Abs(value)
	}
	return sum
}

// showsGround reports whether the file shows that the matrix is not singular: in one row, or on the whole.
func (s *printed) showsGround() bool {
	if _, least := s.exactMatrix().solve(bigVectorOf(s.b)); math.Abs(least) < 1e-60 {
		return false
	}
	if s.held || s.whole || s.ground == nil {
		return !s.singular && s.rounding(1) < 1e-6 || s.held || s.whole && !s.singular
	}
	total := 0.0
	for u, ground := range s.ground {
		if ground > 3*s.allowance(u) {
			return true
		}
		total += ground / s.allowance(u)
	}
	isVaried := !slices.Contains(s.traits, "equal weights") && !slices.Contains(s.traits, "few weights")
	return isVaried && total > 10*math.Sqrt(float64(s.n))+float64(s.n)/8
}

// describedBy returns the symmetric matrix of a chain's first graph, with the user's signs, and the user's matrix that it stands for.
func (s *printed) describedBy(on *host.Host, c *format.Chain) (symmetric, users bigRows) {
	p, g := c.Problem, graph.Unflipped(on, c)
	var unknown []int
	for u := range s.n {
		if system.Vertex(p, int32(u)) != system.Held {
			unknown = append(unknown, u)
		}
	}
	symmetric = newBigRows(s.n)
	for _, e := range graph.EdgesOf(on, g) {
		u := unknown[e.U]
		symmetric.add(u, u, math.Abs(e.W))
		if int(e.V) < g.Free() {
			v := unknown[e.V]
			symmetric.add(v, v, math.Abs(e.W))
			symmetric.add(u, v, -e.W)
			symmetric.add(v, u, -e.W)
		}
	}
	for v, shortfall := range p.Shortfall {
		symmetric.add(unknown[v], unknown[v], -shortfall)
	}
	for v, remainder := range p.Remainder {
		symmetric.add(unknown[v], unknown[v], remainder)
	}
	users = s.exactMatrix()
	for _, u := range unknown {
		for v, value := range symmetric[u] {
			users[u][v] = times(value, bigOf(0).Quo(bigOf(rowFactor(p, u)), bigOf(columnFactor(p, v))))
		}
	}
	return symmetric, users
}

func rowFactor(p *format.Problem, u int) float64 {
	if p.Scaling == nil {
		return 1
	}
	return p.Scaling.Rows[u]
}

func columnFactor(p *format.Problem, u int) float64 {
	if p.Scaling == nil || p.Scaling.Columns == nil {
		return 1
	}
	return p.Scaling.Columns[u]
}

// checkNear fails unless a matrix differs from the file's only by rounding, and by float64's own if it is not said to be repaired.
func (s *printed) checkNear(t *testing.T, a bigRows, repaired bool) {
	for u, row := range s.rows {
		limit := 0x1p-44 * math.Sqrt(float64(s.n)) * math.Abs(row[u])
		if repaired {
			limit += 10 * math.Sqrt(float64(s.n)) * s.allowance(u)
		}
		for v, value := range row {
			if off := floatOf(bigOf(0).Sub(a[u][v], bigOf(value))); math.Abs(off) > limit {
				t.Fatalf("%v: entry (%d, %d) is %g, and is solved as if %g more", s.traits, u, v, value, off)
			}
		}
	}
}

// leastNorm returns the least-squares solution of least norm, for a matrix with the null vectors that a problem gives it.
func (s *printed) leastNorm(a bigRows, p *format.Problem) bigVector {
	var left, right bigVector
	for u := range s.n {
		sign := 1.0
		if p.Flipped != nil && p.Flipped[u] {
			sign = -1
		}
		left, right = append(left, bigOf(0).Quo(bigOf(sign), bigOf(rowFactor(p, u)))), append(right, bigOf(sign*columnFactor(p, u)))
	}
	b := bigVectorOf(s.b).without(left)
	a[0], b[0] = map[int]*big.Float{0: bigOf(1)}, bigOf(0)
	x, _ := a.solve(b)
	return x.without(right)
}

// run checks all that a solve claims if it is accepted, whatever it says besides, and returns how much it claimed.
func (s *printed) run(t *testing.T, on *host.Host) (outcome string) {
	goal, said := []refine.Goal{{}, {}, {}, {}, {EntryEps: 1e-9}, {Eps: 1e-7}}[s.IntN(6)], new(Notices)
	source := must(textio.Open(textio.NewEnv(on, said), strings.NewReader(s.text), "A"))
	options := &coo.Options{From: coo.FromMarket}
	listing, err := matio.Read(source, options)
	if err != nil && s.held && s.n < 6 {
		return "refused, for having one triangle"
	}
	c, err := Reduce(on, must(listing, err).System(options), system.Options{Compensate: s.compensate, Log: said})
	if err == nil {
		c, err = ForProofs(on, c, said)
	}
	var x [][]float64
	var reports []refine.Report
	var solver *Solver
	if err == nil {
		solver, err = New(t.Context(), on, c, Options{Goal: goal})
	}
	if err == nil {
		request := must(NewMap(on, c.Problem).Solving([][]float64{slices.Clone(s.b)}, nil, true))
		x, reports, err = solver.NewWorkspace(on).Answer(t.Context(), request)
	}
	switch {
	case errors.Is(err, ErrUnprovable):
		return "had no proof to give"
	case err != nil:
		return s.excuse(t, said, "refused", err.Error())
	case !solver.Accuracy.Accepts(reports[0]) && goal.NeedsProof():
		return "fell short of what was asked"
	case !solver.Accuracy.Accepts(reports[0]):
		return s.excuse(t, said, "fell short", solver.Accuracy.Shortcoming(reports[0]))
	}
	return s.check(t, on, c, bigVectorOf(x[0]), reports[0])
}

// excuse fails unless the file's matrix is beyond solving: not definite, all but singular, or not symmetric within its few digits.
func (s *printed) excuse(t *testing.T, said *Notices, outcome, message string) string {
	_, least := s.exactMatrix().solve(bigVectorOf(s.b))
	isCoarse := s.rounding(1) > 1e-5
	switch {
	case strings.Contains(message, "not symmetric") && isCoarse:
		return outcome + ", not symmetric"
	case s.isAllWhole() && !s.compensate && !s.whole:
		return outcome + ", rounded to whole numbers"
	case s.singular && !isCoarse:
		t.Errorf("%v: a rounded Laplacian %s: %s", s.traits, outcome, message)
	case !(least > 0):
		return outcome + ", not definite"
	case s.condition() > 1e11, s.condition() > 1e9 && slices.Contains(s.traits, "last bits"):
		return outcome + ", all but singular"
	case s.condition()*s.rounding(1) > 0.01 && strings.Contains(fmt.Sprint(*said), "rounding"):
		return outcome + ", after a repair"
	default:
		t.Errorf("%v: %s, with a condition number of %.1g: %s", s.traits, outcome, s.condition(), message)
	}
	return outcome
}

func (s *printed) isAllWhole() bool {
	return !slices.ContainsFunc(s.rows, func(row map[int]float64) bool {
		return slices.ContainsFunc(slices.Collect(maps.Values(row)), func(a float64) bool { return a != math.Trunc(a) })
	})
}

// condition estimates that of the matrix with a unit diagonal, from the solution for the diagonal.
func (s *printed) condition() (most float64) {
	for _, sign := range []float64{1, -1} {
		var b []float64
		for u, row := range s.rows {
			b = append(b, row[u]*math.Pow(sign, float64(u%3)))
		}
		x, _ := s.exactMatrix().solve(bigVectorOf(b))
		most = max(most, x.largest())
	}
	return most
}

func (s *printed) check(t *testing.T, on *host.Host, c *format.Chain, x bigVector, report refine.Report) (outcome string) {
	p := c.Problem
	symmetric, described := s.describedBy(on, c)
	s.checkNear(t, described, p.Repaired)
	var exact bigVector
	switch {
	case p.Singular > 0 && s.showsGround():
		t.Fatalf("%v: its ground is dropped", s.traits)
	case p.Singular > 0 && s.held:
		return "exactly singular beside its held rows"
	case s.hasOtherNullVectors(p, report):
		exact, outcome = s.regularized(p), "semidefinite"
	case p.Singular > 0:
		exact, outcome = s.leastNorm(described, p), "a Laplacian"
	case p.Repaired:
		exact, _ = described.solve(bigVectorOf(s.b))
		outcome = "averaged"
	default:
		exact, _ = s.exactMatrix().solve(bigVectorOf(s.b))
		outcome = "as given"
	}
	if exact.largest() == 0 {
		return outcome
	}
	norm := func(x bigVector) float64 {
		y := slices.Clone(x)
		for u := range y {
			y[u] = bigOf(0).Quo(x[u], bigOf(columnFactor(p, u)))
		}
		return math.Sqrt(symmetric.energy(y))
	}
	wrong := x.minus(exact)
	entry, energy := wrong.largest()/x.largest(), norm(wrong)/norm(exact)
	if entry > report.EntryBound || energy > report.ErrorBound {
		t.Errorf("%v: the errors are %g and %g, and the report is %+v", s.traits, energy, entry, report)
	}
	if !math.IsInf(report.EntryBound, 1) {
		return outcome + ", proved"
	}
	if !(entry <= 1e-5) {
		t.Errorf("%v: the entries are off by %g, and the report is %+v", s.traits, entry, report)
	}
	if entry > report.EntryEstimate {
		return outcome + ", underestimated"
	}
	return outcome + ", estimated"
}

// Every solve that is accepted is compared with the exact solution for the numbers in the file. Only a matrix that is
// said to be repaired, or is singular within float64's rounding, is compared with its neighbour, which must be near.
func TestTheMatrixInTheFileIsTheMatrix(t *testing.T) {
	on, outcomes := host.New(1), map[string]int{}
	count := max(*trials, 500)
	for seed := *firstTrial; seed < *firstTrial+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { outcomes[newPrinted(seed).run(t, on)]++ })
	}
	for _, outcome := range slices.Sorted(maps.Keys(outcomes)) {
		t.Log(outcomes[outcome], outcome)
	}
	for _, outcome := range []string{"as given, proved", "as given, estimated", "a Laplacian, proved"} {
		if outcomes[outcome] < count/20 {
			t.Errorf("too few are %s", outcome)
		}
	}
}

// hasOtherNullVectors reports whether a stiffness matrix is exactly singular, even with the first row of a known null vector grounded.
func (s *printed) hasOtherNullVectors(p *format.Problem, report refine.Report) bool {
	if !slices.Contains(s.traits, "stiffness") || p.Repaired || !math.IsInf(report.EntryBound, 1) {
		return false
	}
	a := s.exactMatrix()
	if p.Singular > 0 {
		a[0][0].Add(a[0][0], a[0][0])
	}
	_, least := a.solve(bigVectorOf(s.b))
	return math.Abs(least) < 1e-90
}

// regularized is the solution of least norm, by a shift far below float64's digits. It is huge if b, less any known mean, is outside the range.
func (s *printed) regularized(p *format.Problem) bigVector {
	a, b, mean := s.exactMatrix(), bigVectorOf(s.b), bigOf(0)
	for u := range a {
		a[u][u].Add(a[u][u], bigOf(1e-50))
		mean.Add(mean, b[u])
	}
	mean.Quo(mean, bigOf(float64(s.n)))
	for u := 0; u < s.n && p.Singular > 0; u++ {
		b[u].Sub(b[u], mean)
	}
	x, _ := a.solve(b)
	return x
}
