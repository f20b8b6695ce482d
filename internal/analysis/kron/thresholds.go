package kron

const (
	// Exact elimination may take tolerableUpdates, and updatesPerEntry for each vertex and edge
	// of each solve that it saves. More would keep the exact factor on graphs with more fill, and take longer.
	tolerableUpdates = 1e8
	updatesPerEntry  = 10
	// firstDegree is the highest degree that the first stage of the trial eliminates. Each later stage doubles it.
	firstDegree = 4
	// solveEps is the error of a solve. Less would show fainter couplings, but is out of float64's reach.
	solveEps = 1e-13
	// firmRatio is how far above its error a weight must be for the result to rest on it.
	// More would turn to exact elimination more often.
	firmRatio = 1e6
)
