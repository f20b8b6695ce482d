package eigen

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// A pool lends columns of one length, so that an iteration need not allocate.
type pool struct {
	on     *host.Host
	length int
	spare  [][]float64
}

func (op *operator) newPool() pool { return pool{on: op.on, length: op.size()} }

// borrow returns columns with unspecified contents.
func (p *pool) borrow(count int) [][]float64 {
	for len(p.spare) < count {
		p.spare = append(p.spare, memory.Raw[float64](p.on, p.length))
	}
	rest := len(p.spare) - count
	columns := slices.Clone(p.spare[rest:])
	p.spare = p.spare[:rest]
	return columns
}

func (p *pool) giveBack(columns ...[]float64) { p.spare = append(p.spare, columns...) }

// borrowRandom returns columns whose entries depend on the seed and the draw alone.
func (p *pool) borrowRandom(count int, seed uint64, draw int) [][]float64 {
	columns := p.borrow(count)
	parallel.For(p.on, count, func(j int) {
		source := random.NewSource(seed, draw, j)
		for v := range columns[j] {
			columns[j][v] = source.Float64() - 0.5
		}
	})
	return columns
}
