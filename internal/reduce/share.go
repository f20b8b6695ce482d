package reduce

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// A Share is one process's rows of a matrix with a positive diagonal, whose other rows are elsewhere.
type Share struct {
	// Graph has the edges among the rows, and Cut those from them to other processes.
	Graph    *graph.Graph
	Cut      []graph.Edge
	Diagonal []float64
	Rounding Rounding
	Others
}

// Others are the processes that have the rest of a Share's matrix. All make the same calls, in the same order.
type Others interface {
	Count(own int) int
	Any(own bool) bool
	Weights() graph.Weights
	// Components numbers those that reach this process. least replaces a value of each by the least that any process gives.
	Components() (component []int32, count int, least func(values []float64))
}

// Judge returns each row's signed excess, and the remainder or nil, as one process would find them.
// It calls refuse before it forgives any deficit.
func (s *Share) Judge(on *host.Host, log Log, refuse func(excess []float64) error) (excess, remainder []float64, err error) {
	sums, excess := lowerSums(on, s.Graph), memory.Raw[float64](on, len(s.Diagonal))
	for _, e := range s.Cut {
		sums[e.U] = sums[e.U].plus(-math.Abs(e.W))
	}
	doubtful := false
	for u, d := range s.Diagonal {
		excess[u] = rowExcess(s.Graph, u, d, sums[u])
		doubtful = doubtful || excess[u] != 0 && !(excess[u] > mostDeficit*d)
	}
	if s.Any(slices.ContainsFunc(excess, notFinite)) {
		return nil, nil, ErrOverflow
	} else if !s.Any(doubtful) {
		return excess, nil, nil
	}
	j := s.newJudge(on, log, excess)
	if j.takeRemainder(); s.Any(slices.ContainsFunc(excess, negative)) {
		if err := refuse(excess); err != nil {
			return nil, nil, err
		}
	}
	if j.forgiveDigits(); s.Any(j.remainder != nil) && j.remainder == nil {
		j.remainder = memory.Make[float64](on, len(excess))
	}
	return excess, j.remainder, nil
}

func (s *Share) newJudge(on *host.Host, log Log, excess []float64) *rowJudge {
	component, count, least := s.Components()
	degrees := graph.WholeDegrees(on, s.Graph)
	for _, e := range s.Cut {
		degrees[e.U]++
	}
	parts := &components{component: component, frustrated: make([]bool, count), degrees: func() []int32 { return degrees }}
	system := &System{Graph: s.Graph, Diagonal: s.Diagonal, Rounding: s.Rounding}
	return &rowJudge{System: system, on: on, parts: parts, log: log, diagonal: &diagonal{excess: excess}, share: s, least: least}
}

// These take what a rowJudge has found in its own rows, and complete it if it has only a share of them.

func (j *rowJudge) anywhere(here bool) bool {
	if j.share == nil {
		return here
	}
	return j.share.Any(here)
}

func (j *rowJudge) inAll(here int) int {
	if j.share == nil {
		return here
	}
	return j.share.Count(here)
}

func (j *rowJudge) weights() graph.Weights {
	if j.share == nil {
		return graph.Survey(j.on, j.Graph)
	}
	return j.share.Weights()
}

func (j *rowJudge) cutHas(matches func(w float64) bool) bool {
	return j.share != nil && slices.ContainsFunc(j.share.Cut, func(e graph.Edge) bool { return matches(e.W) })
}

// agreeOn gives a flag of each component the value that wins, if any process has that.
func (j *rowJudge) agreeOn(wins bool, flag func(component int) *bool) {
	values := make([]float64, j.parts.count())
	for i := range values {
		if *flag(i) != wins {
			values[i] = 1
		}
	}
	j.least(values)
	for i, value := range values {
		*flag(i) = (value == 0) == wins
	}
}

func (j *rowJudge) completeShifts(leastReal []float64, shifted []bool) {
	if j.share != nil {
		j.least(leastReal)
		j.agreeOn(false, func(i int) *bool { return &shifted[i] })
	}
}

func (j *rowJudge) completeVerdicts(verdicts []verdict) []verdict {
	flags := func(v *verdict) [6]*bool {
		return [...]*bool{&v.short, &v.over, &v.gross, &v.beyondDouble, &v.beyondPrinting, &v.beyondSingle}
	}
	for k := 0; k < len(flags(new(verdict))) && j.share != nil; k++ {
		j.agreeOn(true, func(i int) *bool { return flags(&verdicts[i])[k] })
	}
	return verdicts
}
