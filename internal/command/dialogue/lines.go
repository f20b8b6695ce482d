package dialogue

import (
	"fmt"
	"io"
	"strings"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
)

// A lineDialogue answers each line, a right-hand side, with a line that has its solution or the cause of a failure.
type lineDialogue struct {
	*dialogue
	// b and reply are buffers that every line uses.
	b     []float64
	reply []byte
}

func (d *lineDialogue) run(w io.Writer) error {
	d.b = memory.Make[float64](d.Host, d.Unknowns())
	input := external.LineScanner(d.input, d.Unknowns())
	for input.Scan() {
		d.requests++
		if err := d.answer(input.Bytes()); err != nil {
			d.setFailure(err.Error())
			_ = d.send(w) // The solver's error is the one to report.
			return err
		}
		d.EndProgress()
		if err := d.send(w); err != nil {
			return err
		}
	}
	if err := input.Err(); err != nil {
		return fmt.Errorf("standard input:%d: %w; send one line of %d numbers at a time", d.requests+1, err, d.Unknowns())
	}
	return nil
}

// answer sets the reply to a line. It returns an error only if the solver can answer no more.
func (d *lineDialogue) answer(line []byte) error {
	request, err := d.parse(line)
	if err != nil {
		d.noteRefusal(fmt.Errorf("standard input:%d: %w", d.requests, err))
		d.setFailure(err.Error())
		return nil
	}
	x, reports, err := d.Solve(request)
	if err != nil {
		return err
	}
	if reports != nil && !d.Solver.Accuracy.Accepts(reports[0]) {
		d.setFailure(d.Solver.Accuracy.Shortcoming(reports[0]))
		return nil
	}
	d.reply = textio.AppendRow(d.reply[:0], x[0])
	return nil
}

func (d *lineDialogue) parse(line []byte) (*linsys.Request, error) {
	if err := textio.ParseRow(d.b, line); err != nil {
		return nil, err
	}
	return load.Request(d.Context, d.mapping, [][]float64{d.b}, nil)
}

// setFailure makes the reply a line that gives a cause in place of a solution.
func (d *lineDialogue) setFailure(cause string) {
	line := external.FailedLine + strings.ReplaceAll(cause, "\n", " ")
	d.reply = append(d.reply[:0], line...)
}

// send ends the reply's line, and writes it in one call.
func (d *lineDialogue) send(w io.Writer) error {
	d.reply = append(d.reply, '\n')
	_, err := w.Write(d.reply)
	return err
}
