package linsys

import (
	"fmt"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/matio"
	"github.com/sddkit/sddkit/internal/reduce"
	"github.com/sddkit/sddkit/internal/textio"
)

// Notices collects what a command would print about its input, for a caller that is a program.
type Notices []string

// Notice implements reduce.Log.
func (n *Notices) Notice(format string, args ...any) { *n = append(*n, fmt.Sprintf(format, args...)) }

// Warn implements reduce.Log.
func (n *Notices) Warn(format string, args ...any) { n.Notice(format, args...) }

// A Matrix is the pattern of a program's matrix, and how values on it are taken.
type Matrix struct {
	Pattern *matio.Pattern
	// Compensate accepts a positive definite matrix that is not dominant.
	Compensate bool
}

// Chain returns the chain of one level for some values, which it neither changes nor keeps.
func (m *Matrix) Chain(on *host.Host, values []float64, rounding reduce.Rounding, log *Notices) (*format.Chain, error) {
	system, err := m.Pattern.System(textio.NewEnv(on, log), "A", values, rounding)
	if err != nil {
		return nil, err
	}
	system.Compensate = m.Compensate
	return Reduce(on, system, log)
}
