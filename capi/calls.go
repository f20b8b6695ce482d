// Command capi is libsddkit, the package solver for C, when it is built with -buildmode=c-shared.
// sddkit.h is its reference, and sddkit.c has the entry points that call the functions here.
package main

// #cgo LDFLAGS: -lm
// #include "sddkit.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/sddkit/sddkit/solver"
)

func main() {}

//export goCreate
func goCreate(handle *C.uintptr_t, n C.int64_t, bits C.int, start, index unsafe.Pointer, values *C.double, asked *C.sddkit_options) C.int {
	return call(func() error {
		options, err := optionsOf(asked)
		if err != nil {
			return err
		}
		var made *held
		if bits == 32 {
			made, err = create(solver.FromCSR32, int(n), start, index, values, options)
		} else {
			made, err = create(solver.FromCSR, int(n), start, index, values, options)
		}
		if err == nil {
			*handle = C.uintptr_t(register(made))
		}
		return err
	})
}

// A constructor is the solver's for indices of one width.
type constructor[I int | int32] func(ctx context.Context, start, index []I, values []float64, o *solver.Options) (*solver.Solver, error)

func create[I int | int32](from constructor[I], n int, start, index unsafe.Pointer, values *C.double, o *solver.Options) (*held, error) {
	if n < 1 {
		return nil, fmt.Errorf("n is %d, and the matrix must have a row", n)
	}
	offsets, err := array[I]("start", start, n+1)
	if err != nil {
		return nil, err
	}
	// The offsets say how far the other arrays reach, so they are checked before those are read.
	if offsets[0] != 0 && offsets[0] != 1 || !slices.IsSorted(offsets) {
		return nil, errors.New("start must rise from 0 or 1; check it, and the width of its integers")
	}
	count := int(offsets[n] - offsets[0])
	columns, indexErr := array[I]("index", index, count)
	entries, valuesErr := doubles("values", values, count)
	if err := cmp.Or(indexErr, valuesErr); err != nil {
		return nil, err
	}
	s, err := untied(func() (*solver.Solver, error) { return from(context.Background(), offsets, columns, entries, o) })
	if err != nil {
		return nil, err
	}
	made := &held{entries: count}
	made.set(s)
	return made, nil
}

//export goSolve
func goSolve(handle C.uintptr_t, columns C.int64_t, b, guess, x *C.double, report *C.sddkit_report) C.int {
	return callOn(handle, func(h *held) error {
		s := h.current.Load()
		sides, bErr := columnsOf("b", b, s.Len(), int(columns))
		results, xErr := columnsOf("x", x, s.Len(), int(columns))
		if err := cmp.Or(bErr, xErr, checkReport(report)); err != nil {
			return err
		}
		guesses, _ := columnsOf("guess", guess, s.Len(), int(columns)) // It is nil for NULL.
		solutions, reports, err := s.SolveColumns(context.Background(), sides, guesses)
		for j, solution := range solutions {
			copy(results[j], solution)
		}
		if report != nil && solutions != nil {
			fillReport(report, reports)
		}
		return err
	})
}

//export goUpdate
func goUpdate(handle C.uintptr_t, values *C.double) C.int {
	return callOn(handle, func(h *held) error {
		entries, err := doubles("values", values, h.entries)
		if err != nil {
			return err
		}
		next, err := untied(func() (*solver.Solver, error) { return h.current.Load().Update(context.Background(), entries) })
		if err == nil {
			h.set(next)
		}
		return err
	})
}

//export goPrecondition
func goPrecondition(handle C.uintptr_t, r, z *C.double) C.int {
	return callOn(handle, func(h *held) error {
		s := h.current.Load()
		in, rErr := doubles("r", r, s.Len())
		out, zErr := doubles("z", z, s.Len())
		if err := cmp.Or(rErr, zErr); err != nil {
			return err
		}
		result, err := s.Precondition(context.Background(), in)
		copy(out, result)
		return err
	})
}

//export goLogDet
func goLogDet(handle C.uintptr_t, logdet *C.double) C.int {
	return callOn(handle, func(h *held) error {
		if logdet == nil {
			return errors.New("logdet is NULL")
		}
		value, err := h.current.Load().LogDet(context.Background())
		if err == nil {
			*logdet = C.double(value)
		}
		return err
	})
}

//export goFree
func goFree(handle C.uintptr_t) { solvers.Delete(uintptr(handle)) }
