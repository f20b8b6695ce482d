package dialogue

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
)

// A recordDialogue speaks in .npy records. A request is a record with the number of a verb, and then that verb's arrays.
type recordDialogue struct {
	*dialogue
	// matrix has the pattern of the last one that a request gave, or is nil.
	matrix *linsys.Matrix
	// verb and arrays are the request in hand.
	verb   verb
	arrays [mostArrays]npy.Record
}

func (d *recordDialogue) run(w io.Writer) error {
	d.AlwaysProve() // Every reply has the bounds among its figures.
	replies := bufio.NewWriterSize(w, bufferSize)
	for !d.isAtEnd() {
		d.requests++
		if err := d.read(); err != nil {
			// There is no telling where the next request starts, so the dialogue ends.
			_ = failure(statusMalformed, err).write(replies)
			return cli.Usagef("%v", err)
		}
		r, err := d.verb.answer(d)
		if err != nil {
			d.noteRefusal(fmt.Errorf("standard input (request %d): %w", d.requests, err))
			r = failure(statusRefused, err)
		}
		d.EndProgress()
		if err := r.write(replies); err != nil {
			return err
		}
	}
	return nil
}

func (d *recordDialogue) isAtEnd() bool {
	_, err := d.input.Peek(1)
	return errors.Is(err, io.EOF)
}

// read takes a whole request before any of it is judged. Otherwise the client
// could be left writing to a process that is itself waiting to write a refusal.
func (d *recordDialogue) read() error {
	source := &textio.Source{Env: textio.NewEnv(d.Host, textio.Silence{}), Name: "standard input"}
	request := fmt.Sprint("request ", d.requests)
	var first npy.Record
	if err := first.Read(source, d.input, request); err != nil {
		return err
	}
	verb, known := verbOf(&first)
	if !known {
		return source.Errorf(0, "%s does not start with an array of one number from 1 to %d, which says what it asks; man rpcheb lists them", request, len(verbs))
	}
	d.verb = verb
	for i, name := range verb.arrays {
		if err := d.arrays[i].Read(source, d.input, request+", "+name); err != nil {
			return err
		}
	}
	return nil
}

// verbOf returns the verb that a request's first record names.
func verbOf(first *npy.Record) (_ verb, known bool) {
	numbers, err := first.Vector()
	if err != nil || len(numbers) != 1 {
		return verb{}, false
	}
	named, known := verbs[numbers[0]]
	return named, known
}

// array converts the request's array number i, and names it in any error.
func array[T any](d *recordDialogue, i int, convert func(*npy.Record) (T, error)) (T, error) {
	converted, err := convert(&d.arrays[i])
	if err != nil {
		err = fmt.Errorf("%s: %w", d.verb.arrays[i], err)
	}
	return converted, err
}
