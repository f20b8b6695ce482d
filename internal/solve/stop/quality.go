package stop

import (
	"math"

	"github.com/sddkit/sddkit/internal/solve/certify"
)

// A Quality is what a check found out about an x.
type Quality struct {
	// Residual's norms are relative to b's.
	Residual certify.Norms
	certify.Bounds
	// Proved says that those are bounds. Otherwise they say nothing.
	Proved bool
}

// Unchecked is the quality of an x of which only a relative residual is known.
func Unchecked(residual float64) Quality {
	return Quality{Residual: certify.Norms{Given: residual, Left: residual, Tamed: residual}, Bounds: certify.NoBounds()}
}

// exact is the quality of an x without an error.
func exact() Quality {
	none := certify.Bound{Size: 1}
	return Quality{Bounds: certify.Bounds{Energy: none, Tamed: none, Entries: none}, Proved: true}
}

// WorstEnergy is the error relative to x, by whichever of its sizes is less.
func (q Quality) WorstEnergy() float64 { return max(q.Energy.Ratio(), q.Tamed.Ratio()) }

func (q Quality) worstResidual() float64 { return max(q.Residual.Given, q.Residual.Tamed) }

// bound turns an error relative to x into a proved one relative to the solution, or +Inf.
func (q Quality) bound(ratio float64) float64 {
	if q.Proved && ratio < 1 {
		return ratio / (1 - ratio)
	}
	return math.Inf(1)
}

// EntryBound is the proved error of any entry relative to the largest, or +Inf.
func (q Quality) EntryBound() float64 {
	if q.Proved {
		return q.Entries.Ratio()
	}
	return math.Inf(1)
}

// Beside holds q's errors against the sizes of a later x. A ratio alone would not fall while x sheds an error larger than itself.
func (q Quality) Beside(later Quality) Quality {
	if q.Proved && later.Proved && later.Energy.Size > 0 {
		q.Energy.Size = later.Energy.Size
		q.Tamed.Size = later.Tamed.Size
		q.Entries.Size = later.Entries.Size
	}
	return q
}
