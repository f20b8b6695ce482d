package policy

// The thresholds that steer the auto policy. They were found by racing generated and real systems of a million unknowns.
const (
	// DirectSize is the most vertices in a last graph that is solved directly. Its dense factor takes about a millisecond.
	DirectSize = 400
	// directEdges is the most edges in such a graph where it is only part of a preconditioner, and is solved many times in each iteration.
	directEdges = 1500
	// CachedSize is the number of vertices up to which their values stay in the cache, so that their order matters little.
	CachedSize = 1 << 15

	// lowDegreeShare is the share of the vertices with at most two neighbours from which their elimination repays its passes.
	// There must also be one of them for every prunedEdges edges.
	lowDegreeShare = 0.25
	prunedEdges    = 40
	// A scattered graph with networkEdges for each vertex is offered to a smoother before it is pruned. One with fewer may be mostly trees, which expand too.
	networkEdges = 2.5
	// prunedShare is the most of the vertices that such an elimination may leave. Beyond it, the policy turns to sampling.
	prunedShare = 0.95
	// aggregatedShare is the most aggregates for each vertex. With more, the levels would shrink too slowly for a K-cycle.
	aggregatedShare = 0.7
	// groundedShare is the part of its weight that every vertex must have in an edge to the ground for a smoother
	// to suffice. It then converges in less time than coarser levels take to build.
	groundedShare = 0.02
	// farShare is the share of far neighbours, in the best order found, from which a graph has no geometry.
	farShare = 0.25
	// widestFront is the share of the vertices that one level of a breadth-first search may hold. With more, neighbours stay far apart in its order.
	widestFront = 0.25

	// An edge is faint below faintShare of the mean weight at both its ends. A higher share leaves smoothers less to do, and takes more iterations.
	faintShare = 0.1
	// A level of leastFiltered arcs or more is filtered if a pass then costs less than filteredCost of what it did. That repays a second matrix.
	leastFiltered = 1 << 14
	filteredCost  = 0.6

	// A ball takes up to ballSize vertices, which is enough for a mesh in three dimensions to show its surface.
	// Its arcs are limited too, to a sixteenth of the edges within these bounds, so that hubs do not make it dear.
	ballSize      = 256
	leastBallArcs = 1 << 12
	mostBallArcs  = 1 << 16

	// Sampled elimination goes up to a degree of sampledDegree, or of sampledFill times the edges for each vertex if that is more.
	// So it takes all of a mesh, and leaves the dense core of an expander, whose factor would be far larger than the graph.
	sampledDegree = 32
	sampledFill   = 6

	// workShrink is the factor by which the work of all the visits to a level must fall below that of the level above.
	// More buys fewer outer iterations at a higher price for each. The optimum is flat.
	workShrink = 0.85
	// visitCost is what a visit to a level costs however small it is, in edges of a large one.
	visitCost = 1 << 14
	// sparsifierSteps is the number of inner iterations on the sparsifier of a spooled graph. They cost far less than the passes that they save.
	sparsifierSteps = 5
	// mostSmoothing is the most inner iterations on a last level that has only a smoother.
	mostSmoothing = 4
)

// The thresholds for matrices that are not dominant, and for what a complete factor is worth.
const (
	// slightShare is the deficit, as a share of the weight, up to which a matrix counts as a network with blemishes.
	slightShare = 0.01
	// stiffShare is that from which aggregation is likely to fail. Elasticity and splines have over 0.4, and quadratic triangles 0.15.
	stiffShare = 0.25
	// smallEdges is the size up to which an order takes too little time to be worth a guess at its outcome.
	smallEdges = 100_000
	// expectedIterations is what such a matrix is taken to need. Those of 100,000 unknowns take 150 to 1,000.
	expectedIterations = 300

	// A row is easy if its weight to the ground is at least easyGround times that to the other rows.
	// A sweep of Jacobi's iteration then halves its error.
	easyGround = 1
	// easyShare is the share of easy rows from which the hard ones repay a level of their own.
	easyShare = 0.5

	// These are models, in nanoseconds of one thread, and only their ratios to package cholesky's matter. An iteration takes
	// iterationTime for each vertex and edge, or stiffIterationTime with a deficit.
	iterationTime      = 3
	stiffIterationTime = 6
)

// What is asked of a graph's sampled balls before it counts as an expander.
var (
	// firm is more than a mesh in three dimensions has.
	firm = Expansion{balls: 8, each: 0.3}
	// likely forgives a few pockets, for where a smoother is far cheaper to try than levels are to build.
	likely = Expansion{balls: 8, each: 0.12, mean: 0.38}
	// thorough is for a graph across ranks, where every product of a smoother sends most of a vector.
	thorough = Expansion{balls: 48, each: 0.3}
)

// A budget is the number of iterations still to go at which a solve leaves its levels for stronger ones. It is about what
// those cost to build and to run, in iterations of these, or else how long the user who chose these will wait.
const (
	// AutoBudget is for the auto policy's first levels.
	AutoBudget = 80
	// SmootherBudget is for a smoother alone, whose iterations are cheaper.
	SmootherBudget = 120
	// MeasuredBudget is for aggregation by algebraic distance, which only sampled elimination follows.
	MeasuredBudget = 200
	// SwappedBudget is for levels that stages or outside tools chose.
	SwappedBudget = 400
	// StrongestBudget is for the last resort, where it only makes the iteration pause for a check.
	StrongestBudget = 5000
	// RequestedBudget is for a method that the user named.
	RequestedBudget = 100000
)
