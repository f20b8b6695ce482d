package system_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	. "github.com/sddkit/sddkit/internal/system"
	"github.com/sddkit/sddkit/internal/system/circuit"
)

var on = host.New(2)

type rowNumbers struct{}

func (rowNumbers) Name(u int) string { return fmt.Sprint(u + 1) }

type transcript struct{ strings.Builder }

func (l *transcript) Notice(format string, args ...any) { fmt.Fprintf(l, format+"\n", args...) }
func (l *transcript) Warn(format string, args ...any)   { l.Notice(format, args...) }

func reduced(m *sparse.Matrix, o Options) (*format.Chain, error) {
	return linsys.Reduce(on, m, o)
}

// systemOf returns the system with a symmetric matrix, given by rows.
func systemOf(a [][]float64) *sparse.Matrix {
	s := &sparse.Matrix{Problem: &format.Problem{Unknowns: len(a)}, Diagonal: make([]float64, len(a))}
	var edges []graph.Edge
	for u, row := range a {
		s.Diagonal[u] = row[u]
		for v, entry := range row[:u] {
			edges = append(edges, graph.Edge{U: int32(u), V: int32(v), W: -entry})
		}
	}
	s.Graph = graph.FromEdges(on, len(a), false, edges)
	return s
}

// randomMatrix returns a sparse, diagonally dominant matrix of small integers, often disconnected or singular.
func randomMatrix(random *rand.Rand) [][]float64 {
	n := 1 + random.IntN(12)
	positive, grounded, sign := float64(random.IntN(3))/4, float64(random.IntN(2))/4, float64(1-2*(random.IntN(4)/3))
	a := make([][]float64, n)
	for u := range a {
		if a[u] = make([]float64, n); random.Float64() < grounded {
			a[u][u] = sign
		}
		for v := range u {
			if w := sign * float64(1+random.IntN(5)); random.IntN(n) < 2 {
				if a[u][u], a[v][v] = a[u][u]+w, a[v][v]+w; random.Float64() >= positive {
					w = -w
				}
				a[u][v], a[v][u] = w, w
			}
		}
	}
	return a
}

func multiply(a [][]float64, x []float64) (y []float64) {
	for _, row := range a {
		y = append(y, floats.Dot(row, x))
	}
	return y
}

// leastNorm solves a system of constraints and equations by the pseudoinverse.
func leastNorm(rows [][]float64, b []float64) []float64 {
	var svd mat.SVD
	svd.Factorize(mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...)), mat.SVDThin)
	x := make([]float64, len(rows[0]))
	if rank := svd.Rank(1e-11); rank > 0 {
		svd.SolveVecTo(mat.NewVecDense(len(x), x), mat.NewVecDense(len(b), b), rank)
	}
	return x
}

func solve(t *testing.T, c *format.Chain, b, values []float64, project bool) ([]float64, error) {
	if err := c.Validate(); err != nil {
		t.Fatal(err)
	}
	m, g := NewMap(on, c.Problem, rowNumbers{}), c.Levels[0].Graph
	side, err := m.RightSide(slices.Clone(b), values, project)
	if err != nil {
		return nil, err
	}
	x := side.B
	if g.Free() > 0 {
		if x = dense.Solve(g, x); dense.Nullity(g) != c.Problem.Singular {
			t.Fatalf("%d components are said to be singular, and %d are", c.Problem.Singular, dense.Nullity(g))
		}
	}
	return m.Solution(x, side), nil
}

func normals(random *rand.Rand, n int) (x []float64) {
	for range n {
		x = append(x, random.NormFloat64())
	}
	return x
}

func TestSolutionIsThatOfThePseudoinverse(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		a := randomMatrix(random)
		c, err := reduced(systemOf(a), Options{Log: &transcript{}})
		if err != nil {
			t.Fatal(err)
		}
		b := normals(random, len(a))
		if _, err := solve(t, c, b, nil, false); (err != nil) != (c.Problem.Singular > 0) {
			t.Fatalf("%v with a b at random: %v", a, err)
		}
		for project, b := range map[bool][]float64{true: b, false: multiply(a, b)} {
			if x, err := solve(t, c, b, nil, project); err != nil || !floats.EqualApprox(x, leastNorm(a, b), 1e-9) {
				t.Fatalf("%v x = %v gives %v, %v; want %v", a, b, x, err, leastNorm(a, b))
			}
		}
	}
}

