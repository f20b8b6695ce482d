package linsys

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis/sparsifiers"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/base/spool"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
	"github.com/sddkit/sddkit/internal/system/circuit"
)

var (
	firstTrial = flag.Int("first", 0, "the first seed of the property test")
	trials     = flag.Int("trials", 100, "the number of its systems")
)

// dice draw a system's traits, and remember them.
type dice struct {
	*rand.Rand
	traits []string
}

// A trial is a connected system as a user would assemble it.
type trial struct {
	dice
	n      int
	edges  []graph.Edge
	ground []float64
	// diagonal, summed in float64, is nil if the system is given as a graph.
	diagonal, b []float64
	fixed       map[int]float64
	// room, if not nil, is where the graph is spooled.
	room *spool.Room
}

func (s *dice) has(trait string, chance float64) bool {
	if s.Float64() >= chance {
		return false
	}
	s.traits = append(s.traits, trait)
	return true
}

func (s *dice) decades(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*s.Float64()) }

// addStrip adds a narrow mesh with some diagonals, which has levels and yet a cheap exact solution.
func (s *trial) addStrip(size int, weight func() float64) (first int) {
	first, width := s.n, 2+s.IntN(3)
	for i := range size {
		for _, back := range []int{1, width, width + 1} {
			if i >= back && (back == 1 || back == width || s.IntN(4) == 0) {
				s.edges = append(s.edges, graph.Edge{U: int32(first + i - back), V: int32(first + i), W: weight()})
			}
		}
	}
	s.n += size
	return first
}

// join adds an edge from an earlier vertex.
func (s *trial) join(v, before int, weight float64) {
	u := int32(s.IntN(before))
	if !slices.ContainsFunc(s.edges, func(e graph.Edge) bool { return e.U == u && int(e.V) == v }) {
		s.edges = append(s.edges, graph.Edge{U: u, V: int32(v), W: weight})
	}
}

func (s *trial) addEdges() (body int) {
	weight := func() float64 { return 1 }
	if s.has("40 decades", 0.2) {
		weight = func() float64 { return s.decades(-20, 20) }
	} else if span := 8 * s.Float64(); s.has("rough", 0.5) {
		weight = func() float64 { return s.decades(0, span) }
	}
	body = policy.DirectSize + 50 + s.IntN(250)
	if s.addStrip(body, weight); s.has("hub", 0.15) {
		for v := int32(6); int(v) < body; v += 1 + s.Int32N(8) {
			s.edges = append(s.edges, graph.Edge{U: 0, V: v, W: weight()})
		}
	}
	if s.has("faint clusters", 0.4) {
		for range 1 + s.IntN(3) {
			size, faint, scale := 1+s.IntN(40), s.decades(-40, -6), s.decades(-3, 0)
			first := s.addStrip(size, func() float64 { return scale * (1 + s.Float64()) })
			for range 1 + s.IntN(3) {
				s.join(first+s.IntN(size), first, faint*s.decades(0, 1))
			}
		}
	}
	return body
}

// addBoundary holds the system in one way or another, or leaves it singular.
func (s *trial) addBoundary(body int) {
	s.ground, s.b, s.fixed = make([]float64, s.n), make([]float64, s.n), map[int]float64{}
	offset := float64(s.IntN(2)) * s.decades(0, 3)
	value := func() float64 { return offset + s.NormFloat64() }
	switch count := 1 + s.IntN(6); {
	case s.has("penalties", 0.25):
		for penalty := s.decades(6, 40); count > 0; count-- {
			v := s.IntN(body)
			s.ground[v], s.b[v] = penalty, penalty*value()
		}
	case s.has("pads", 0.25):
		for pad := s.decades(3, 20); count > 0; count-- {
			s.join(s.n, body, pad)
			s.fixed[s.n], s.n, s.ground, s.b = value(), s.n+1, append(s.ground, 0), append(s.b, 0)
		}
	case s.has("fixed", 0.25):
		for range count + 1 {
			s.fixed[s.IntN(body)] = value()
		}
	case s.has("shift", 0.4):
		s.ground = slices.Repeat([]float64{s.decades(-14, 0)}, s.n)
	case s.has("grounded", 0.5):
		s.ground[s.IntN(s.n)] = s.decades(-12, 2)
	}
}

func (s *trial) isSingular() bool { return len(s.fixed) == 0 && slices.Max(s.ground) == 0 }

func (s *trial) addLoads(body int) {
	scale, loaded := s.decades(-6, 0), body
	if s.has("loads everywhere", 0.3) {
		loaded = s.n
	}
	switch {
	case slices.Max(s.b)-slices.Min(s.b) > 0 && s.has("no load", 0.5), len(s.fixed) > 1 && s.has("no load", 0.5):
	case s.has("one pair", 0.4):
		u := s.IntN(loaded - 1)
		s.b[u] += scale
		s.b[u+1+s.IntN(loaded-u-1)] -= scale
	default:
		for v := range loaded {
			s.b[v] += scale * s.NormFloat64()
		}
	}
}

