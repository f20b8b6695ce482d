package precond

// The thresholds that steer this package. They were found by racing systems of a million unknowns, and their optimum is flat.
const (
	// firstSweeps smooth the first aggregated level, and stiffSweeps do if it has a deficit. Each costs two products, and saves outer iterations.
	firstSweeps = 2
	stiffSweeps = 3
	// subgraphSweeps smooth the first level whose sparsifier is a subgraph, and subgraphShare of that one's solution is added.
	// Any share from 0.15 to 0.6 does about as well.
	subgraphSweeps = 3
	subgraphShare  = 0.25
	// A smoother alone takes loneSweeps, which damp the spectrum from loneLower up. An expander has little below that.
	loneSweeps = 2
	loneLower  = 0.1

	// sweptGroundShare is the least of the volume that a ground may have under Gauss-Seidel. Rounding in CSB's products hides a fainter one.
	sweptGroundShare = 1e-4

	// A level's spectrum is measured by as many steps of Lanczos as it will take of Chebyshev's, within these bounds.
	leastLanczos = 12
	mostLanczos  = 40
	// spectrumMargin widens the measured interval, which lies inside the true one. To fall short at the top would diverge.
	spectrumMargin = 0.1
)
