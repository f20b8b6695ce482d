package precond

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// SpectralRadius is a policy.Gauge. It compiles the chain for an outer Chebyshev iteration, which measures its interval.
func SpectralRadius(on *host.Host, c *format.Chain, seed uint64) (float64, error) {
	matrix := policy.Describe(on, c.Levels[0].Graph, nil)
	hierarchy, err := policy.Of(on, c, matrix, policy.Options{})
	if err != nil {
		return 0, err
	}
	compiler := NewCompiler(on, Options{Weights: matrix.Weights, Outer: Chebyshev, Seed: seed})
	for level := range hierarchy.Levels {
		compiler.Add(level)
	}
	return compiler.Finish().interval.Upper, nil
}
