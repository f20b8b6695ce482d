package cholesky

import (
	"slices"
	"weak"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Solver substitutes through a complete factor by supernodes, whose shares it reads in place. It never changes.
type Solver struct {
	Schedule
	shares, inverse []float64
}

// A Schedule is all of a solver that depends only on the factor's pattern.
type Schedule struct {
	// pattern identifies that pattern, and does not keep it from the collector.
	pattern weak.Pointer[int]
	parts   []part
	// length is that of a work vector: the columns, and then each part's copies.
	length int
}

// A part is some supernodes that one thread takes. It has copies of the trunk's rows that it meets.
type part struct {
	panels []panel
	// rows has each panel's in turn, as indices of the work vector.
	rows []int32
	// copied lists the rows whose copies start at the index copies.
	copied []int32
	copies int
	// largest is the greatest size of a panel.
	largest int
}

// A panel is a supernode whose shares begin at start.
type panel struct {
	start           int
	lo, width, rows int32
}

// NewSolver returns the solver of a factor whose weights are multiplied by scale. It
// returns nil unless the factor is complete and exact, and its columns' rows ascend, as Factor's do.
func NewSolver(on *host.Host, e *format.Elimination, scale float64) *Solver {
	if e.Sampled || len(e.Pivot) < len(e.Order) {
		return nil
	}
	t := supernodesOf(on, e, false)
	if t == nil {
		return nil
	}
	s := Schedule{pattern: identify(e), length: len(e.Pivot)}
	owner, members := t.partition(func(s *supernode) int { return s.entries() + 4*s.size() + 16 })
	copyOf := memory.Make[int32](on, len(e.Pivot))
	for i, supernodes := range members {
		p := part{copies: s.length, panels: make([]panel, 0, len(supernodes))}
		for _, index := range supernodes {
			node := &t.nodes[index]
			p.panels, p.largest = append(p.panels, panel{e.Start[node.lo], node.lo, node.hi - node.lo, int32(len(node.rows))}), max(p.largest, node.size())
			for _, row := range node.rows {
				if other := owner[t.of[row]]; other == trunk && i != trunk {
					row = p.copyOf(row, copyOf)
				} else if int(other) != i {
					return nil
				}
				p.rows = append(p.rows, row)
			}
		}
		s.parts, s.length = append(s.parts, p), s.length+len(p.copied)
	}
	return s.Solver(on, e, scale)
}

// Solver is NewSolver for a factor that shares its pattern with the schedule's. It returns nil for any other.
func (s Schedule) Solver(on *host.Host, e *format.Elimination, scale float64) *Solver {
	if s.pattern != identify(e) {
		return nil
	}
	inverse := memory.Make[float64](on, len(e.Pivot))
	for k, pivot := range e.Pivot {
		if pivot != 0 {
			inverse[k] = 1 / (pivot * scale)
		}
	}
	return &Solver{s, e.Share, inverse}
}

func identify(e *format.Elimination) weak.Pointer[int] { return weak.Make(&e.Start[0]) }

// copyOf returns the index of the part's copy of a row. known has the latest copy that any part has made.
func (p *part) copyOf(row int32, known []int32) int32 {
	if int(known[row]) < p.copies {
		known[row], p.copied = int32(p.copies+len(p.copied)), append(p.copied, row)
	}
	return known[row]
}

// supernodesOf returns nil unless each column's rows ascend. If the factor is this package's own, their counts tell the rest.
func supernodesOf(on *host.Host, e *format.Elimination, own bool) *tree {
	t := &tree{nodes: make([]supernode, 0, len(e.Pivot)), of: memory.Raw[int32](on, len(e.Pivot))}
	var before []int32
	for k := range int32(len(e.Pivot)) {
		rows := e.To[e.Start[k]:e.Start[k+1]]
		switch {
		case len(before) == len(rows)+1 && before[0] == k && (own || slices.Equal(before[1:], rows)):
			node := &t.nodes[len(t.nodes)-1]
			node.hi, node.rows = k+1, rows
		case own || slices.IsSorted(rows):
			t.nodes = append(t.nodes, supernode{k, k + 1, rows})
		default:
			return nil
		}
		t.of[k], before = int32(len(t.nodes)-1), rows
	}
	return t
}

// Entries returns the number of shares.
func (s *Solver) Entries() int { return len(s.shares) }

// A Workspace is a solver with the vectors of one solve at a time.
type Workspace struct {
	*Solver
	on *host.Host
	// X holds, by position in the factor, the right-hand side before Solve and the solution after it.
	X     []float64
	work  []float64
	dense [][]float64
}

// NewWorkspace returns a workspace that runs on the given host.
func (s *Solver) NewWorkspace(on *host.Host) *Workspace {
	w := &Workspace{Solver: s, on: on, work: memory.Raw[float64](on, s.length)}
	w.X = w.work[:len(s.inverse)]
	for _, p := range s.parts {
		w.dense = append(w.dense, make([]float64, p.largest))
	}
	return w
}

// Solve solves for X in place. The last vertex of each singular component gets zero.
func (w *Workspace) Solve() {
	x, subtrees := w.work, w.parts[1:]
	clear(x[len(w.X):])
	parallel.For(w.on, len(subtrees), func(i int) { w.forward(i + 1) })
	for _, p := range subtrees {
		for i, row := range p.copied {
			x[row] += x[p.copies+i]
		}
	}
	w.forward(trunk)
	w.backward(trunk)
	for _, p := range subtrees {
		for i, row := range p.copied {
			x[p.copies+i] = x[row]
		}
	}
	parallel.For(w.on, len(subtrees), func(i int) { w.backward(i + 1) })
}

// forward passes each column's value on to its rows.
func (w *Workspace) forward(part int) {
	x, left := w.work, w.parts[part].rows
	for _, p := range w.parts[part].panels {
		rows, shares := left[:p.rows], w.shares[p.start:]
		left = left[p.rows:]
		if p.width == 1 {
			value := x[p.lo]
			for i, share := range shares[:len(rows)] {
				x[rows[i]] += share * value
			}
			continue
		}
		dense, own := w.dense[part][:p.width+p.rows], x[p.lo:][:p.width]
		below := dense[copy(dense, own):][:len(rows)]
		clear(below)
		forwardDense(dense, shares, len(own))
		copy(own, dense)
		for i, row := range rows {
			x[row] += below[i]
		}
	}
}

// forwardDense substitutes through the first columns of a packed triangle.
func forwardDense(x, a []float64, columns int) {
	for ; columns >= 4; columns -= 4 {
		n := len(x) - 1
		x[1] += a[0] * x[0]
		x[2] += a[1]*x[0] + a[n]*x[1]
		x[3] += a[2]*x[0] + a[n+1]*x[1] + a[2*n-1]*x[2]
		axpy4(x[4:], a[3:], n-1, (*[4]float64)(x))
		x, a = x[4:], a[4*n-6:]
	}
	for ; columns > 0; columns-- {
		axpy(x[1:], a, x[0])
		x, a = x[1:], a[len(x)-1:]
	}
}

// backward divides each column's value by its pivot, and adds its shares of its rows' solution.
func (w *Workspace) backward(part int) {
	x, left := w.work, w.parts[part].rows
	for _, p := range slices.Backward(w.parts[part].panels) {
		rows, shares := left[len(left)-int(p.rows):], w.shares[p.start:]
		left = left[:len(left)-len(rows)]
		if p.width == 1 {
			sum := x[p.lo] * w.inverse[p.lo]
			for i, share := range shares[:len(rows)] {
				sum += share * x[rows[i]]
			}
			x[p.lo] = sum
			continue
		}
		dense, own := w.dense[part][:p.width+p.rows], x[p.lo:][:p.width]
		for j, inverse := range w.inverse[p.lo:][:len(own)] {
			dense[j] = own[j] * inverse
		}
		below := dense[len(own):][:len(rows)]
		for i, row := range rows {
			below[i] = x[row]
		}
		backwardDense(dense, shares, len(own))
		copy(own, dense)
	}
}

// backwardDense is the transpose of forwardDense.
func backwardDense(x, a []float64, columns int) {
	from := func(j int) ([]float64, []float64) { return x[j:], a[triangle(len(x)-1)-triangle(len(x)-1-j):] }
	for ; columns%4 != 0; columns-- {
		x, a := from(columns - 1)
		x[0] += dot(x[1:], a)
	}
	var sums [4]float64
	for ; columns > 0; columns -= 4 {
		x, a := from(columns - 4)
		n := len(x) - 1
		dot4(x[4:], a[3:], n-1, &sums)
		x[3] += sums[3]
		x[2] += sums[2] + a[2*n-1]*x[3]
		x[1] += sums[1] + a[n+1]*x[3] + a[n]*x[2]
		x[0] += sums[0] + a[2]*x[3] + a[1]*x[2] + a[0]*x[1]
	}
}
