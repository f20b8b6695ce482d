package dialogue

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/solve/linsys"
)

// These requests change the system.

func (d *recordDialogue) newMatrix() (*reply, error) {
	matrix, err := d.pattern()
	if err != nil {
		return nil, err
	}
	return d.changeSystem(matrix, 2, d.Replace)
}

func (d *recordDialogue) newFixedMatrix() (*reply, error) {
	matrix, err := d.pattern()
	if err != nil {
		return nil, err
	}
	rows, err := array(d, 3, npy.Integers[int32])
	if err != nil {
		return nil, err
	}
	values, err := array(d, 4, (*npy.Record).Columns)
	if err != nil {
		return nil, err
	}
	if err := matrix.Fix(rows, values); err != nil {
		return nil, err
	}
	return d.changeSystem(matrix, 2, d.Replace)
}

// pattern returns the matrix whose offsets and indices are the request's first two arrays.
func (d *recordDialogue) pattern() (*linsys.Matrix, error) {
	for _, flag := range []string{"via", "precond", "fix", "ground", "graph", "resistances"} {
		if d.IsSet(flag) {
			return nil, fmt.Errorf("--%s belongs to the system in FILE; drop it to send a matrix", flag)
		}
	}
	offsets, err := array(d, 0, npy.Integers[int])
	if err != nil {
		return nil, err
	}
	indices, err := array(d, 1, npy.Integers[int32])
	if err != nil {
		return nil, err
	}
	pattern, err := matio.NewPattern(d.Host, offsets, indices)
	if err != nil {
		return nil, err
	}
	return &linsys.Matrix{
		Pattern:    pattern,
		Compensate: d.Bool("compensate"),
		Laplacian:  d.String("laplacian"),
		Proves:     linsys.MayProve(load.Goal(d.Context)),
	}, nil
}

func (d *recordDialogue) newValues() (*reply, error) {
	if d.matrix == nil {
		return nil, errors.New("new values need the order of a matrix's entries; send one with request 4 first")
	}
	return d.changeSystem(d.matrix, 0, d.Update)
}

// changeSystem fills a matrix with the values in the request's array number i, and has setUp make its solver.
func (d *recordDialogue) changeSystem(matrix *linsys.Matrix, i int, setUp func(*format.Chain) error) (*reply, error) {
	began := time.Now()
	values, err := array(d, i, (*npy.Record).Vector)
	if err != nil {
		return nil, err
	}
	var notices linsys.Notices
	system, err := matrix.Chain(d.Host, values, d.arrays[i].Rounding(), &notices)
	if err != nil {
		return nil, err
	}
	if system.Problem.Repaired && d.Bool("strict") {
		return nil, fmt.Errorf("%s (an error under --strict)", strings.Join(notices, "; "))
	}
	if err := setUp(system); err != nil {
		return nil, err
	}
	d.matrix = matrix
	d.mapping = linsys.NewMap(d.Host, d.Solver.Problem)
	if d.Solver.Accuracy.Notice != "" {
		notices = append(notices, d.Solver.Accuracy.Notice)
	}
	return &reply{spent: time.Since(began), message: notices}, nil
}
