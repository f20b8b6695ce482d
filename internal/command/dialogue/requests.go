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

// A verb is a kind of request in records.
type verb struct {
	// arrays names the records that follow its number.
	arrays []string
	// answer returns an error to refuse the request, which must then have changed nothing.
	answer func(*recordDialogue) (*reply, error)
}

var errNoMatrix = errors.New("there is no matrix yet; send one with request 4, or name a FILE")

// mostArrays is the most that any verb takes.
const mostArrays = 3

// verbs has the requests under their numbers, which never change.
var verbs = map[float64]verb{
	1: {[]string{"b"}, (*recordDialogue).solveFromZero},
	2: {[]string{"b", "the guess"}, (*recordDialogue).solveFromGuess},
	3: {[]string{"the vector"}, (*recordDialogue).applyPreconditioner},
	4: {[]string{"the offsets", "the indices", "the values"}, (*recordDialogue).newMatrix},
	5: {[]string{"the values"}, (*recordDialogue).newValues},
	6: {nil, (*recordDialogue).logDet},
	7: {nil, (*recordDialogue).inverseDiagonal},
	8: {[]string{"the noise"}, (*recordDialogue).draw},
}

func (d *recordDialogue) solveFromZero() (*reply, error) { return d.solveFrom(nil) }

func (d *recordDialogue) solveFromGuess() (*reply, error) {
	guess, err := array(d, 1, (*npy.Record).Columns)
	if err != nil {
		return nil, err
	}
	return d.solveFrom(guess)
}

func (d *recordDialogue) solveFrom(guess [][]float64) (*reply, error) {
	if d.Bool("apply") {
		return nil, errors.New("--apply sets up the preconditioner alone; drop it to solve, or send request 3")
	}
	b, err := d.columns()
	if err != nil {
		return nil, err
	}
	request, err := d.mapping.Solving(b, guess, d.Bool("project"))
	if err != nil {
		return nil, err
	}
	r, err := d.answer(request)
	if err != nil {
		return nil, err
	}
	r.judge(d.Solver.Accuracy)
	return r, nil
}

// judge gives a reply the status and the message that its reports call for.
func (r *reply) judge(accuracy linsys.Accuracy) {
	var tally linsys.Tally
	tally.Add(accuracy, r.reports...)
	switch {
	case tally.Shortcoming() != "":
		r.status = statusInaccurate
		r.message = []string{tally.Shortcoming()}
	case tally.Notice() != "":
		r.message = []string{tally.Notice()}
	}
}

func (d *recordDialogue) applyPreconditioner() (*reply, error) {
	vectors, err := d.columns()
	if err != nil {
		return nil, err
	}
	request, err := d.mapping.Applying(vectors)
	if err != nil {
		return nil, err
	}
	return d.answer(request)
}

// columns returns the vectors that the request has for the solver, which are its first array.
func (d *recordDialogue) columns() ([][]float64, error) {
	if d.Solver == nil {
		return nil, errNoMatrix
	}
	return array(d, 0, (*npy.Record).Columns)
}

// answer runs the solver.
func (d *recordDialogue) answer(request *linsys.Request) (*reply, error) {
	began := time.Now()
	x, reports, err := d.Solve(request)
	if err != nil {
		return nil, err
	}
	return &reply{
		spent:    time.Since(began),
		reports:  reports,
		repaired: d.Solver.Problem.Repaired,
		x:        x,
		flat:     d.arrays[0].IsFlat(),
	}, nil
}

func (d *recordDialogue) newMatrix() (*reply, error) {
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
	countFromZero(offsets, indices)
	pattern, err := matio.NewPattern(d.Host, offsets, indices)
	if err != nil {
		return nil, err
	}
	matrix := &linsys.Matrix{
		Pattern:    pattern,
		Compensate: d.Bool("compensate"),
		Laplacian:  d.String("laplacian"),
		Proves:     linsys.MayProve(load.Goal(d.Context)),
	}
	return d.changeSystem(matrix, d.Replace)
}

// countFromZero converts arrays that count from 1, as those of Julia and MATLAB do.
func countFromZero(offsets []int, indices []int32) {
	if len(offsets) == 0 || offsets[0] != 1 {
		return
	}
	for i := range offsets {
		offsets[i]--
	}
	for k := range indices {
		indices[k]--
	}
}

func (d *recordDialogue) newValues() (*reply, error) {
	if d.matrix == nil {
		return nil, errors.New("new values need the order of a matrix's entries; send one with request 4 first")
	}
	return d.changeSystem(d.matrix, d.Update)
}

// changeSystem fills a matrix with the values in the request's last array, and has setUp make its solver.
func (d *recordDialogue) changeSystem(matrix *linsys.Matrix, setUp func(*format.Chain) error) (*reply, error) {
	began := time.Now()
	last := len(d.verb.arrays) - 1
	values, err := array(d, last, (*npy.Record).Vector)
	if err != nil {
		return nil, err
	}
	var notices linsys.Notices
	system, err := matrix.Chain(d.Host, values, d.arrays[last].Rounding(), &notices)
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
