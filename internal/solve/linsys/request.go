package linsys

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/system"
)

// A Map turns a user's vectors into requests. It needs no set-up, so a bad vector can be refused before one.
type Map struct {
	on      *host.Host
	problem *format.Problem
	mapping *system.Map
}

// NewMap returns the map of p.
func NewMap(on *host.Host, p *format.Problem) *Map {
	return &Map{on, p, system.NewMap(on, p, labels.OfUnknowns(p))}
}

// A Request is right-hand sides on the first graph's free vertices, and the way back for their solutions. It is answered once.
type Request struct {
	m     *Map
	sides []*system.RightSide
	// b has their vectors. guess is nil for none.
	b, guess [][]float64
	apply    bool
}

// Columns returns the number of right-hand sides.
func (r *Request) Columns() int { return len(r.b) }

// Solving asks for the solution for each column of b, from as many guesses unless those are nil.
// It consumes both. project accepts a b outside the range.
func (m *Map) Solving(b, guess [][]float64, project bool) (*Request, error) {
	values, err := FixedValues(m.problem, len(b))
	if guess != nil && len(guess) != len(b) {
		err = fmt.Errorf("the guess has %s, and b has %d", Count(len(guess), "column"), len(b))
	}
	if err = cmp.Or(err, m.check("b", b), m.check("the guess", guess)); err != nil {
		return nil, err
	}
	for j, column := range guess {
		guess[j] = m.mapping.Guess(column)
	}
	return m.request(&Request{m: m, b: b, guess: guess}, values, project)
}

// Applying asks for the preconditioner of each column of r, which it consumes.
// That is a fixed, linear and symmetric operator, so the fixed unknowns are held at zero.
func (m *Map) Applying(r [][]float64) (*Request, error) {
	if err := m.check("the vector", r); err != nil {
		return nil, err
	}
	return m.request(&Request{m: m, b: r, apply: true}, make([][]float64, len(r)), true)
}

// request takes the fixed unknowns' values for each column, which are nil for zeros.
func (m *Map) request(r *Request, values [][]float64, project bool) (*Request, error) {
	for j, column := range r.b {
		side, err := m.mapping.RightSide(column, values[j], project)
		if err != nil {
			return nil, inColumn(j, len(r.b), err)
		}
		r.sides, r.b[j] = append(r.sides, side), side.B
	}
	return r, nil
}

func (r *Request) origins() (origins []system.Origin) {
	for _, side := range r.sides {
		origins = append(origins, side.Origin)
	}
	return origins
}

// solutions consumes the first graph's, and returns the user's.
func (r *Request) solutions(x [][]float64) [][]float64 {
	for j, column := range x {
		x[j] = r.m.mapping.Solution(column, r.sides[j])
	}
	return x
}

// FixedColumns returns the number of sets of values that p has for its fixed unknowns, which is at least one.
func FixedColumns(p *format.Problem) int {
	if p.Boundary == nil {
		return 1
	}
	return max(1, len(p.Boundary.Values))
}

// FixedValues returns those of each of so many columns, which are nil for zeros.
func FixedValues(p *format.Problem, columns int) ([][]float64, error) {
	switch {
	case p.Boundary == nil || len(p.Boundary.Values) == 0:
		return make([][]float64, columns), nil
	case len(p.Boundary.Values) == 1:
		return slices.Repeat(p.Boundary.Values, columns), nil
	case len(p.Boundary.Values) != columns:
		return nil, fmt.Errorf("b has %s, and the fixed values have %d; give them as many, or the fixed values a single one", Count(columns, "column"), len(p.Boundary.Values))
	}
	return p.Boundary.Values, nil
}

func (m *Map) check(name string, columns [][]float64) error {
	for j, column := range columns {
		if len(column) != m.problem.Unknowns {
			return inColumn(j, len(columns), fmt.Errorf("%s has %s, but the system has %s", name, Count(len(column), "value"), Count(m.problem.Unknowns, "unknown")))
		}
		if parallel.Sum(m.on, len(column), func(lo, hi int) int { return indexNotFinite(column[lo:hi]) + 1 }) > 0 {
			u := indexNotFinite(column)
			return inColumn(j, len(columns), fmt.Errorf("%s is %g in row %s, which is not a finite number", name, column[u], labels.OfUnknowns(m.problem).Name(u)))
		}
	}
	return nil
}

func indexNotFinite(values []float64) int {
	const exponent = 0x7ff << 52
	for i, value := range values {
		if math.Float64bits(value)&exponent == exponent {
			return i
		}
	}
	return -1
}

func inColumn(column, columns int, err error) error {
	if columns > 1 {
		return fmt.Errorf("column %d: %w", column+1, err)
	}
	return err
}
