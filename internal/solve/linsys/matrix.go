package linsys

import (
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/system"
)

// Notices collects what a command would print about its input, for a caller that is a program.
type Notices []string

// Notice implements system.Log.
func (n *Notices) Notice(format string, args ...any) { *n = append(*n, fmt.Sprintf(format, args...)) }

// Warn implements system.Log.
func (n *Notices) Warn(format string, args ...any) { n.Notice(format, args...) }

// A Matrix is the pattern of a program's matrix, and how values on it are taken.
type Matrix struct {
	Pattern *matio.Pattern
	// Compensate and Laplacian are as in system.Options.
	Compensate bool
	Laplacian  string
	// Proves says that solves will want proofs.
	Proves bool
	// Fixed and Values are as in a format.Boundary.
	Fixed  []int32
	Values [][]float64
}

// Fix holds some rows, which count as the pattern's arrays did, at the values in each column. It keeps copies.
func (m *Matrix) Fix(rows []int32, values [][]float64) (err error) {
	for _, column := range values {
		if len(column) != len(rows) {
			return fmt.Errorf("there are %s for %s", Count(len(column), "fixed value"), Count(len(rows), "row"))
		}
		if i := indexNotFinite(column); i >= 0 {
			return fmt.Errorf("row %d is fixed at %g, which is not a finite number", rows[i], column[i])
		}
	}
	m.Values = CloneColumns(memory.Plain{}, values)
	m.Fixed, err = m.Pattern.Rows(rows)
	return err
}

// Chain returns the chain of one level for some values, which it neither changes nor keeps.
func (m *Matrix) Chain(on *host.Host, values []float64, rounding sparse.Rounding, log system.Log) (*format.Chain, error) {
	matrix, err := m.Pattern.System(textio.NewEnv(on, log), "A", values, rounding)
	if err != nil {
		return nil, err
	}
	matrix.Fixed = slices.Clone(m.Fixed)
	matrix.Values = CloneColumns(on, m.Values)
	chain, err := Reduce(on, matrix, system.Options{Compensate: m.Compensate, Laplacian: m.Laplacian, Log: log})
	if err != nil || !m.Proves {
		return chain, err
	}
	return ForProofs(on, chain, log)
}

// CloneColumns returns a copy that shares no memory.
func CloneColumns(from memory.Allocator, columns [][]float64) [][]float64 {
	columns = slices.Clone(columns)
	for j, column := range columns {
		columns[j] = memory.Raw[float64](from, len(column))
		copy(columns[j], column)
	}
	return columns
}
