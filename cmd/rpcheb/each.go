package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/pipe"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
)

// dialogueBuffer holds a small request or reply, which then takes one system call.
const dialogueBuffer = 16 << 10

var errNoOperand = cli.Usagef("--each reads right-hand sides from standard input, so name the matrix or chain as FILE")

// A dialogue gives each request on standard input one reply, whatever goes wrong with it.
type dialogue struct {
	*job
	input    *bufio.Reader
	mapping  *linsys.Map
	requests int
	// refused counts the requests that could not be taken, and firstRefusal describes the first.
	refused      int
	firstRefusal error
}

// answerEach is --each. The first byte of the input says whether it is in lines or in .npy records.
func (j *job) answerEach() error {
	if err := j.TakeStdin(); err != nil {
		return err
	}
	pipe.Widen(os.Stdin)
	d := &dialogue{job: j, input: bufio.NewReaderSize(os.Stdin, dialogueBuffer)}
	if j.Operand() != "-" {
		if err := d.prepareFile(); err != nil {
			return err
		}
	}
	run, noun := (&lineDialogue{dialogue: d}).run, "line"
	if d.isBinary() {
		run, noun = (&recordDialogue{dialogue: d}).run, "request"
	} else if j.solver == nil {
		return errNoOperand
	}
	if err := j.Output(run); err != nil {
		return err
	}
	if j.solver != nil {
		if err := j.finish(); err != nil {
			return err
		}
	}
	if d.refused > 0 {
		return fmt.Errorf("%w (%d of %s refused)", d.firstRefusal, d.refused, linsys.Count(d.requests, noun))
	}
	return load.Verdict(j.Context, &j.tally)
}

func (d *dialogue) prepareFile() error {
	if err := d.readSystem(); err != nil {
		return err
	}
	p := d.system.Problem
	if columns := linsys.FixedColumns(p); columns > 1 && !d.Bool("apply") {
		return cli.Usagef("the fixed values have %d columns, and each line is one problem; give --fix a file with one column", columns)
	}
	d.mapping = linsys.NewMap(d.Host, p)
	defer d.EndProgress()
	return d.prepare()
}

func (d *dialogue) isBinary() bool {
	if term.IsTerminal(int(os.Stdin.Fd())) {
		return false
	}
	first, err := d.input.Peek(1)
	return err == nil && first[0] == npy.Magic[0]
}

func (d *dialogue) refuse(cause error) {
	if d.refused++; d.refused == 1 {
		d.firstRefusal = cause
	}
}

// A lineDialogue answers each line with one line.
type lineDialogue struct {
	*dialogue
	b []float64
}

func (d *lineDialogue) run(w io.Writer) error {
	d.b = memory.Make[float64](d.Host, d.unknowns)
	input := external.LineScanner(d.input, d.unknowns)
	var reply []byte
	for input.Scan() {
		d.requests++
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
		return fmt.Errorf("standard input:%d: %w; send one line of %d numbers at a time", d.requests+1, err, d.unknowns)
	}
	return nil
}

// answer appends the reply to a line. It fails only if the solver can answer no more.
func (d *lineDialogue) answer(reply, line []byte) ([]byte, error) {
	request, err := d.parse(line)
	if err != nil {
		d.refuse(fmt.Errorf("standard input:%d: %w", d.requests, err))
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

func (d *lineDialogue) parse(line []byte) (*linsys.Request, error) {
	if err := textio.ParseRow(d.b, line); err != nil {
		return nil, err
	}
	return load.Request(d.Context, d.mapping, [][]float64{d.b}, nil)
}

func failedLine(reply []byte, cause string) []byte {
	return append(reply, external.FailedLine+strings.ReplaceAll(cause, "\n", " ")...)
}
