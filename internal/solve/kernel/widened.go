package kernel

import (
	"slices"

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

// A widenedBlock is one thread's copy of a block. code is its own only if the original's weights are shared.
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
	if b.shared {
		wide.code = append(wide.code[:0], b.code...)
		weight = widenColumns(weight, wide.code, b.weight, factor)
		code = append(wide.code, make([]int32, codeMargin)...)[:len(b.code)]
		wide.code = code
	} else {
		weight = appendWidened(weight, b.weight, factor)
	}
	arcs := memory.Resize(on, own.arcs, len(b.arcs))
	for k, a := range b.arcs {
		arcs[k] = graph.Arc[float64]{To: a.To, W: factor * float64(a.W)}
	}
	*own = block[float64]{lo: b.lo, hi: b.hi, code: code, weight: weight, overflow: b.overflow, arcs: arcs, signed: b.signed}
}

// widenColumns appends the shared weights that some DIA slices use, and points their code at the copies.
func widenColumns[T Real](wide []float64, code []int32, weight []T, factor float64) []float64 {
	const slots = 251
	var copied [slots]struct{ from, end int32 } // An end of zero marks an empty slot.
	for len(code) > 0 {
		end := headerLen + 2*low(code[1])
		for k := headerLen + 1; k < end; k += 2 {
			slot := &copied[uint32(code[k])%slots]
			if slot.end == 0 || slot.from != code[k] {
				wide = appendWidened(wide, weight[code[k]:][:Lanes], factor)
				slot.from, slot.end = code[k], int32(len(wide))
			}
			code[k] = slot.end - Lanes
		}
		code = code[end:]
	}
	return wide
}

func appendWidened[T Real](wide []float64, weights []T, factor float64) []float64 {
	wide = slices.Grow(wide, len(weights))
	added := wide[len(wide):][:len(weights)]
	for k, w := range weights {
		added[k] = factor * float64(w)
	}
	return wide[:len(wide)+len(weights)]
}
