package dialogue

import (
	"bufio"
	"cmp"
	"strings"
	"time"

	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// A reply's status is the one that a run of its own would exit with.
const (
	statusRefused    = 1
	statusMalformed  = 2
	statusInaccurate = 3
)

// A reply answers a request in records. It is four of them: the status with the seconds, the message, the figures and x.
type reply struct {
	status int
	spent  time.Duration
	// message has an item for each line.
	message linsys.Notices
	reports []refine.Report
	// repaired says that the reports are about a repaired matrix.
	repaired bool
	// x is nil if the request has no solution. flat says that it goes back as a vector, since b came as one.
	x    [][]float64
	flat bool
}

func failure(status int, cause error) *reply {
	return &reply{status: status, message: []string{cause.Error()}}
}

func (r *reply) write(w *bufio.Writer) error {
	header := []float64{float64(r.status), r.spent.Seconds()}
	return cmp.Or(
		writeVector(w, header),
		npy.WriteBytes(w, strings.Join(r.message, "\n")),
		npy.WriteRecord(w, r.figures(), false),
		r.writeSolution(w),
		w.Flush(),
	)
}

// figures returns the columns of a table that has a row for each report.
func (r *reply) figures() [][]float64 {
	const width = 6
	columns := make([][]float64, width)
	for _, report := range r.reports {
		row := [width]float64{
			float64(report.Iterations),
			report.Residual,
			report.ErrorBound,
			report.EntryBound,
			report.EntryEstimate,
			float64(textio.OneIf(r.repaired)),
		}
		for i, figure := range row {
			columns[i] = append(columns[i], figure)
		}
	}
	return columns
}

// writeSolution writes an empty vector if there is none.
func (r *reply) writeSolution(w *bufio.Writer) error {
	if r.x == nil {
		return writeVector(w, nil)
	}
	return npy.WriteRecord(w, r.x, r.flat)
}

func writeVector(w *bufio.Writer, values []float64) error {
	return npy.WriteRecord(w, [][]float64{values}, true)
}
