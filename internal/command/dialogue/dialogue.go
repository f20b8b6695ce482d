// Package dialogue is rpcheb --each, by which another program keeps a solver open. Each request on standard input gets
// one reply, whatever goes wrong with it. They are lines of text, or .npy records as docs/library.md specifies.
package dialogue

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/sddkit/sddkit/internal/base/pipe"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/job"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/solve/linsys"
)

// bufferSize is enough for a small request or reply, which then takes one system call.
const bufferSize = 16 << 10

// A dialogue is what the two protocols share.
type dialogue struct {
	*job.Job
	input *bufio.Reader
	// mapping takes the user's vectors to the solver's. It is nil until there is a solver.
	mapping *linsys.Map
	// requests counts those so far, and refused those of them that could not be taken.
	requests, refused int
	firstRefusal      error
}

// Serve answers requests until standard input ends. Its first byte says whether they are lines or records.
func Serve(c *cli.Context) error {
	d := &dialogue{Job: job.New(c), input: bufio.NewReaderSize(os.Stdin, bufferSize)}
	if err := d.TakeStdin(); err != nil {
		return err
	}
	pipe.Widen(os.Stdin)
	if d.Operand() != "-" {
		if err := d.prepareOperand(); err != nil {
			return err
		}
	}
	if d.startsWithRecord() {
		records := &recordDialogue{dialogue: d}
		return d.converse(records.run, "request")
	}
	if d.Solver == nil {
		return cli.Usagef("--each reads right-hand sides from standard input, so name the matrix or chain as FILE")
	}
	lines := &lineDialogue{dialogue: d}
	return d.converse(lines.run, "line")
}

// prepareOperand sets up the solver of the system in FILE.
func (d *dialogue) prepareOperand() error {
	problem, err := d.ReadSystem()
	if err != nil {
		return err
	}
	columns := linsys.FixedColumns(problem)
	if columns > 1 && !d.Bool("apply") {
		return cli.Usagef("the fixed values have %d columns, and each line is one problem; give --fix a file with one column", columns)
	}
	d.mapping = linsys.NewMap(d.Host, problem)
	defer d.EndProgress()
	return d.Prepare()
}

// startsWithRecord waits for the first byte of the input, unless a person is typing it.
func (d *dialogue) startsWithRecord() bool {
	if term.IsTerminal(int(os.Stdin.Fd())) {
		return false
	}
	first, err := d.input.Peek(1)
	return err == nil && first[0] == npy.Magic[0]
}

// converse runs a protocol to the end of the input, and returns the run's outcome. noun is its word for a request.
func (d *dialogue) converse(protocol func(replies io.Writer) error, noun string) error {
	if err := d.Output(protocol); err != nil {
		return err
	}
	if d.Solver != nil {
		if err := d.Finish(); err != nil {
			return err
		}
	}
	if d.refused > 0 {
		return fmt.Errorf("%w (%d of %s refused)", d.firstRefusal, d.refused, linsys.Count(d.requests, noun))
	}
	return d.Verdict()
}

// noteRefusal counts a request that could not be taken. The dialogue goes on, and fails when it ends.
func (d *dialogue) noteRefusal(cause error) {
	if d.refused == 0 {
		d.firstRefusal = cause
	}
	d.refused++
}
