package linsys

import (
	"fmt"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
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
}

// Chain returns the chain of one level for some values, which it neither changes nor keeps.
func (m *Matrix) Chain(on *host.Host, values []float64, rounding sparse.Rounding, log system.Log) (*format.Chain, error) {
	matrix, err := m.Pattern.System(textio.NewEnv(on, log), "A", values, rounding)
	if err != nil {
		return nil, err
	}
	chain, err := Reduce(on, matrix, system.Options{Compensate: m.Compensate, Laplacian: m.Laplacian, Log: log})
	if err != nil || !m.Proves {
		return chain, err
	}
	return ForProofs(on, chain, log)
}
