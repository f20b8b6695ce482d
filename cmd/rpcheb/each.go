package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/sddkit/sddkit/internal/cli"
	"github.com/sddkit/sddkit/internal/external"
	"github.com/sddkit/sddkit/internal/linsys"
	"github.com/sddkit/sddkit/internal/load"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/textio"
)

// A dialogue answers each line of standard input with one line, whatever goes wrong with it.
type dialogue struct {
	*job
	mapping *linsys.Map
	b       []float64
	lines   int
	// refused counts the lines that were not right-hand sides, and firstRefusal describes the first.
	refused      int
	firstRefusal error
}

// answerLines is --each.
func (j *job) answerLines() (err error) {
	if err := j.TakeStdin(); err != nil {
		return err
	}
	if err := j.readSystem(); err != nil {
		return err
	}
	p := j.system.Problem
	if columns := linsys.FixedColumns(p); columns > 1 && !j.Bool("apply") {
		return cli.Usagef("the fixed values have %d columns, and each line is one problem; give --fix a file with one column", columns)
	}
	d := dialogue{job: j, mapping: linsys.NewMap(j.Host, p), b: memory.Make[float64](j.Host, p.Unknowns)}
	if err := j.prepare(); err != nil {
		return err
	}
	if err := j.Output(d.run); err != nil {
		return err
	}
	if err := j.finish(); err != nil {
		return err
	}
	if d.refused > 0 {
		return fmt.Errorf("%w (%d of %s refused)", d.firstRefusal, d.refused, linsys.Count(d.lines, "line"))
	}
	return j.verdict()
}

func (d *dialogue) run(w io.Writer) error {
	input := external.LineScanner(os.Stdin, d.unknowns)
	var reply []byte
	for input.Scan() {
		d.lines++
		var err error
		if reply, err = d.answer(reply[:0], input.Bytes()); err != nil {
			_, _ = w.Write(append(failedLine(nil, err.Error()), '\n'))
			return err
		}
		d.EndProgress()
		reply = append(reply, '\n')
		if _, err := w.Write(reply); err != nil {
			return err
		}
	}
	if err := input.Err(); err != nil {
		return fmt.Errorf("standard input:%d: %w; send one line of %d numbers at a time", d.lines+1, err, d.unknowns)
	}
	return nil
}

// answer appends the reply to a line. It fails only if the solver can answer no more.
func (d *dialogue) answer(reply, line []byte) ([]byte, error) {
	request, err := d.parse(line)
	if err != nil {
		if d.refused++; d.refused == 1 {
			d.firstRefusal = fmt.Errorf("standard input:%d: %w", d.lines, err)
		}
		return failedLine(reply, err.Error()), nil
	}
	x, reports, err := d.solve(request)
	switch {
	case err != nil:
		return nil, err
	case reports != nil && !d.solver.Accuracy.Accepts(reports[0]):
		return failedLine(reply, d.solver.Accuracy.Shortcoming(reports[0])), nil
	}
	return textio.AppendRow(reply, x[0]), nil
}

func (d *dialogue) parse(line []byte) (*linsys.Request, error) {
	if err := textio.ParseRow(d.b, line); err != nil {
		return nil, err
	}
	return load.Request(d.Context, d.mapping, [][]float64{d.b}, nil)
}

func failedLine(reply []byte, cause string) []byte {
	return append(reply, external.FailedLine+strings.ReplaceAll(cause, "\n", " ")...)
}
