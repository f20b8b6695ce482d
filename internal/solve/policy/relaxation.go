package policy

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
)

// TestVectors relaxes Ax = 0 from random starts, which leaves the error that a smoother is slow to remove.
// A Chebyshev polynomial shrinks all else by 1e-3, so that even the mean over a large community stands out.
// inflow, if not nil, sets b to the currents that x draws through edges that a lacks but for their share of its diagonal.
func TestVectors[T kernel.Real](on *host.Host, a *kernel.Laplacian[T], seed uint64, inflow func(b, x [][kernel.Width]T)) coarsen.TestVectors[T] {
	const lower, upper = 0.18, 2
	be := kernel.NewBackend[T](on)
	fresh := func() kernel.Vectors[T] { return be.Fit(new(kernel.Store[T]), a.N, kernel.Width) }
	x, y, b := fresh(), fresh(), fresh()
	parallel.Range(on, a.N, func(lo, hi int) {
		clear(b.Values[lo*kernel.Width : hi*kernel.Width])
		for i := lo; i < hi; i++ {
			size := T(math.Sqrt(float64(a.Inverse[i])))
			bytes := random.Mix(seed + uint64(i)) // One random byte for each vector.
			for j := range kernel.Width {
				x.Values[i*kernel.Width+j] = size * (T(uint8(bytes>>(8*j))) - 127.5)
			}
		}
	})
	// This order of the roots keeps the partial products small (Lebedev and Finogenov).
	roots := []float64{0, 11, 5, 6, 2, 9, 3, 8, 1, 10, 4, 7}
	for _, k := range roots {
		if inflow != nil {
			inflow(memory.View[[kernel.Width]T](b.Values), memory.View[[kernel.Width]T](x.Values))
		}
		root := (upper + lower + (upper-lower)*math.Cos(math.Pi*(k+0.5)/float64(len(roots)))) / 2
		be.Relax(y, a.Matrix, x, b, a.Inverse, T(1/root))
		x, y = y, x
	}
	laidOut, vectors := memory.View[[kernel.Width]T](x.Values), memory.View[[kernel.Width]T](y.Values)[:a.N+1]
	parallel.Range(on, a.N, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			vectors[v] = laidOut[a.Index(v)]
		}
	})
	return vectors
}
