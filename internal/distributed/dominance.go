package distributed

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/mpi"
	"github.com/sddkit/sddkit/internal/reduce"
)

// mostDeficit is the share of a diagonal entry by which it may fall short without Compensate.
const mostDeficit = 1e-4

// A Matrix is a rank's part of a reduce.System.
type Matrix struct {
	*Graph
	Diagonal   []float64
	Rounding   reduce.Rounding
	Compensate bool
}

func errShortComponent(row string) error {
	return fmt.Errorf("the matrix is indefinite: in the component of row %s the diagonal falls short by more than it exceeds, and by more than printing explains; "+
		"check the diagonal, or if a Laplacian is meant, give its edges alone", row)
}

// Reduce consumes m, and returns the system whose graph stands for it.
func Reduce(m Matrix, names Namer, log reduce.Log) (*System, error) {
	s := &System{Graph: m.Graph, names: names, size: m.Len(), sign: 1}
	if m.Diagonal == nil {
		return s, s.checkVolumes()
	}
	if err := s.makeDiagonalPositive(m.Diagonal, log); err != nil {
		return nil, err
	}
	share := reduce.Share{Graph: m.local, Cut: m.cut, Diagonal: m.Diagonal, Rounding: m.Rounding, Others: others{m.Graph}}
	excess, remainder, err := share.Judge(m.On, log, func(excess []float64) error { return m.checkWorstRow(excess, names) })
	if err != nil {
		return nil, err
	}
	if s.remainder = remainder; s.Any(slices.ContainsFunc(excess, func(e float64) bool { return e < 0 })) {
		s.deficit = memory.Make[float64](s.On, len(excess))
		for v, e := range excess {
			s.deficit[v], excess[v] = max(0, -e), max(0, e)
		}
	}
	return s, s.AddGround(excess)
}

// findVertex returns the first vertex on any rank that matches.
func (g *Graph) findVertex(values []float64, matches func(float64) bool) (int64, bool) {
	v := slices.IndexFunc(values, matches)
	return mpi.FirstOf(g.Comm, g.first()+int64(v), v >= 0)
}

func (s *System) makeDiagonalPositive(diagonal []float64, log reduce.Log) error {
	below, found := s.findVertex(diagonal, func(d float64) bool { return d < 0 })
	if !found {
		return nil
	}
	if above, found := s.findVertex(diagonal, func(d float64) bool { return d > 0 }); found {
		return fmt.Errorf("the diagonal is positive in row %s and negative in row %s, which is not supported across ranks; give every row the same sign", s.names.Name(above), s.names.Name(below))
	}
	for v, d := range diagonal {
		diagonal[v] = -d
	}
	s.negate(func(int, int) bool { return true })
	s.sign = -1
	log.Notice("the diagonal is negative, so this is solved as -A x = -b")
	return nil
}

// others implements reduce.Others, for a graph without edges to the ground.
type others struct{ *Graph }

func (o others) Weights() graph.Weights { return o.survey() }

func (o others) Components() (component []int32, count int, least func([]float64)) {
	b := components(o.Graph)
	parts := newNullSpace(o.Graph, b.ranges, b.root, b.cluster[:o.Len()])
	type known struct {
		value float64
		is    bool
	}
	return parts.component, len(parts.sizes), func(values []float64) {
		items := make([]known, len(values))
		for i, value := range values {
			items[i] = known{value, true}
		}
		for i, item := range combine(parts.pool, items, func(total, item known) known {
			if total.is {
				item.value = min(item.value, total.value)
			}
			return item
		}) {
			values[i] = item.value
		}
	}
}

func (m *Matrix) checkWorstRow(excess []float64, names Namer) error {
	type row struct {
		v                       int64
		share, diagonal, others float64
	}
	var worst row
	for v, e := range excess {
		if d := math.Abs(m.Diagonal[v]); e < 0 && -e/d > worst.share {
			worst = row{m.first() + int64(v), -e / d, d, d - e}
		}
	}
	worst, _ = mpi.FirstOf(m.Comm, worst, worst.share == m.Max(worst.share))
	if worst.share <= mostDeficit || m.Compensate && worst.diagonal != 0 {
		return nil
	}
	remedy := "if it is positive definite, --compensate solves it, without a proof of accuracy"
	if worst.diagonal == 0 {
		remedy = "even --compensate needs a positive diagonal"
	}
	return fmt.Errorf("the matrix is not diagonally dominant: in row %s, the worst, the diagonal's magnitude is %.7g and the others add up to %.7g; %s; if it is a graph's adjacency matrix, give --graph",
		names.Name(worst.v), worst.diagonal, worst.others, remedy)
}

// checkVolumes refuses a graph whose weighted degrees are not all finite.
func (g *Graph) checkVolumes() error {
	if g.survey().Most*float64(g.Ranges.Total()+1) < math.MaxFloat64 {
		return nil
	}
	volumes := make([]float64, g.local.N)
	for _, e := range append(graph.EdgesOf(g.On, g.local), g.cut...) {
		volumes[e.U] += math.Abs(e.W)
	}
	for k, v := range g.local.To {
		volumes[v] += math.Abs(g.local.Weight[k])
	}
	if g.Max(slices.Max(volumes)) > math.MaxFloat64 {
		return reduce.ErrOverflow
	}
	return nil
}
