package e2e

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// An assembly is a system by rows, with a solution that is known.
type assembly struct {
	rows []map[int]float64
	x    []float64
}

const plateSide = 40

// newPlate returns the Laplacian of a mesh with small whole weights, and an x of least norm, so that Ax is exact.
// An obtuse plate has negative weights across its cells.
func newPlate(obtuse bool) *assembly {
	const n = plateSide * plateSide
	a, source := &assembly{make([]map[int]float64, n), make([]float64, n)}, rand.New(rand.NewPCG(1, 2))
	for u := range n {
		a.rows[u] = map[int]float64{}
	}
	for u := range n {
		right, below := u%plateSide+1 < plateSide, u+plateSide < n
		if right {
			a.join(u, u+1, float64(4+source.IntN(8)))
		}
		if below {
			a.join(u, u+plateSide, float64(4+source.IntN(8)))
		}
		if obtuse && right && below {
			a.join(u, u+plateSide+1, -0.5)
		}
		if u < n/2 {
			a.x[u] = float64(u/plateSide + source.IntN(9))
			a.x[n-1-u] = -a.x[u]
		}
	}
	return a
}

func (a *assembly) join(u, v int, weight float64) {
	a.rows[u][v], a.rows[v][u] = -weight, -weight
	a.rows[u][u] += weight
	a.rows[v][v] += weight
}

// onEdge changes the rows of one side of the plate.
func (a *assembly) onEdge(change func(u int, row map[int]float64)) {
	for u := 0; u < len(a.rows); u += plateSide {
		change(u, a.rows[u])
	}
}

func (a *assembly) scale(factor func(u, v int) float64) {
	for u, row := range a.rows {
		for v := range row {
			row[v] *= factor(u, v)
		}
	}
}

func dirichletRow(u int, row map[int]float64) {
	clear(row)
	row[u] = 1
}

// normalize scales both sides to a unit diagonal, and keeps x of least norm.
func (a *assembly) normalize() {
	roots := make([]float64, len(a.rows))
	for u, row := range a.rows {
		roots[u] = math.Sqrt(row[u])
	}
	a.scale(func(u, v int) float64 { return 1 / (roots[u] * roots[v]) })
	share := innerProduct(roots, a.x) / innerProduct(roots, roots)
	for u, root := range roots {
		a.x[u] -= share * root
	}
}

// save writes A.mtx and b.txt.
func (a *assembly) save(s *shell) {
	var entries, load strings.Builder
	count := 0
	for u, row := range a.rows {
		sum := 0.0
		for _, v := range slices.Sorted(maps.Keys(row)) {
			fmt.Fprintln(&entries, u+1, v+1, row[v])
			sum, count = sum+row[v]*a.x[v], count+1
		}
		fmt.Fprintln(&load, sum)
	}
	s.write("A.mtx", fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %[1]d %d\n%s", len(a.rows), count, entries.String()))
	s.write("b.txt", load.String())
}

// errorOf returns the largest error in a printed x, over its largest entry.
func (a *assembly) errorOf(s *shell, printed string) float64 {
	x, worst, largest := s.numbersIn(printed), 0.0, 0.0
	for u, want := range a.x {
		worst, largest = max(worst, math.Abs(x[u]-want)), max(largest, math.Abs(x[u]))
	}
	return worst / largest
}

func TestSystemsAreSolvedAsTheyAreAssembled(t *testing.T) {
	t.Parallel()
	penalize := func(a *assembly) { a.onEdge(func(u int, row map[int]float64) { row[u] = 1e30 }) }
	for name, c := range map[string]struct {
		obtuse        bool
		assemble      func(*assembly)
		flags, notice string
	}{
		"a penalty":          {assemble: penalize},
		"a penalty, --eps":   {assemble: penalize, flags: "--eps 1e-9"},
		"a penalty, --tol":   {assemble: penalize, flags: "--tol 1e-10"},
		"a penalty, obtuse":  {obtuse: true, assemble: penalize, flags: "--compensate --tol 1e-10"},
		"Dirichlet rows":     {assemble: func(a *assembly) { a.onEdge(dirichletRow) }, notice: "only a diagonal in 40 of its rows"},
		"one pinned row":     {assemble: func(a *assembly) { dirichletRow(77, a.rows[77]) }, notice: "only a diagonal in 1 of its rows"},
		"cotangents":         {obtuse: true, assemble: func(*assembly) {}, flags: "--compensate --tol 1e-10"},
		"normalized":         {assemble: (*assembly).normalize, notice: "scaled on both sides"},
		"normalized, obtuse": {obtuse: true, assemble: (*assembly).normalize, flags: "--compensate --tol 1e-10", notice: "scaled on both sides"},
		"rows of either sign": {notice: "rows are scaled", assemble: func(a *assembly) {
			a.onEdge(func(u int, row map[int]float64) { row[u]++ })
			a.scale(func(u, _ int) float64 { return float64(u%7) - 2.5 })
		}},
		"float32": {notice: "warning.*taken for a Laplacian", assemble: func(a *assembly) {
			for _, row := range a.rows {
				for v := range row {
					row[v] = float64(float32(row[v] / 3))
				}
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, a := newShell(t), newPlate(c.obtuse)
			c.assemble(a)
			a.save(s)
			r := s.fails("rpcheb A.mtx -b b.txt "+c.flags, 0, c.notice)
			if wrong := a.errorOf(s, r.stdout); !(wrong <= 1e-5) {
				t.Errorf("an entry is off by %g of the largest", wrong)
			}
		})
	}
}

func TestTheEntryBoundIsKeptOrTheRunFails(t *testing.T) {
	t.Parallel()
	s, a := newShell(t), newPlate(false)
	a.onEdge(func(u int, row map[int]float64) { row[u]++ })
	a.save(s)
	s.run(`awk '{ print (NR % 3 - 1) * 1e200 }' b.txt > wild.txt`)
	for _, asked := range []float64{1e-2, 1e-6, 1e-11} {
		for _, start := range []string{"", "--x0 wild.txt"} {
			wrong := a.errorOf(s, s.run(fmt.Sprintf("rpcheb A.mtx -b b.txt --entry-eps %g --stats run.json %s", asked, start)))
			if bound, _ := s.figures("run.json")["entry_bound"].(float64); !(wrong <= bound && bound <= asked) {
				t.Errorf("--entry-eps %g %s: the error is %g, and the bound %g", asked, start, wrong, bound)
			}
		}
	}
	s.fails("rpcheb A.mtx -b b.txt --entry-eps 1e-9 --max-iter 2", 3, "--entry-eps|not one digit")
}