// constrain adds random shorts, fixed unknowns and grounds to s, and the grounds to a. It returns
// the constraints on x as rows and their values, all true of the vector truth, which it adjusts.
func constrain(random *rand.Rand, s *sparse.Matrix, a [][]float64, truth []float64) (rows [][]float64, values []float64) {
	n := len(a)
	unit := func(u, v int) []float64 {
		row := make([]float64, n+1)
		row[u], row[v] = 1, -1
		return row[:n]
	}
	for range random.IntN(4) {
		if u, v := random.IntN(n), random.IntN(n+1); u != v {
			s.Shorts, rows, values = append(s.Shorts, int32(u), int32(v)), append(rows, unit(u, v)), append(values, 0)
		}
	}
	sets, sign := ShortedSets(on, n, s.Shorts), 1.0
	if slices.Min(s.Diagonal) < 0 {
		sign = -1
	}
	s.Ground = make([]float64, n)
	var fixed []float64
	for u := range n {
		if truth[u] = truth[sets.Find(int32(u))]; sets.Find(int32(u)) == sets.Find(int32(n)) {
			truth[u] = 0
		}
		switch random.IntN(12) {
		case 0, 1:
			s.Fixed, fixed, rows, values = append(s.Fixed, int32(u)), append(fixed, truth[u]), append(rows, unit(u, n)), append(values, truth[u])
		case 2:
			s.Ground[u], a[u][u] = 2, a[u][u]+2*sign
		}
	}
	if fixed != nil {
		s.Values = [][]float64{fixed}
	}
	return rows, values
}

// The solution must meet the constraints, and its currents must balance at every unknown that is not fixed.
func TestShortsAndFixedValuesObeyKirchhoff(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 1000 {
		a := randomMatrix(random)
		s, truth := systemOf(a), normals(random, len(a))
		rows, values := constrain(random, s, a, truth)
		c, err := reduced(s, Options{Log: &transcript{}})
		if err != nil {
			t.Fatal(err)
		}
		b, fixed := multiply(a, truth), slices.Concat(s.Values...)
		x, err := solve(t, c, b, fixed, false)
		if want := leastNorm(slices.Concat(a, rows), slices.Concat(b, values)); err != nil || !floats.EqualApprox(x, want, 1e-9) {
			t.Fatalf("%v with the shorts %v and %v fixed gives %v, %v; want %v", a, s.Shorts, s.Fixed, x, err, want)
		}
		m := NewMap(on, c.Problem, nil)
		side, _ := m.RightSide(slices.Clone(b), fixed, true)
		if !floats.EqualApprox(m.Solution(m.Guess(slices.Clone(x)), side), x, 1e-12) {
			t.Fatal("a solution changes on its way to the free vertices and back")
		}
		// Any other b drives current through the shorts too.
		if c.Problem.Singular == 0 {
			b = normals(random, len(a))
			x, _ = solve(t, c, b, fixed, false)
		}
		checkBalance(t, c, s.Fixed, x, b)
	}
}

func checkBalance(t *testing.T, c *format.Chain, fixed []int32, x, b []float64) {
	network := circuit.Of(on, c)
	outflow := make([]float64, len(x)+1)
	r := network.Refine(x, b, 1e-6)
	for r.Next() {
		copy(r.Left.B, dense.Solve(c.Levels[0].Graph, r.Left.B))
	}
	for k, current := range r.Currents().Values {
		outflow[network.Edges[k].U] += current
		outflow[network.Edges[k].V] -= current
	}
	if c.Problem.Negated {
		floats.Scale(-1, outflow)
	}
	for u := range x {
		if !slices.Contains(fixed, int32(u)) && !(math.Abs(outflow[u]-b[u]) < 1e-9) {
			t.Fatalf("%v flows out of %d, and %v in; the edges are %v", outflow[u], u, b[u], network.Edges)
		}
	}
}

func TestSignsChangeOnlyWhereThatRemovesEveryPositiveEntry(t *testing.T) {
	edges := []graph.Edge{{U: 0, V: 1, W: -1}, {U: 1, V: 2, W: -1}, {U: 0, V: 2, W: -1}, {U: 3, V: 4, W: -1}, {U: 4, V: 5, W: 1}, {U: 6, V: 7, W: 1}}
	c, err := Bare(on, graph.FromEdges(on, 8, true, edges))
	if err != nil {
		t.Fatal(err)
	}
	p := c.Problem
	if got := fmt.Sprint(p.Flipped, p.Component, c.Levels[0].Graph.Weight); got != "[false false false false true true false] [-1 -1 -1 0 0 0 -1] [-1 -1 -1 1 1 1]" {
		t.Error(got)
	}
}

func TestASmallExcessKeepsItsDigits(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	const n, hub = 200, 100
	a, exact := make([][]float64, n), new(big.Float).SetPrec(300)
	for u := range a {
		a[u] = make([]float64, n)
	}
	for u := range a {
		if w := random.Float64(); u != hub {
			a[u][u], a[u][hub], a[hub][u] = w, -w, -w
			a[hub][hub] += w
			exact.Sub(exact, big.NewFloat(w))
		}
	}
	a[hub][hub] += 1e-10
	want, _ := exact.Add(exact, big.NewFloat(a[hub][hub])).Float64()
	c, err := reduced(systemOf(a), Options{Log: &transcript{}})
	if err != nil {
		t.Fatal(err)
	}
	if _, weight := c.Levels[0].Graph.Row(hub); math.Abs(weight[len(weight)-1]/want-1) > 1e-14 {
		t.Errorf("the excess is %v, not %v", weight[len(weight)-1], want)
	}
}

