package dialogue

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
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
const mostArrays = 5

// verbs has the requests under their numbers, which never change.
var verbs = map[float64]verb{
	1:  {[]string{"b"}, (*recordDialogue).solveFromZero},
	2:  {[]string{"b", "the guess"}, (*recordDialogue).solveFromGuess},
	3:  {[]string{"the vector"}, (*recordDialogue).applyPreconditioner},
	4:  {[]string{"the offsets", "the indices", "the values"}, (*recordDialogue).newMatrix},
	5:  {[]string{"the values"}, (*recordDialogue).newValues},
	6:  {nil, (*recordDialogue).logDet},
	7:  {nil, (*recordDialogue).inverseDiagonal},
	8:  {[]string{"the noise"}, (*recordDialogue).draw},
	9:  {[]string{"b", "the guess", "the accuracy"}, (*recordDialogue).solveToAccuracy},
	10: {[]string{"the offsets", "the indices", "the values", "the fixed rows", "the fixed values"}, (*recordDialogue).newFixedMatrix},
}

func (d *recordDialogue) solveFromZero() (*reply, error) { return d.solveFrom(nil) }

func (d *recordDialogue) solveFromGuess() (*reply, error) {
	guess, err := array(d, 1, (*npy.Record).Columns)
	if err != nil {
		return nil, err
	}
	return d.solveFrom(guess)
}

// solveToAccuracy holds one solve to another goal than the flags'. Its guess may be empty.
func (d *recordDialogue) solveToAccuracy() (*reply, error) {
	if d.Solver == nil {
		return nil, errNoMatrix
	}
	bounds, err := array(d, 2, (*npy.Record).Vector)
	if err != nil {
		return nil, err
	}
	if len(bounds) != 3 || !(slices.Min(bounds) >= 0 && slices.Max(bounds) < 1) {
		return nil, fmt.Errorf("the accuracy is %g, and must be the values of --eps, --entry-eps and --tol, each from 0 to below 1", bounds)
	}
	usual := d.Solver.Accuracy
	asked, err := d.Solver.AccuracyFor(d.Host, refine.Goal{Eps: bounds[0], EntryEps: bounds[1], Tol: bounds[2], MaxIter: usual.MaxIter, Prove: true})
	if err != nil {
		return nil, err
	}
	d.Solver.Accuracy = asked
	defer func() { d.Solver.Accuracy = usual }()
	if d.arrays[1].IsEmpty() {
		return d.solveFromZero()
	}
	return d.solveFromGuess()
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
