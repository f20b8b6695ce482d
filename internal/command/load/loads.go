package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/vecio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/system/circuit"
)

// Request consumes right-hand sides and any guesses, and takes them as --project and --apply say.
func Request(c *cli.Context, m *linsys.Map, b, guess [][]float64) (*linsys.Request, error) {
	if c.Bool("apply") {
		return m.Applying(b)
	}
	return m.Solving(b, guess, c.Bool("project"))
}

// Loads are the right-hand sides of one run, and the way back for their solutions.
type Loads struct {
	Request *linsys.Request

	c       *cli.Context
	problem *format.Problem
	names   *labels.Names
	file    *vecio.Vectors
	form    string
	// circuit, the user's own b, and the currents are kept for --currents.
	circuit         *circuit.Circuit
	given, currents [][]float64
}

// NewLoads consumes b, which is nil for zeros, and reads any --x0. It must come before the solver is made.
func NewLoads(c *cli.Context, chain *format.Chain, b *vecio.Vectors) (_ *Loads, err error) {
	p := chain.Problem
	l := &Loads{c: c, problem: p, names: labels.OfUnknowns(p), file: b, form: "txt"}
	name := cli.DisplayName(c.Operand())
	var columns, guess [][]float64
	if b == nil {
		columns = [][]float64{memory.Make[float64](c.Host, p.Unknowns)}
	} else if columns, err = b.Bind(l.names); err != nil {
		return nil, err
	} else {
		name, l.form = b.Name(), b.Form
	}
	if !c.Bool("apply") {
		columns = repeatColumn(columns, linsys.FixedColumns(p))
	}
	if l.form, err = formOver(c, p, l.form, len(columns)); err != nil {
		return nil, err
	}
	if c.IsSet("currents") {
		if _, err := mapForm(p, c.String("currents"), len(columns)); err != nil {
			return nil, err
		}
		if err := l.keepCircuit(chain, columns); err != nil {
			return nil, fmt.Errorf("%s: %w", cli.DisplayName(c.Operand()), err)
		}
	}
	if c.IsSet("x0") {
		if guess, err = l.readGuess(c.String("x0"), len(columns)); err != nil {
			return nil, err
		}
	}
	if l.Request, err = Request(c, linsys.NewMap(c.Host, p), columns, guess); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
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

func (l *Loads) keepCircuit(chain *format.Chain, b [][]float64) error {
	if !circuit.Exists(l.problem) {
		return errors.New("the matrix had to be scaled, so it is no circuit and has no currents; give the symmetric matrix of conductances")
	}
	l.circuit = circuit.Of(l.c.Host, chain)
	for _, column := range b {
		l.given = append(l.given, slices.Clone(column))
	}
	return nil
}

// FindCurrents works out those of the solutions for any --currents, which may take further solves.
func (l *Loads) FindCurrents(solver *linsys.Workspace, x [][]float64) error {
	doubt := 0.0
	for j, b := range l.given {
		currents, err := solver.Currents(context.Background(), l.circuit, x[j], b)
		if err != nil {
			return err
		}
		if l.currents = append(l.currents, currents.Values); !currents.Accurate {
			doubt = max(doubt, currents.Error)
		}
	}
	if doubt != 0 {
		l.c.Warn("the currents balance, but each is known only to within %.2g", linsys.RoundUp(doubt))
	}
	return nil
}

// readGuess reads first guesses, one for each of so many columns or one for all.
func (l *Loads) readGuess(path string, columns int) ([][]float64, error) {
	file, err := Vectors(l.c, path)
	if err != nil {
		return nil, err
	}
	x, err := file.Bind(l.names)
	if err != nil {
		return nil, err
	}
	if x = repeatColumn(x, columns); len(x) != columns {
		return nil, fmt.Errorf("%s: it has %d columns, and the right-hand side %d; give it as many, or one", file.Name(), len(x), columns)
	}
	return x, nil
}

// Write writes the solutions to the main output, and their currents to any --currents.
func (l *Loads) Write(x [][]float64) error {
	err := l.c.Output(func(w io.Writer) error {
		if l.file == nil {
			return vecio.Write(l.c.Host, w, l.form, x, l.names)
		}
		return l.file.Write(l.c.Host, w, l.form, x, l.names)
	})
	if err != nil || l.circuit == nil {
		return err
	}
	if path := l.c.String("currents"); AsksForRaster(l.problem, path) {
		return WriteMap(l.c, l.problem, path, l.circuit.Throughput(l.currents[0]))
	}
	return writeCurrents(l.c, l.names, l.circuit.Edges, l.currents)
}
