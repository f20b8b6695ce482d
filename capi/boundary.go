package main

// #include "sddkit.h"
// void keep_message(char *text);
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/command/heap"
	"github.com/sddkit/sddkit/solver"
)

// held is what a caller's sddkit_solver stands for. An update replaces the solver, and leaves the old one to calls that still use it.
type held struct {
	current atomic.Pointer[solver.Solver]
	// entries is the number of values that the matrix was given.
	entries int
}

// set makes s the current solver, and its notices the calling thread's message.
func (h *held) set(s *solver.Solver) {
	h.current.Store(s)
	setMessage(strings.Join(s.Notices(), "\n"))
}

// solvers maps each handle to its *held. No handle is used twice, so one that has been freed is refused.
var (
	solvers    sync.Map
	lastHandle atomic.Uintptr
)

func register(h *held) uintptr {
	// A handle is aligned and far from zero, since some languages check that much of an address.
	const spacing = 1 << 12
	handle := lastHandle.Add(spacing)
	solvers.Store(handle, h)
	return handle
}

// takeHeap gives the solver the commands' allocator, since nothing else uses Go's heap. It is quicker
// than Go's own, and refuses an array for which the runtime would end the caller's process.
var takeHeap = sync.OnceValue(func() error {
	allocator, err := heap.NewResident()
	if err == nil {
		memory.ForSolver = allocator
	}
	return err
})

// call turns a function's error, or its panic, into a status and the calling thread's message.
func call(do func() error) (status C.int) {
	defer func() {
		if fault := recover(); fault != nil {
			setMessage(explain(fault))
			status = C.SDDKIT_FAILED
		}
	}()
	err := takeHeap()
	if err == nil {
		err = do()
	}
	if err == nil {
		return C.SDDKIT_OK
	}
	setMessage(err.Error())
	if errors.Is(err, solver.ErrInaccurate) {
		return C.SDDKIT_INACCURATE
	}
	return C.SDDKIT_FAILED
}

func explain(fault any) string {
	if full, ok := fault.(heap.Exhausted); ok {
		return full.Error()
	}
	return fmt.Sprintf("internal error: %v; this is a bug in sddkit, please report it", fault)
}

// callOn is call for a function of a solver.
func callOn(handle C.uintptr_t, do func(*held) error) C.int {
	return call(func() error {
		h, found := solvers.Load(uintptr(handle))
		if !found {
			return errors.New("the solver is NULL, or has been freed")
		}
		return do(h.(*held))
	})
}

// untied runs a set-up on a goroutine of its own. The caller's is tied to its thread, so each of a set-up's many waits
// would put that to sleep. A solve has few, and may be too short to repay the handing over.
func untied(setUp func() (*solver.Solver, error)) (s *solver.Solver, err error) {
	parallel.Apart(func() { s, err = setUp() })
	return s, err
}

func setMessage(text string) { C.keep_message(C.CString(spelling.Replace(text))) }

// array returns a view of the caller's memory. It refuses one so long that the solver's copies of it could not fit.
func array[T any](name string, first unsafe.Pointer, length int) ([]T, error) {
	const leastBytesEach = 16
	switch {
	case length < 0 || length > memory.Total()/leastBytesEach:
		return nil, fmt.Errorf("%s would have more entries than the memory here can work on", name)
	case first == nil && length > 0:
		return nil, fmt.Errorf("%s is NULL", name)
	}
	return unsafe.Slice((*T)(first), length), nil
}

func doubles(name string, first *C.double, length int) ([]float64, error) {
	return array[float64](name, unsafe.Pointer(first), length)
}

func columnsOf(name string, first *C.double, rows, columns int) ([][]float64, error) {
	if columns < 1 || columns > memory.Total()/rows {
		return nil, fmt.Errorf("columns is %d, and must be at least 1 and fit the memory", columns)
	}
	values, err := doubles(name, first, rows*columns)
	return slices.Collect(slices.Chunk(values, rows)), err
}
