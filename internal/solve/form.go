package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/kernel"
)

// A form is a preconditioned system as conjugate gradients see it, perhaps in other variables than its own.
type form[T kernel.Real] interface {
	// transform takes residuals to the form's variables, and returns their norms over their new norms.
	transform(r kernel.Vectors[T]) kernel.PerVector
	precondition(z, r kernel.Vectors[T])
	// product sets q to the image of the direction p, and returns the products of p with q and with r.
	// move is the change in the solution that p stands for: p itself, or spare.
	product(q, p, r, spare kernel.Vectors[T]) (move kernel.Vectors[T], pq, pr kernel.PerVector)
}

// A System is a graph with a preconditioner in the same layout.
type System[T kernel.Real] struct {
	Machine        *kernel.Machine[T]
	A              *Laplacian[T]
	Preconditioner Operator[T]
	// Shortfall, if not nil, is taken off A's diagonal. Only conjugate gradients heed it.
	Shortfall []T
}

func (s *System[T]) transform(kernel.Vectors[T]) kernel.PerVector { return ones }

func (s *System[T]) precondition(z, r kernel.Vectors[T]) { s.Preconditioner.Apply(z, r) }

func (s *System[T]) product(q, p, r, spare kernel.Vectors[T]) (move kernel.Vectors[T], pq, pr kernel.PerVector) {
	m := s.Machine
	if pq, pr = m.Product(q, s.A.matrix, p, r); s.Shortfall != nil {
		m.Scale(spare, p, s.Shortfall, -1)
		m.Combine(q, ones, q, ones, spare)
		pq = m.Dot(p, q)
	}
	return p, pq, pr
}

// swept is a graph preconditioned by symmetric Gauss-Seidel, in Eisenstat's variables.
type swept struct{ *kernel.Sweeper }

// NewOuterSwept returns the outer iteration on a graph's tiles, in the graph's own layout. Where neighbours
// are scattered and a smoother suffices, it needs two thirds of Jacobi's products, and little set-up.
// But a product is no sum of differences, so rounding hides any bottleneck below about 1e-7 of the volume.
func NewOuterSwept(m *kernel.Machine[float32], tiles *graph.Tiles) *OuterCG[float32] {
	return newOuterCG(m.On, search[float32]{machine: m, n: tiles.N, form: swept{kernel.NewSweeper(m, tiles)}})
}

func (s swept) transform(r kernel.Vectors[float32]) (ratios kernel.PerVector) {
	before, after := s.Transform(r)
	for j := range r.Width {
		ratios[j] = math.Sqrt(before[j] / after[j])
	}
	return ratios
}

func (s swept) precondition(z, r kernel.Vectors[float32]) { s.Divide(z, r) }

func (s swept) product(q, p, r, spare kernel.Vectors[float32]) (move kernel.Vectors[float32], pq, pr kernel.PerVector) {
	pq, pr = s.Product(q, spare, p, r)
	return spare, pq, pr
}
