package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/sddkit/sddkit/internal/external"
	"github.com/sddkit/sddkit/internal/load"
	"github.com/sddkit/sddkit/internal/memory"
)

// A dialogue answers each line of standard input with one line, whatever goes wrong with it.
type dialogue struct {
	*job
	codec *load.LineCodec
	x     []float64
	lines int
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
	d := dialogue{job: j, x: memory.Make[float64](j.Host, j.system.Levels[0].Graph.Free())}
	if d.codec, err = load.NewLineCodec(j.Context, j.system, j.loadOptions()); err != nil {
		return err
	}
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
		return fmt.Errorf("%w (%d of %s refused)", d.firstRefusal, d.refused, count(d.lines, "line"))
	}
	return j.tally.verdict(j.Context)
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
	b, err := d.codec.Parse(line)
	if err != nil {
		if d.refused++; d.refused == 1 {
			d.firstRefusal = fmt.Errorf("standard input:%d: %w", d.lines, err)
		}
		return failedLine(reply, err.Error()), nil
	}
	reports, err := d.solve([][]float64{d.x}, [][]float64{b})
	switch {
	case err != nil:
		return nil, err
	case reports != nil && !d.accuracy.accepts(reports[0]):
		return failedLine(reply, d.accuracy.shortcoming(reports[0])), nil
	}
	return d.codec.Append(reply, d.x), nil
}

func failedLine(reply []byte, cause string) []byte {
	return append(reply, external.FailedLine+strings.ReplaceAll(cause, "\n", " ")...)
}
