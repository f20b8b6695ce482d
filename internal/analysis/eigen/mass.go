package eigen

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/system"
)

// SetMass makes the problem Ax = λMx, for a diagonal M with an entry for each of the user's unknowns: a lumped mass.
// Shorted unknowns add their masses up, and those of fixed ones do not count.
func (p *Part) SetMass(masses []float64, names system.Namer) error {
	p.mass = make([]float64, len(p.InLargest))
	for _, u := range p.Unknowns() {
		v := system.Vertex(p.Problem, u)
		p.mass[v] += masses[u]
		if !(masses[u] > 0) || math.IsInf(p.mass[v], 0) {
			return fmt.Errorf("the mass of %s is %g, and must be positive and finite", names.Name(int(u)), masses[u])
		}
	}
	if !p.Whole() {
		p.mass = gather(p.mass, p.vertices)
	}
	if p.rootMass == nil {
		p.rootMass = slices.Repeat([]float64{1}, len(p.mass))
		p.toUser = slices.Clone(p.rootMass)
	}
	for v, mass := range p.mass {
		p.rootMass[v] *= math.Sqrt(mass)
		p.toUser[v] /= math.Sqrt(mass)
	}
	return nil
}

// normalizeByMass scales x so that xᵀMx is 1.
func (p *Part) normalizeByMass(x []float64) {
	weighted := make([]float64, len(x))
	for v, mass := range p.mass {
		weighted[v] = math.Sqrt(mass) * x[v]
	}
	floats.Scale(1/floats.Norm(weighted, 2), x)
}
