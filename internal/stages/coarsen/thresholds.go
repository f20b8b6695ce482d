package coarsen

// The thresholds of pairwise aggregation. A quality is a volume divided by the weight that holds it together, so lower is better.
const (
	// passes of pairwise matching make aggregates of about four. More make smaller levels, which approximate less well.
	passes = 2
	// qualityLimit is the worst quality that any merge may have. A higher limit coarsens faster, and leaves more to the smoother.
	qualityLimit = 3.3
	// A vertex with many equal edges cannot meet qualityLimit. So that it still finds a partner, its limit
	// is qualitySlack times its volume over its heaviest edge, but never above worstQuality.
	qualitySlack = 1.1
	worstQuality = 8.8
	// groundShare is the share of its volume that a vertex must have in its edge to the ground to be left out of the next level.
	// A lower share makes that level smaller, and leaves more to the smoother.
	groundShare = 0.6
	// singleRange is the widest ratio of weights at which Coarsen matches in float32, which is quicker but has less range.
	singleRange = 0x1p100
)

// The thresholds for diffuse vertices, which no single edge holds well.
const (
	// A vertex is diffuse if its volume is over diffuseRatio times its heaviest edge. A lower ratio makes more large aggregates and fewer pairs.
	diffuseRatio = 12
	// cohesion is the share of its volume by which a vertex must be tied to a neighbourhood to join it.
	// A lower share makes larger aggregates that are less well connected.
	cohesion = 0.2
	// A neighbourhood is given up once patience more of its vertices have failed that test than have passed it.
	// More patience finds more dense parts, and wastes more time on expanders.
	patience = 3
	// A ball stops growing when only leastLeaving of its volume leaves it. A lower share makes larger balls, which may hide a bottleneck.
	leastLeaving = 0.35
	// An edge may be this many times lighter than the average at its ends and still draw a vertex into a neighbourhood, or into a ball.
	// Higher ratios make larger aggregates, across weaker edges.
	neighbourhoodWeakness = 16
	ballWeakness          = 4
)

// The thresholds of aggregation by algebraic distance.
const (
	// candidates is the number of its nearest neighbours that each vertex tries to join. Each costs a pass, and allows more merges.
	candidates = 3
	// mostVariance is the variance that a merge may add, over the energy on its lighter side.
	// More makes larger aggregates, which approximate the test vectors less well.
	mostVariance = 2
	// faintest is how many times lighter than a cluster's heaviest edge the one that attaches it may be. It is low because
	// eight test vectors now and then agree by chance, and one merge across a faint edge spoils a level.
	faintest = 3
	// What warmedRows rows will need is read ahead. More overlap more misses, until they no longer fit the first cache.
	warmedRows = 64
)

// The thresholds for sharing the work among threads. More blocks balance better, but their boundaries spoil more aggregates.
const (
	// A block has at least this many arcs and vertices, to repay handing it to a thread.
	leastBlockArcs = 1 << 14
	leastBlockSize = 1 << 10
	// A graph starts with up to fewBlocks, or with manyBlocks if each would still have largeBlockSize vertices.
	fewBlocks      = 8
	manyBlocks     = 16
	largeBlockSize = 1 << 15
	// If more than mostLeaving of the weight would leave even a few blocks, the graph is one block.
	mostLeaving = 0.4
	// The number of blocks then doubles for as long as that adds at most mostExtraLeaving to the share that leaves.
	mostExtraLeaving = 0.04
	// That share is estimated from about sampledArcs arcs of each of sampledRows rows. More would be slower and more exact.
	sampledRows = 251
	sampledArcs = 64

	// leastBatchedArcs is the size from which a graph of one block is matched in batches, which repays the threads' meetings.
	leastBatchedArcs = 1 << 16
	// A pass has about batchesPerPass batches. Larger ones need fewer meetings, but more of their matches are out of date.
	batchesPerPass = 64
	// A batch has chunksPerBatch chunks for the threads, of at most mostChunkSize groups each.
	chunksPerBatch = 64
	mostChunkSize  = 256

	// slotBits gives the size of the table in which parallel edges meet. A larger one finds more of them, but crowds the cache.
	slotBits = 10
)
