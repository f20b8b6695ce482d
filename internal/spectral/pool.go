package spectral

import (
	"slices"

	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
)

// A pool lends columns of an operator's size.
type pool struct {
	op    *operator
	spare [][]float64
}

// borrow returns columns with unspecified contents.
func (p *pool) borrow(count int) [][]float64 {
	for len(p.spare) < count {
		p.spare = append(p.spare, memory.Raw[float64](p.op.on, p.op.size()))
	}
	rest := len(p.spare) - count
	columns := slices.Clone(p.spare[rest:])
	p.spare = p.spare[:rest]
	return columns
}

func (p *pool) giveBack(columns ...[]float64) { p.spare = append(p.spare, columns...) }

func (p *pool) randomColumns(count int, seed uint64, round int) [][]float64 {
	columns := p.borrow(count)
	parallel.For(p.op.on, count, func(j int) {
		source := random.NewSource(seed, round, j)
		for v := range columns[j] {
			columns[j][v] = source.Float64() - 0.5
		}
	})
	return columns
}