func TestHowRowSumsAreTaken(t *testing.T) {
	twoBlocks := [][]float64{{0.333333}, {-0.333333, 0.666665}, {0, -0.333333, 0.333333}, {0, 0, 0, 1}}
	for name, test := range map[string]struct {
		a      [][]float64
		digits int
		Options
		// want has the number of singular components, whether there is a repair or a scaling, the shortfalls, and the messages.
		want string
	}{
		"binary noise":       {a: [][]float64{{0.3}, {-0.1, 0.1}, {-0.2, 0, 0.2}}, want: `^1 false false \[\] $`},
		"printed":            {a: twoBlocks, digits: 6, want: `^1 true false \[\] 3 rows sum to zero`},
		"printed, confirmed": {a: twoBlocks, digits: 6, Options: Options{Laplacian: Yes}, want: `^1 false false \[\] $`},
		"printed, denied":    {a: twoBlocks, digits: 6, Options: Options{Laplacian: No}, want: "indefinite"},
		"short weights":      {a: [][]float64{{1}, {-1, 1.99999}, {0, -1, 1.00002}}, digits: 6, want: `^0 false false \[0 1e-05 0\] $`},
		"no other reading":   {a: [][]float64{{1}, {-1, 1.99999}, {0, -1, 1}}, digits: 6, want: `^1 true false`},
		"whole numbers":      {a: [][]float64{{10000003}, {-1e7, 9999999}}, want: `^0 false false \[0 1\] $`},
		"quarters":           {a: [][]float64{{2500000.75}, {-2.5e6, 2499999.75}}, want: `^0 false false \[0 0.25\] $`},
		"an epsilon":         {a: [][]float64{{1 + 1e-15}, {-1, 1 + 1e-15}}, want: `^0 false false \[\] $`},
		"an epsilon, denied": {a: [][]float64{{1 + 1e-6}, {-1, 1 + 1e-6}}, Options: Options{Laplacian: Yes}, want: `^1 false false`},
		"scaled":             {a: [][]float64{{2}, {-2.1, 2.3}}, want: `^0 false true \[\] the rows and columns are scaled`},
		"normalized":         {a: [][]float64{{1}, {-math.Sqrt(0.5), 1}, {0, -math.Sqrt(0.5), 1}}, want: `^1 false true \[\] .*normalized`},
		"too short":          {a: [][]float64{{1}, {0.6, 1}, {0.7, 0.6, 1}}, want: "row 1.*--compensate"},
		"compensated":        {a: [][]float64{{1}, {0.6, 1}, {0.7, 0.6, 1}}, Options: Options{Compensate: true}, want: `^0 false false \[0.3 0.2 0.3\] $`},
		"indefinite":         {a: [][]float64{{2}, {3, 2}}, Options: Options{Compensate: true}, want: "indefinite"},
		"hidden indefinite":  {a: [][]float64{{1}, {-4, 15}}, Options: Options{Compensate: true}, want: "indefinite"},
		"no diagonal":        {a: [][]float64{{0}, {-1, 9}}, Options: Options{Compensate: true}, want: "indefinite.*row 1"},
		"beyond the largest": {a: [][]float64{{1}, {-1e308, 1}, {-1e308, 0, 1}}, want: "scale"},
	} {
		s, log := systemOf(test.a), &transcript{}
		s.Rounding.Digits, test.Log = test.digits, log
		c, err := reduced(s, test.Options)
		got := fmt.Sprint(err)
		if err == nil {
			p := c.Problem
			got = fmt.Sprintf("%d %t %t %.3g %s", p.Singular, p.Repaired, IsScaled(p), p.Shortfall, log)
		}
		if !regexp.MustCompile(test.want).MatchString(got) {
			t.Errorf("%s: got %q, want %s", name, got, test.want)
		}
	}
}

func TestFixedValuesAreChecked(t *testing.T) {
	for want, shorts := range map[string][]int32{"3 is fixed at 7, but shorts join it to 1 at 5": {0, 1, 2, 1}, "the ground at 0": {0, 4}, "nothing is fixed in 2 components, the first being that of 2": nil} {
		s, log := &sparse.Matrix{Problem: &format.Problem{Unknowns: 4}, Graph: graph.FromEdges(on, 4, false), Shorts: shorts, Fixed: []int32{0, 2}, Values: [][]float64{{5, 7}}}, &transcript{}
		if _, err := reduced(s, Options{Log: log}); !strings.Contains(fmt.Sprint(err, log), want) {
			t.Errorf("got %v and %q, want %q", err, log, want)
		}
	}
}
