package elim

// The thresholds for sharing the work among threads.
const (
	// A graph of up to leastShared vertices is eliminated on one thread, which needs only one phase.
	leastShared = 1 << 14
	// A phase aims at enoughBlocks blocks, each of between 1<<leastShift and 1<<mostShift vertices.
	// Smaller blocks balance better and fit the cache, but more vertices are frozen at their boundaries.
	enoughBlocks = 32
	leastShift   = 12
	mostShift    = 14
	// Blocks eliminate up to a degree of 2 plus degreeHeadroom times the edges for each vertex.
	// More saves phases, but takes vertices of high degree before frozen ones of low degree, which adds fill.
	degreeHeadroom = 3
	// Once a phase removes less than one vertex in slowPhase, one thread does the rest. Each further phase would rebuild the graph for little.
	slowPhase = 200
	// A hasty phase freezes the vertices with over hastyRatio times the degree that it eliminates. Few of them would
	// come down to that, and their edges then need no lists. A lower ratio leaves more of the trees that hang from a graph.
	hastyRatio = 6
	// The next graph is merged into the old rows if the blocks return less than one edge in fewEdges. Otherwise sorting all edges is quicker.
	fewEdges = 4
)

// The thresholds for the sweeps of a block. To keep closer to the order of minimum degree gives less fill, and takes more sweeps.
const (
	// The limit on the degree rises once at most one in fewEligible of the remaining vertices is within it.
	fewEligible = 8
	// It then rises by one, and by one more for each limitGrowth that it has reached.
	limitGrowth = 5
	// If less than one in fewChanged of the remaining vertices lost a neighbour, the next sweep visits only those.
	fewChanged = 16
)

// The lengths up to which a quadratic method is quicker than one that has to be set up.
const (
	// mostSearched is for finding parallel arcs by linear search, and not by a hash table.
	mostSearched = 10
	// mostInserted is for sorting by insertion.
	mostInserted = 24
)
