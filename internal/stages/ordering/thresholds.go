package ordering

// The thresholds that steer this package. They trade an order's time against its fill, and were
// found by counting both on meshes in two and three dimensions, point clouds, roads and web graphs.
const (
	// Twins are merged if over twinShare of twinSamples vertices have a lower one. Fewer would not repay the copy.
	twinSamples = 256
	twinShare   = 0.15

	// A hub has over hubFactor times the mean degree, and over the root of the number of vertices.
	// A higher limit saves a little fill on a web graph, and takes several times as long.
	hubFactor = 16
	// Where the mean degree is at most sweptDegree, the vertices up to that degree are eliminated in
	// runs of sweptVertices, which stay in the cache. That halves the time on roads, for 5% more fill.
	sweptDegree   = 8
	sweptVertices = 8192
)

// The thresholds of nested dissection.
const (
	// leafSize is the most vertices in a part that is left to minimum degree. Each halving costs a pass, and saves about 4% of the fill.
	leafSize = 2000
	// unshrunkShare is the most of its vertices that a side or a coarser level may keep, and still be of use.
	unshrunkShare = 0.9

	// A cut's imbalance is the sides' difference over their sum. It may be up to mostImbalance, and
	// its square times imbalancePenalty is the share by which the separator then counts as larger.
	mostImbalance    = 0.7
	imbalancePenalty = 0.7

	// The best of cutTries cuts is kept, of the first level that is triedShrinking times smaller than the graph.
	// Each takes the best of growthTries on a level of at most coarsestSize vertices. More tries gain under 1%.
	triedShrinking = 30
	cutTries       = 2
	growthTries    = 3
	coarsestSize   = 100

	// A level of up to pairedSize vertices is coarsened by pairs. On a larger one a vertex takes half
	// of its mean degree in partners, up to mostPartners, which halves the time for a few percent more fill.
	pairedSize   = 2000
	mostPartners = 7
	// heaviestShare is the most of the graph that an aggregate may hold. More would leave the coarsest level no even cut.
	heaviestShare = 0.02
	// visitWindow is the number of vertices that are shuffled together. More would miss the cache, and fewer make a mesh's aggregates regular.
	visitWindow = 1024

	// A level gets at most mostPasses. One ends after patiencePerMember fruitless moves for each vertex of the separator, up to
	// mostPatience, or when the cut has become hopelessCost times as dear as the best. More patience finds no better cuts.
	mostPasses        = 10
	mostPatience      = 300
	patiencePerMember = 3
	hopelessCost      = 1.5
)

// The thresholds of ShapeOf.
const (
	// leafSamples vertices show whether most have few neighbours.
	leafSamples = 64
	// ballSamples balls of ballSize vertices show the dimension. Smaller ones would not tell a wide stencil from a third dimension.
	ballSamples = 4
	ballSize    = 1000
	// thinDimension lies between what flat meshes and solid ones show at that size.
	thinDimension = 2.35
	// solidDimension lies between what those and expanders show.
	solidDimension = 4
)
