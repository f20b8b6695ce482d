package sparsifiers

const (
	// resolution is the least ratio of two weights whose random currents, which are their square
	// roots, can meet at a vertex in float64 and keep a few digits.
	resolution = 1e-24
	// projectionsPerLog times ln n solves estimate the leverages. More would bound each one, and cost in proportion.
	projectionsPerLog = 2
	// sketchError is a solve's absolute error in the energy norm. It must stay below 1, or it could hide an edge's whole leverage.
	sketchError = 0.25
	// ultraEps is the accuracy of an ultrasparsifier's first stage. Less would leave the second more edges to choose among.
	ultraEps = 0.5
)

// The estimate of a sparsifier's bounds.
const (
	// Lanczos ends once settledSteps have raised its estimate by less than settledGain, or after mostSteps.
	// A smaller gain gives more digits, at a solve for each step.
	settledSteps = 5
	settledGain  = 2e-4
	mostSteps    = 100
	// A solve aims at solveEps, and above worstSolveEps it would spoil the estimate's third digit.
	solveEps      = 1e-6
	worstSolveEps = 1e-3
)
