package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// A verb is a kind of request in the binary dialogue.
type verb struct {
	// arrays names the records that follow its number.
	arrays []string
	answer func(*recordDialogue, *reply) error
}

// verbs has the requests under their numbers, which never change.
var verbs = map[float64]verb{
	1: {[]string{"b"}, (*recordDialogue).solveCold},
	2: {[]string{"b", "the guess"}, (*recordDialogue).solveWarm},
	3: {[]string{"the vector"}, (*recordDialogue).apply},
	4: {[]string{"the offsets", "the indices", "the values"}, (*recordDialogue).newMatrix},
	5: {[]string{"the values"}, (*recordDialogue).newValues},
}

// A reply's status is the one that a run of its own would exit with.
const (
	statusRefused    = 1
	statusMalformed  = 2
	statusInaccurate = 3
)

// A reply is four records: the status with the seconds, the message, the figures and x.
type reply struct {
	status  int
	spent   time.Duration
	message linsys.Notices
	reports []refine.Report
	x       [][]float64
	flat    bool
	// repaired says that the reports are about a repaired matrix.
	repaired bool
}

func (r *reply) write(w *bufio.Writer) error {
	figures := make([][]float64, 6)
	for _, report := range r.reports {
		row := []float64{float64(report.Iterations), report.Residual, report.ErrorBound, report.EntryBound, report.EntryEstimate, float64(textio.OneIf(r.repaired))}
		for i, figure := range row {
			figures[i] = append(figures[i], figure)
		}
	}
	if r.x == nil {
		r.x, r.flat = [][]float64{nil}, true
	}
	return cmp.Or(npy.WriteRecord(w, [][]float64{{float64(r.status), r.spent.Seconds()}}, true),
		npy.WriteBytes(w, strings.Join(r.message, "\n")), npy.WriteRecord(w, figures, false), npy.WriteRecord(w, r.x, r.flat), w.Flush())
}

// A recordDialogue is --each in .npy records, as docs/library.md specifies it.
type recordDialogue struct {
	*dialogue
	// matrix is nil until a request has given one.
	matrix *linsys.Matrix
	// verb and arrays are the request in hand.
	verb   verb
	arrays [3]npy.Record
}

func (d *recordDialogue) run(w io.Writer) error {
	if d.reportsBounds = true; d.solver != nil {
		d.solver.Accuracy.Prove = true
	}
	replies := bufio.NewWriterSize(w, dialogueBuffer)
	for {
		if _, err := d.input.Peek(1); errors.Is(err, io.EOF) {
			return nil
		}
		d.requests++
		if err := d.read(); err != nil {
			_ = (&reply{status: statusMalformed, message: []string{err.Error()}}).write(replies)
			return cli.Usagef("%v", err)
		}
		r := new(reply)
		if err := d.verb.answer(d, r); err != nil {
			d.refuse(fmt.Errorf("standard input (request %d): %w", d.requests, err))
			r = &reply{status: statusRefused, message: []string{err.Error()}}
		}
		d.EndProgress()
		if err := r.write(replies); err != nil {
			return err
		}
	}
}

// read takes a whole request, so that the client is never left writing to a process that wants to reply.
func (d *recordDialogue) read() error {
	pipe, part := &textio.Source{Env: textio.NewEnv(d.Host, textio.Silence{}), Name: "standard input"}, fmt.Sprint("request ", d.requests)
	var first npy.Record
	if err := first.Read(pipe, d.input, part); err != nil {
		return err
	}
	number, err := first.Vector()
	if err != nil || len(number) != 1 || verbs[number[0]].answer == nil {
		return pipe.Errorf(0, "%s does not start with an array of one number from 1 to %d, which says what it asks; man rpcheb lists them", part, len(verbs))
	}
	d.verb = verbs[number[0]]
	for i, name := range d.verb.arrays {
		if err := d.arrays[i].Read(pipe, d.input, part+", "+name); err != nil {
			return err
		}
	}
	return nil
}

// array converts one of the request's.
func array[T any](d *recordDialogue, i int, convert func(*npy.Record) (T, error)) (T, error) {
	converted, err := convert(&d.arrays[i])
	if err != nil {
		err = fmt.Errorf("%s: %w", d.verb.arrays[i], err)
	}
	return converted, err
}

var errNoMatrix = errors.New("there is no matrix yet; send one with request 4, or name a FILE")

func (d *recordDialogue) solveCold(r *reply) error { return d.solveFrom(r, nil) }

