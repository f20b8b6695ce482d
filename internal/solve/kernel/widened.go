package kernel

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Widenable is a Matrix of either precision, for products in float64.
type Widenable interface {
	// WideResidual is a backend's Residual, with the weights times a factor.
	// Each thread copies one block at a time to float64, so no second matrix is kept.
	WideResidual(be *Backend[float64], factor float64, y, x, b Vectors[float64])
}

// A widenedBlock is one thread's copy of a block, with room for its code.
type widenedBlock struct {
	block [1]block[float64]
	code  []int32
}

// WideResidual implements Widenable.
func (m *Matrix[T]) WideResidual(be *Backend[float64], factor float64, y, x, b Vectors[float64]) {
	_ = y.Values[:m.rows*y.Width] // The routines check no bounds.
	_ = x.Values[:m.columns*y.Width]
	parallel.ForUsing(be.On, &be.widened, len(m.blocks), func(wide *widenedBlock, i int) {
		m.blocks[i].widen(be.On, wide, factor)
		o := operation[float64]{blocks: wide.block[:], y: y, x: x, b: b, shaped: be.shape(y.Width)}
		o.laplacianBlock(0)
	})
}

// widen makes wide a copy of b times a factor, and reuses its arrays.
func (b *block[T]) widen(on *host.Host, wide *widenedBlock, factor float64) {
	own := &wide.block[0]
	code, weight := b.code, own.weight[:0]
	if b.isStencil {
		wide.code = append(wide.code[:0], b.code...)
		code = wide.code
		terms := memory.View[stencilTerm](code[stencilHeaderLen:])
		for k, term := range terms {
			terms[k].offset = int32(len(weight))
			weight = appendWidened(weight, b.weight[term.offset:][:1+(b.hi-b.lo-1)&int(term.mask)], factor)
		}
	} else {
		weight = appendWidened(weight, b.weight, factor)
	}
	arcs := memory.Resize(on, own.arcs, len(b.arcs))
	for k, a := range b.arcs {
		arcs[k] = graph.Arc[float64]{To: a.To, W: factor * float64(a.W)}
	}
	*own = block[float64]{lo: b.lo, hi: b.hi, code: code, weight: weight, overflow: b.overflow, arcs: arcs, isStencil: b.isStencil, signed: b.signed}
}

func appendWidened[T Real](wide []float64, weights []T, factor float64) []float64 {
	wide = append(wide, make([]float64, len(weights))...)
	addScaled(wide[len(wide)-len(weights):], factor, weights)
	return wide
}
