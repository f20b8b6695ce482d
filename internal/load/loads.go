package load

import (
	"fmt"
	"io"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/cli"
	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/reduce"
	"github.com/sddkit/sddkit/internal/textio"
	"github.com/sddkit/sddkit/internal/vecio"
)

// Options say how right-hand sides are taken.
type Options struct {
	// Project accepts a b outside the range.
	Project bool
	// Linear holds the fixed unknowns at zero, so that x is linear in b.
	Linear bool
}

// fixedValues returns the columns of values for p's fixed unknowns, or one that is nil.
func (o Options) fixedValues(p *format.Problem) [][]float64 {
	if o.Linear || p.Boundary == nil || len(p.Boundary.Values) == 0 {
		return [][]float64{nil}
	}
	return p.Boundary.Values
}

// Loads are the right-hand sides of one run, and the way back for their solutions.
type Loads struct {
	// B has the columns over the first graph's free vertices.
	B [][]float64

	c       *cli.Context
	problem *format.Problem
	names   *labels.Names
	mapping *reduce.Map
	file    *vecio.Vectors
	form    string
	// values has a column for each of B.
	values [][]float64
	// circuit and given, the user's own b, are kept for --currents.
	circuit *reduce.Circuit
	given   [][]float64
}

// NewLoads consumes b, which is nil for zeros. It must come before the solver is made.
func NewLoads(c *cli.Context, chain *format.Chain, b *vecio.Vectors, o Options) (*Loads, error) {
	p := chain.Problem
	l := &Loads{c: c, problem: p, names: labels.OfUnknowns(p), file: b, form: "txt", values: o.fixedValues(p)}
	l.mapping = reduce.NewMap(c.Host, p, l.names)
	name := cli.DisplayName(c.Operand())
	var err error
	if b == nil {
		l.B = [][]float64{memory.Make[float64](c.Host, p.Unknowns)}
	} else if l.B, err = b.Bind(l.names); err != nil {
		return nil, err
	} else {
		name, l.form = b.Name(), b.Form
	}
	if l.form, err = vectorForm(c, l.form); err != nil {
		return nil, err
	}
	if len(l.values) == 1 {
		l.values = slices.Repeat(l.values, len(l.B))
	} else if l.B = repeatColumn(l.B, len(l.values)); len(l.B) != len(l.values) {
		return nil, fmt.Errorf("%s: it has %d columns, and the fixed values have %d; give them as many, or one of them a single column", name, len(l.B), len(l.values))
	}
	if c.IsSet("currents") {
		l.keepCircuit(chain)
	}
	for j, column := range l.B {
		if l.B[j], err = l.mapping.RightSide(column, l.values[j], o.Project); err != nil && len(l.B) > 1 {
			return nil, fmt.Errorf("%s: column %d: %w", name, j+1, err)
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return l, nil
}

// repeatColumn turns a single column into as many as wanted.
func repeatColumn(columns [][]float64, wanted int) [][]float64 {
	for single := len(columns) == 1; single && len(columns) < wanted; {
		columns = append(columns, slices.Clone(columns[0]))
	}
	return columns
}

func (l *Loads) keepCircuit(chain *format.Chain) {
	l.circuit, l.given = l.mapping.Circuit(reduce.Unflipped(l.c.Host, chain)), make([][]float64, len(l.B))
	if l.problem.Boundary != nil {
		for j, column := range l.B {
			l.given[j] = slices.Clone(column)
		}
	}
}

// Guess reads first guesses, one for each column of B or one for all, over the free vertices.
func (l *Loads) Guess(path string) ([][]float64, error) {
	file, err := Vectors(l.c, path)
	if err != nil {
		return nil, err
	}
	x, err := file.Bind(l.names)
	if err != nil {
		return nil, err
	}
	if x = repeatColumn(x, len(l.B)); len(x) != len(l.B) {
		return nil, fmt.Errorf("%s: it has %d columns, and the right-hand side %d; give it as many, or one", file.Name(), len(x), len(l.B))
	}
	for j, column := range x {
		x[j] = reduce.Restrict(l.c.Host, l.problem, column)
	}
	return x, nil
}

// Write consumes the solutions of B, and writes the user's to the main output, and their
// currents to any --currents.
func (l *Loads) Write(x [][]float64) error {
	for j, column := range x {
		x[j] = l.mapping.Solution(column, l.values[j])
	}
	err := l.c.Output(func(w io.Writer) error {
		if l.file == nil {
			return vecio.Write(l.c.Host, w, l.form, x, l.names)
		}
		return l.file.Write(l.c.Host, w, l.form, x, l.names)
	})
	if err != nil || l.circuit == nil {
		return err
	}
	currents := make([][]float64, len(x))
	for j := range x {
		currents[j] = l.circuit.Currents(l.c.Host, x[j], l.given[j])
	}
	return writeCurrents(l.c, l.names, l.circuit.Edges, currents)
}

// A LineCodec reads right-hand sides and prints solutions, each as one line in the order of the unknowns.
type LineCodec struct {
	mapping   *reduce.Map
	project   bool
	values, b []float64
}

// NewLineCodec returns the codec for a chain's system.
func NewLineCodec(c *cli.Context, chain *format.Chain, o Options) (*LineCodec, error) {
	p := chain.Problem
	values := o.fixedValues(p)
	if len(values) > 1 {
		return nil, cli.Usagef("the fixed values have %d columns, and each line is one problem; give --fix a file with one column", len(values))
	}
	return &LineCodec{reduce.NewMap(c.Host, p, labels.OfUnknowns(p)), o.Project, values[0], memory.Make[float64](c.Host, p.Unknowns)}, nil
}

// Parse returns a line's right-hand side over the free vertices. It is valid until the next call.
func (l *LineCodec) Parse(line []byte) ([]float64, error) {
	if err := textio.ParseRow(l.b, line); err != nil {
		return nil, err
	}
	return l.mapping.RightSide(l.b, l.values, l.project)
}

// Append consumes a solution over the free vertices, and appends the user's without a line break.
func (l *LineCodec) Append(dst []byte, x []float64) []byte {
	return textio.AppendRow(dst, l.mapping.Solution(x, l.values))
}