func (d *recordDialogue) solveWarm(r *reply) error {
	guess, err := array(d, 1, (*npy.Record).Columns)
	if err != nil {
		return err
	}
	return d.solveFrom(r, guess)
}

func (d *recordDialogue) solveFrom(r *reply, guess [][]float64) error {
	if d.Bool("apply") {
		return errors.New("--apply sets up the preconditioner alone; drop it to solve, or send request 3")
	}
	err := d.answer(r, func(b [][]float64) (*linsys.Request, error) { return d.mapping.Solving(b, guess, d.Bool("project")) })
	if err != nil {
		return err
	}
	var tally linsys.Tally
	tally.Add(d.solver.Accuracy, r.reports...)
	if shortcoming := tally.Shortcoming(); shortcoming != "" {
		r.status, r.message = statusInaccurate, []string{shortcoming}
	} else if notice := tally.Notice(); notice != "" {
		r.message = []string{notice}
	}
	return nil
}

func (d *recordDialogue) apply(r *reply) error { return d.answer(r, d.mapping.Applying) }

// answer replies to what is asked of the request's first array.
func (d *recordDialogue) answer(r *reply, ask func([][]float64) (*linsys.Request, error)) error {
	if d.solver == nil {
		return errNoMatrix
	}
	columns, err := array(d, 0, (*npy.Record).Columns)
	if err != nil {
		return err
	}
	request, err := ask(columns)
	if err != nil {
		return err
	}
	before := d.solveTime
	r.x, r.reports, err = d.solve(request)
	r.spent = d.solveTime - before
	r.flat = d.arrays[0].IsFlat()
	r.repaired = d.solver.Problem.Repaired
	return err
}

func (d *recordDialogue) newMatrix(r *reply) error {
	for _, flag := range []string{"via", "precond", "fix", "ground", "graph", "resistances"} {
		if d.IsSet(flag) {
			return fmt.Errorf("--%s belongs to the system in FILE; drop it to send a matrix", flag)
		}
	}
	start, err := array(d, 0, npy.Integers[int])
	if err != nil {
		return err
	}
	index, err := array(d, 1, npy.Integers[int32])
	if err != nil {
		return err
	}
	countFromZero(start, index)
	pattern, err := matio.NewPattern(d.Host, start, index)
	if err != nil {
		return err
	}
	matrix := &linsys.Matrix{Pattern: pattern, Compensate: d.Bool("compensate"), Laplacian: d.String("laplacian"), Proves: linsys.MayProve(load.Goal(d.Context))}
	return d.change(r, matrix, 2, func(c *format.Chain) error {
		d.system = c
		return d.prepare()
	})
}

// countFromZero converts arrays that count from 1, as those of Julia and MATLAB do.
func countFromZero(start []int, index []int32) {
	if len(start) == 0 || start[0] != 1 {
		return
	}
	for i := range start {
		start[i]--
	}
	for k := range index {
		index[k]--
	}
}

func (d *recordDialogue) newValues(r *reply) error {
	if d.matrix == nil {
		return errors.New("new values need the order of a matrix's entries; send one with request 4 first")
	}
	return d.change(r, d.matrix, 0, func(c *format.Chain) error {
		began := time.Now()
		next, err := d.solver.Update(context.Background(), d.Host, c)
		if d.setupTime += time.Since(began); err == nil {
			d.solver = next.NewWorkspace(d.Host)
		}
		return err
	})
}

// change has setUp replace the solver, for the values in one of the request's arrays. An error leaves the old one in place.
func (d *recordDialogue) change(r *reply, m *linsys.Matrix, i int, setUp func(*format.Chain) error) error {
	began := time.Now()
	values, err := array(d, i, (*npy.Record).Vector)
	if err != nil {
		return err
	}
	chain, err := m.Chain(d.Host, values, d.arrays[i].Rounding(), &r.message)
	if err != nil {
		return err
	}
	if chain.Problem.Repaired && d.Bool("strict") {
		return fmt.Errorf("%s (an error under --strict)", strings.Join(r.message, "; "))
	}
	unknowns, edges := chain.Problem.Unknowns, chain.Levels[0].Graph.Edges()
	if err := setUp(chain); err != nil {
		return err
	}
	d.matrix, d.mapping, d.unknowns, d.edges = m, linsys.NewMap(d.Host, d.solver.Problem), unknowns, edges
	if notice := d.solver.Accuracy.Notice; notice != "" {
		r.message = append(r.message, notice)
	}
	r.spent = time.Since(began)
	return nil
}
