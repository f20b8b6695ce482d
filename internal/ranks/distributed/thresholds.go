package distributed

// The thresholds that steer where vertices lie. Which levels are made is the policy's business.
const (
	// leastWork is the fewest vertices and edges that are worth a rank of their own. With fewer, a product's messages take longer than its arithmetic.
	leastWork = 1 << 14
	// mostGathered, in units of leastWork, is how much rank 0 may take on beyond its own share, for a solve that needs the
	// whole graph. That is four million vertices and edges, or some hundreds of megabytes, which any rank can spare.
	mostGathered = 256
	// mostCut is the share of the weight between ranks that is accepted without partitioning, which costs about as much as a solve.
	mostCut = 0.15
	// coarsestIterations is how many iterations the one-machine solver takes on a level that lies on one rank. The K-cycle takes as many.
	coarsestIterations = 2
)
