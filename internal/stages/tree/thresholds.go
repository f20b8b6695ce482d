package tree

// The thresholds of Cluster.
const (
	// A vertex may join a ball by a route up to slack times as long as its shortest. More makes larger balls, with longer edges in the tree.
	slack = 1.5
	// A ball takes in further layers while it grows faster than a mesh of this dimension. A lower one makes deeper balls, and fewer rounds.
	dimension = 3.5
	// A hub has hubDegree times the mean degree, and becomes a centre first. A lower ratio disturbs the order of more vertices.
	hubDegree = 4
	// depthShare is how much of its ends' depths a route counts. Tree paths seldom go all the way
	// to a centre, and counting the whole depth gives higher stretch.
	depthShare = 0.25
)

// The thresholds of Star.
const (
	// bandWidth is the widest ratio of lengths that one hierarchy takes on. A wider band needs fewer contractions, and a deeper recursion.
	bandWidth = 0x1p64
	// The ball's radius and the cones' widths are drawn from these shares of the piece's radius. Wider cones cut fewer edges,
	// and lengthen paths more. A ball's least share exceeds a cone's greatest, so that every part has a smaller radius.
	leastBall, mostBall = 0.25, 0.5
	leastCone, mostCone = 0.1, 0.2
)

// Uniform gives up after leastSteps steps of its walks, and stepsPerEdge more for each edge.
// More would cope with more graphs, and take longer to fail on the others.
const (
	leastSteps   = 1 << 28
	stepsPerEdge = 1 << 11
)

// The thresholds for sharing work among threads. Smaller parts balance better, and each costs something to start.
const (
	// A piece of up to smallPiece vertices is finished by one thread, in its cache.
	smallPiece = 1 << 14
	// contractGrain is the number of groups that a thread contracts at a time.
	contractGrain = 1 << 10
	// hookGrain is the number of clusters that a thread hooks at a time.
	hookGrain = 256
	// ascentSpans is the most spans in which pointers are shortened. Fewer leave less to pointer jumping, and use fewer threads.
	ascentSpans = 16

	// Peeling has at most mostPeelSpans spans, of at least 1<<leastPeelShift vertices. A path that crosses spans takes a stage each time.
	mostPeelSpans  = 32
	leastPeelShift = 14
	// Once a stage removes fewer than leastStage leaves, one thread does the rest.
	leastStage = 1 << 11
	// peelWindow is the number of vertices that are scanned for leaves at a time. A shorter window keeps the order more local.
	peelWindow = 1024
)

// skeletonEdges is the number of edges for each vertex at which the forests of a spooled graph's bands are pruned together.
// More give a shallower forest, and take more memory.
const skeletonEdges = 6

// The thresholds of Basins.
const (
	// A vertex's way down may be faintClasses powers of two below its heaviest edge. More make fewer basins, and looser bounds.
	faintClasses = 3
	// A span has at least 1<<leastDrainShift vertices. It doubles while over mostUndrained of the edges leave it, since those make more basins,
	// but not beyond 1<<mostDrainShift, which an offer has room for.
	leastDrainShift = 14
	mostDrainShift  = 20
	mostUndrained   = 0.2
	// recentBits gives the size of the table in which edges between the same basins meet. A larger one finds more of them, but crowds the cache.
	recentBits = 10
)