func newTrial(seed int) *trial {
	s := &trial{dice: dice{Rand: rand.New(rand.NewPCG(uint64(seed), 1))}}
	body := s.addEdges()
	s.addBoundary(body)
	if s.addLoads(body); !s.isSingular() && s.has("signs", 0.15) {
		for k := range s.edges {
			s.edges[k].W *= float64(1 - 2*(s.IntN(8)/7))
		}
	}
	if s.has("matrix", 0.4) {
		s.addDiagonal()
	}
	return s
}

func (s *trial) addDiagonal() {
	s.diagonal = slices.Clone(s.ground)
	for _, e := range s.edges {
		s.diagonal[e.U] += math.Abs(e.W)
		s.diagonal[e.V] += math.Abs(e.W)
	}
}

func (s *trial) system(on *host.Host) *sparse.Matrix {
	system := &sparse.Matrix{Problem: &format.Problem{Unknowns: s.n}, Graph: graph.FromEdges(on, s.n, false, slices.Clone(s.edges)), Diagonal: slices.Clone(s.diagonal)}
	if s.room != nil {
		system.Graph = graph.FromSource(on, s.room, s.n, false, graph.ListSource(s.edges))
	}
	if s.diagonal == nil {
		system.Ground = slices.Clone(s.ground)
	}
	var values []float64
	for _, u := range slices.Sorted(maps.Keys(s.fixed)) {
		system.Fixed, values = append(system.Fixed, int32(u)), append(values, s.fixed[u])
		system.Values = [][]float64{values}
	}
	return system
}

// excess is exactly what the user's diagonal has beyond the edges. A singular system is the Laplacian of its edges.
func (s *trial) excess(singular bool) bigVector {
	if singular {
		return bigVectorOf(make([]float64, s.n))
	} else if s.diagonal == nil {
		return bigVectorOf(s.ground)
	}
	return s.addDegrees(bigVectorOf(s.diagonal), -1)
}

func (s *trial) addDegrees(sums bigVector, sign float64) bigVector {
	for _, e := range s.edges {
		w := big.NewFloat(sign * math.Abs(e.W))
		sums[e.U].Add(sums[e.U], w)
		sums[e.V].Add(sums[e.V], w)
	}
	return sums
}

func (s *trial) solution(singular bool) bigVector {
	a, b, held := newBigRows(s.n), bigVectorOf(s.b), s.fixed
	for u, entry := range s.addDegrees(s.excess(singular), 1) {
		a[u][u] = entry
	}
	if singular {
		b, held = b.centre(), map[int]float64{0: 0}
	}
	for _, e := range s.edges {
		u, v := int(e.U), int(e.V)
		atU, heldU := held[u]
		if atV, heldV := held[v]; heldU || heldV {
			b[u].Add(b[u], times(bigOf(e.W), bigOf(atV)))
			b[v].Add(b[v], times(bigOf(e.W), bigOf(atU)))
		} else {
			a.add(u, v, -e.W)
			a.add(v, u, -e.W)
		}
	}
	for u, value := range held {
		a[u][u], b[u] = bigOf(1), bigOf(value)
	}
	if x, _ := a.solve(b); singular {
		return x.centre()
	}
	return b
}

