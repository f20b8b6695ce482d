package analysis

import "github.com/sddkit/sddkit/internal/solve/kernel"

const (
	// BlockWidth is how many columns go to the solver at once. It is the width of the solver's own blocks.
	BlockWidth = kernel.Width

	// LargestFactor is the most entries in an exact factor that is made as a last resort.
	// More would answer larger hard graphs, but a dense factor of this size takes 3e11 operations already.
	LargestFactor = 50_000_000

	// residualMargin is how far below the wanted error an unproved solve takes its residual.
	// More guards against a worse condition number, and costs iterations.
	residualMargin = 100

	// moderateExponent is the power of two up to which weights are used as they are. Beyond it their
	// products could leave float64's range. Rescaling costs a copy of the weights, and any stored levels.
	moderateExponent = 200
)
