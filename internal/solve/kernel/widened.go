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

// WideResidual implements Widenable.
func (m *Matrix[T]) WideResidual(be *Backend[float64], factor float64, y, x, b Vectors[float64]) {
	_ = y.Values[:m.rows*y.Width] // The routines check no bounds.
	_ = x.Values[:m.columns*y.Width]
	parallel.ForUsing(be.On, &be.widened, len(m.blocks), func(wide *[1]block[float64], i int) {
		m.blocks[i].widen(be.On, &wide[0], factor)
		o := operation[float64]{blocks: wide[:], y: y, x: x, b: b, shaped: be.shape(y.Width)}
		o.laplacianBlock(0)
	})
}

// widen makes wide a copy of b times a factor, on the same indices, and reuses its arrays.
func (b *block[T]) widen(on *host.Host, wide *block[float64], factor float64) {
	weight := memory.Resize(on, wide.weight, len(b.weight))
	for k, w := range b.weight {
		weight[k] = factor * float64(w)
	}
	arcs := memory.Resize(on, wide.arcs, len(b.arcs))
	for k, a := range b.arcs {
		arcs[k] = graph.Arc[float64]{To: a.To, W: factor * float64(a.W)}
	}
	*wide = block[float64]{b.lo, b.hi, b.code, weight, b.overflow, arcs, b.signed, b.band}
}