// norm returns √(xᵀAx). Only the drops need many digits.
func (s *trial) norm(x, excess bigVector) float64 {
	energy, drop := 0.0, bigOf(0)
	for _, e := range s.edges {
		if drop.Sub(x[e.U], x[e.V]); e.W < 0 {
			drop.Add(x[e.U], x[e.V])
		}
		energy += math.Abs(e.W) * math.Pow(floatOf(drop), 2)
	}
	for u, e := range excess {
		if e.Sign() != 0 {
			energy += floatOf(e) * math.Pow(floatOf(x[u]), 2)
		}
	}
	return math.Sqrt(energy)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// isGroundLost reports whether the system has none, or only one that float64's rounding of the diagonal can hide.
func (s *trial) isGroundLost() bool {
	entries := make([]float64, s.n)
	for _, e := range s.edges {
		entries[e.U]++
		entries[e.V]++
	}
	for u, ground := range s.ground {
		if ground > 0 && (s.diagonal == nil || ground > (6+3*entries[u])*0x1p-52*s.diagonal[u]) {
			return false
		}
	}
	return len(s.fixed) == 0
}

// excuse fails unless the system is a matrix, whose rounded diagonal may outweigh its faint edges.
func (s *trial) excuse(t *testing.T, err error) string {
	if s.diagonal == nil {
		t.Errorf("%v: %v", s.traits, err)
	}
	return "refused, for its rounding"
}

// run checks all that a solve claims, and returns how much it claimed.
func (s *trial) run(t *testing.T, on *host.Host) (outcome string) {
	goal, said := []refine.Goal{{}, {}, {}, {EntryEps: 1e-9}, {Eps: 1e-7}, {Eps: 1e-2}, {Tol: 1e-10, Prove: true}, {MaxIter: 3}}[s.IntN(8)], new(Notices)
	c, err := Reduce(on, s.system(on), system.Options{Log: said})
	if err != nil {
		return s.excuse(t, err)
	}
	if c.Problem.Repaired || c.Problem.Singular > 0 && !s.isGroundLost() {
		t.Fatalf("%v: its ground is dropped: %v", s.traits, *said)
	}
	isSpooled, options := c.Levels[0].Graph.Spool != nil, Options{Goal: goal}
	options.Policy.Sparsifier = sparsifiers.Preconditioner
	solver, err := New(t.Context(), on, c, options)
	if err != nil {
		return s.excuse(t, err)
	}
	w := solver.NewWorkspace(on)
	columns, reports, err := w.Answer(t.Context(), must(NewMap(on, c.Problem).Solving([][]float64{slices.Clone(s.b)}, nil, true)))
	if err != nil {
		return s.excuse(t, err)
	}
	singular, x, report := c.Problem.Singular > 0, bigVectorOf(columns[0]), reports[0]
	exact, excess := s.solution(singular), s.excess(singular)
	wrong, free := x.minus(exact), slices.Clone(exact)
	for u := range s.fixed {
		free[u] = bigOf(0)
	}
	entry := wrong.largest() / x.largest()
	if energy := s.norm(wrong, excess) / s.norm(free, excess); energy > report.ErrorBound || entry > report.EntryBound {
		t.Errorf("%v, %+v: the errors are %g and %g, and the report is %+v", s.traits, goal, energy, entry, report)
	}
	var tally Tally
	switch tally.Add(w.Accuracy, report); {
	case goal.MaxIter > 0:
		return "cut short"
	case tally.Shortcoming() != "":
		t.Logf("%v, %+v: the entries are off by %g: %s", s.traits, goal, entry, tally.Shortcoming())
		return "failed, and said so"
	case w.Accuracy.Estimate > 0 && entry <= 1e-5:
		return "estimated"
	case w.Accuracy.Estimate > 0:
		t.Errorf("%v, %+v: the entries are off by %g, and the report is %+v", s.traits, goal, entry, report)
	case tally.Notice() != "":
		t.Logf("%v, %+v: the entries are off by %g: %s", s.traits, goal, entry, tally.Notice())
		return "settled for less, and said so"
	case goal.Eps < 1e-2 && goal.Tol == 0 && entry > max(1e-5, 1e5*goal.Eps):
		t.Errorf("%v, %+v: the entries are off by %g, and nothing is said", s.traits, goal, entry)
	case isSpooled:
		return "right, from a spool"
	case goal.Eps+goal.Tol == 0 && s.diagonal == nil && !slices.Contains(s.traits, "signs"):
		network := circuit.Of(on, c)
		return s.checkCurrents(t, network, must(w.Currents(t.Context(), network, columns[0], s.b)), exact)
	}
	return "right"
}

func (s *trial) checkCurrents(t *testing.T, network *circuit.Circuit, currents *circuit.Currents, exact bigVector) (outcome string) {
	var want bigVector
	outflow := bigVectorOf(make([]float64, s.n+1))
	exact = append(exact, bigOf(0))
	for k, e := range network.Edges {
		want = append(want, times(bigOf(e.W), bigOf(0).Sub(exact[e.U], exact[e.V])))
		outflow[e.U].Add(outflow[e.U], bigOf(currents.Values[k]))
		outflow[e.V].Sub(outflow[e.V], bigOf(currents.Values[k]))
	}
	sources, scale := bigVectorOf(s.b), bigVectorOf(currents.Values).largest()
	if s.isSingular() {
		sources.centre()
	}
	for u, left := range sources.minus(outflow) {
		if _, fixed := s.fixed[u]; !fixed && math.Abs(floatOf(left)) > 1e-13*scale {
			t.Errorf("%v: %g is left over at %d, of %g", s.traits, floatOf(left), u, scale)
		}
	}
	off := want.minus(bigVectorOf(currents.Values)).largest()
	if off > currents.Error+1e-14*scale || currents.Accurate && off > 1e-6*want.largest() {
		t.Errorf("%v: a current is off by %g, of %g, and the bound is %g", s.traits, off, want.largest(), currents.Error)
	}
	if !currents.Accurate {
		t.Logf("%v: a current is off by %g, of %g", s.traits, off, want.largest())
		return "doubted the currents"
	}
	return "right"
}

// Both bounds are true of the matrix as given, and each entry and current is right unless the solve says otherwise.
func TestProofsHoldInExactArithmetic(t *testing.T) {
	on, outcomes := host.New(1), map[string]int{}
	for seed := *firstTrial; seed < *firstTrial+*trials; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { outcomes[newTrial(seed).run(t, on)]++ })
	}
	if t.Log(outcomes); outcomes["right"] < *trials/2 {
		t.Error("too few are simply right")
	}
}
