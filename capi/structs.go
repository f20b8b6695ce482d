package main

// #include "sddkit.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/sddkit/sddkit/solver"
)

// A program says how large its structures are. This is their first version, so none is smaller than ours.
// One that adds fields must take the shorter structures of older programs too.

// mostSize is far more than a structure will ever take. A larger size was never set.
const mostSize = 4096

var (
	methods = map[C.int32_t]string{C.SDDKIT_AUTO: "auto", C.SDDKIT_DIRECT: "direct", C.SDDKIT_KMP: "kmp", C.SDDKIT_PAPER: "paper"}
	answers = map[C.int32_t]string{0: "", C.SDDKIT_YES: "yes", C.SDDKIT_NO: "no"}
)

// spelling turns the names in the solver's messages into the header's.
var spelling = strings.NewReplacer(
	"Options.EntryEps", "entry_eps",
	"Options.Eps", "eps",
	"Options.Tol", "tol",
	"Options.MaxIter", "max_iter",
	"Options.Threads", "threads",
	"Options.Project", "project",
	"Options.Compensate", "compensate",
	"Options.Laplacian", "laplacian",
	"Options.Method", "method",
	`"yes"`, "SDDKIT_YES",
	`"no"`, "SDDKIT_NO",
	`"auto"`, "SDDKIT_AUTO",
	`"direct"`, "SDDKIT_DIRECT",
	`"kmp"`, "SDDKIT_KMP",
)

// tail returns the bytes of a caller's structure that belong to a later version.
func tail[T any](name string, structure *T, size C.size_t) ([]byte, error) {
	known := C.size_t(unsafe.Sizeof(*structure))
	if size < known || size > mostSize {
		return nil, fmt.Errorf("%s.size is %d; set it to sizeof(sddkit_%s)", name, size, name)
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(structure)), size)[known:], nil
}

func optionsOf(asked *C.sddkit_options) (*solver.Options, error) {
	if asked == nil {
		return nil, nil
	}
	later, err := tail("options", asked, asked.size)
	method, isMethod := methods[asked.method]
	laplacian, isAnswer := answers[asked.laplacian]
	switch {
	case err != nil:
		return nil, err
	case slices.ContainsFunc(later, func(b byte) bool { return b != 0 }):
		return nil, errors.New("an option is set that only a later version of the library has")
	case !isMethod:
		return nil, fmt.Errorf("method is %d, and must be SDDKIT_AUTO, SDDKIT_DIRECT, SDDKIT_KMP or SDDKIT_PAPER", asked.method)
	case !isAnswer:
		return nil, fmt.Errorf("laplacian is %d, and must be 0, SDDKIT_YES or SDDKIT_NO", asked.laplacian)
	}
	return &solver.Options{
		Method:     method,
		Eps:        float64(asked.eps),
		EntryEps:   float64(asked.entry_eps),
		Tol:        float64(asked.tol),
		MaxIter:    int(asked.max_iter),
		Project:    asked.project != 0,
		Compensate: asked.compensate != 0,
		Laplacian:  laplacian,
		Threads:    int(asked.threads),
		Seed:       uint64(asked.seed),
	}, nil
}

func checkReport(report *C.sddkit_report) (err error) {
	if report != nil {
		_, err = tail("report", report, report.size)
	}
	return err
}

// fillReport writes the worst of each figure. It leaves any fields of a later version as they are.
func fillReport(report *C.sddkit_report, columns []solver.Report) {
	worst := C.sddkit_report{size: report.size}
	for _, r := range columns {
		worst.error_bound = max(worst.error_bound, C.double(r.ErrorBound))
		worst.entry_bound = max(worst.entry_bound, C.double(r.EntryBound))
		worst.residual = max(worst.residual, C.double(r.Residual))
		worst.entry_estimate = max(worst.entry_estimate, C.double(r.EntryEstimate))
		worst.iterations = max(worst.iterations, C.int32_t(r.Iterations))
		if r.Repaired {
			worst.repaired = 1
		}
	}
	*report = worst
}
