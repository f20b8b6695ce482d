package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/exchange"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/reduce"
)

// ReadVectors reads as much of a file of vectors as it can without knowing the unknowns.
func (c *Context) ReadVectors(path string) (*exchange.Vectors, error) {
	source, err := c.openSource(path)
	if err != nil {
		return nil, err
	}
	return exchange.ReadVectors(source, c.readingOptions())
}

// vectorForm returns the form that -o asks for, or else fallback.
func (c *Context) vectorForm(fallback string) (string, error) {
	form := exchange.VectorForm(c.outputPath(), fallback)
	if form == "npy" {
		return form, c.RefuseTerminal("a .npy array")
	}
	return form, nil
}

// WriteVectors writes columns over p's unknowns to the main output.
func (c *Context) WriteVectors(p *format.Problem, columns [][]float64) error {
	form, err := c.vectorForm("txt")
	if err != nil {
		return err
	}
	return c.Output(func(w io.Writer) error {
		return exchange.WriteVectors(c.Host, w, form, columns, exchange.UnknownNames(p))
	})
}

// LoadOptions say how right-hand sides are taken.
type LoadOptions struct {
	// Project accepts a b outside the range.
	Project bool
	// Linear holds the fixed unknowns at zero, so that x is linear in b.
	Linear bool
}

// fixedValues returns the columns of values for p's fixed unknowns, or one that is nil.
func (o LoadOptions) fixedValues(p *format.Problem) [][]float64 {
	if o.Linear || p.Boundary == nil || len(p.Boundary.Values) == 0 {
		return [][]float64{nil}
	}
	return p.Boundary.Values
}

// Loads are the right-hand sides of one run, and the way back for their solutions.
type Loads struct {
	// B has the columns over the first graph's free vertices.
	B [][]float64

	c       *Context
	problem *format.Problem
	names   *exchange.Names
	mapping *reduce.Map
	file    *exchange.Vectors
	form    string
	// values has a column for each of B.
	values [][]float64
	// circuit and given, the user's own b, are kept for --currents.
	circuit *reduce.Circuit
	given   [][]float64
}

// NewLoads consumes b, which is nil for zeros. It must come before the solver is made.
func (c *Context) NewLoads(chain *format.Chain, b *exchange.Vectors, o LoadOptions) (*Loads, error) {
	p := chain.Problem
	l := &Loads{c: c, problem: p, names: exchange.UnknownNames(p), file: b, form: "txt", values: o.fixedValues(p)}
	l.mapping = reduce.NewMap(c.Host, p, l.names)
	name := DisplayName(c.Operand())
	var err error
	if b == nil {
		l.B = [][]float64{memory.Make[float64](c.Host, p.Unknowns)}
	} else if l.B, err = b.Bind(c.Host, l.names); err != nil {
		return nil, err
	} else {
		name, l.form = b.Name(), b.Form
	}
	if l.form, err = c.vectorForm(l.form); err != nil {
		return nil, err
	}
	if len(l.values) == 1 {
		l.values = slices.Repeat(l.values, len(l.B))
	} else if l.B = repeatColumn(l.B, len(l.values)); len(l.B) != len(l.values) {
		return nil, fmt.Errorf("%s: it has %d columns, and the fixed values have %d; give them as many, or one of them a single column", name, len(l.B), len(l.values))
	}
	if c.IsSet("currents") {
		l.keepCircuit(c.Host, chain)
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

func (l *Loads) keepCircuit(on *host.Host, chain *format.Chain) {
	l.circuit, l.given = l.mapping.Circuit(reduce.Unflipped(on, chain)), make([][]float64, len(l.B))
	if l.problem.Boundary != nil {
		for j, column := range l.B {
			l.given[j] = slices.Clone(column)
		}
	}
}

// Guess reads first guesses, one for each column of B or one for all, over the free vertices.
func (l *Loads) Guess(on *host.Host, path string) ([][]float64, error) {
	file, err := l.c.ReadVectors(path)
	if err != nil {
		return nil, err
	}
	x, err := file.Bind(on, l.names)
	if err != nil {
		return nil, err
	}
	if x = repeatColumn(x, len(l.B)); len(x) != len(l.B) {
		return nil, fmt.Errorf("%s: it has %d columns, and the right-hand side %d; give it as many, or one", file.Name(), len(x), len(l.B))
	}
	for j, column := range x {
		x[j] = reduce.Restrict(on, l.problem, column)
	}
	return x, nil
}

// Write consumes the solutions of B, and writes the user's to the main output, and their
// currents to any --currents.
func (l *Loads) Write(on *host.Host, x [][]float64) error {
	for j, column := range x {
		x[j] = l.mapping.Solution(column, l.values[j])
	}
	err := l.c.Output(func(w io.Writer) error {
		if l.file == nil {
			return exchange.WriteVectors(on, w, l.form, x, l.names)
		}
		return l.file.Write(on, w, l.form, x, l.names)
	})
	if err != nil || l.circuit == nil {
		return err
	}
	currents := make([][]float64, len(x))
	for j := range x {
		currents[j] = l.circuit.Currents(on, x[j], l.given[j])
	}
	return l.c.WriteFile(l.c.String("currents"), func(w io.Writer) error { return writeCurrents(on, w, l.names, l.circuit.Edges, currents) })
}

// writeCurrents writes "u v current...", with a current for each column.
func writeCurrents(on *host.Host, w io.Writer, names *exchange.Names, edges []graph.Edge, currents [][]float64) error {
	return exchange.WriteLines(on, w, len(edges), func(line []byte, k int) []byte {
		line = names.Append(append(names.Append(line, int(edges[k].U)), '\t'), int(edges[k].V))
		for _, column := range currents {
			line = exchange.AppendFloat(append(line, '\t'), column[k])
		}
		return append(line, '\n')
	})
}

// A LineCodec reads right-hand sides and prints solutions, each as one line in the order of the unknowns.
type LineCodec struct {
	mapping   *reduce.Map
	project   bool
	values, b []float64
}

// NewLineCodec returns the codec for a chain's system.
func (c *Context) NewLineCodec(chain *format.Chain, o LoadOptions) (*LineCodec, error) {
	p := chain.Problem
	values := o.fixedValues(p)
	if len(values) > 1 {
		return nil, Usagef("the fixed values have %d columns, and each line is one problem; give --fix a file with one column", len(values))
	}
	return &LineCodec{reduce.NewMap(c.Host, p, exchange.UnknownNames(p)), o.Project, values[0], memory.Make[float64](c.Host, p.Unknowns)}, nil
}

// Parse returns a line's right-hand side over the free vertices. It is valid until the next call.
func (l *LineCodec) Parse(line []byte) ([]float64, error) {
	if err := exchange.ParseRow(l.b, line); err != nil {
		return nil, err
	}
	return l.mapping.RightSide(l.b, l.values, l.project)
}

// Append consumes a solution over the free vertices, and appends the user's without a line break.
func (l *LineCodec) Append(dst []byte, x []float64) []byte {
	return exchange.AppendRow(dst, l.mapping.Solution(x, l.values))
}
