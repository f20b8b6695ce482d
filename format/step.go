package format

// A Step leads from one graph of a chain to the next, and turns a solver of the
// next graph into a preconditioner of its own. It is a *Sparsification, an
// *Elimination, a *Contraction, a *Renumbering or a *Cover.
//
// Steps index free vertices only. One past the last free vertex stands for a
// value held at zero: the ground, where there is one.
//
//sumtype:decl
type Step interface {
	section() *section
	check(g, next shape) error
}

// A Sparsification says that the next graph H has the vertices, the ground and
// the components of this graph G, and approximates it.
type Sparsification struct {
	// Lower and Upper are the claim Lower·G ⪯ H ⪯ Upper·G. Zero claims nothing.
	Lower, Upper float64
	// Kappa is the factor by which the tree was scaled up, or zero.
	Kappa float64
}

// An Elimination is a partial Cholesky factor. The next graph is the Schur
// complement, or a sample of it.
type Elimination struct {
	// Order lists the free vertices: first the len(Pivot) eliminated ones in turn,
	// then the next graph's in its order. A vertex's index here is its position.
	Order []int32
	// Pivot is each eliminated vertex's weighted degree, ground included, at its
	// turn. It is zero for the last vertex of a component without a ground.
	Pivot []float64
	// The k-th eliminated vertex then had the free neighbours at the positions
	// To[Start[k]:Start[k+1]], all above k and in no particular order. Share is each
	// such edge's weight over the pivot.
	Start []int
	To    []int32
	Share []float64
	// Sampled says that cliques were replaced by random trees.
	Sampled bool
}

// A Contraction is an aggregation: it merges groups of vertices, the aggregates, into the vertices of the next graph.
type Contraction struct {
	// Group is each free vertex's vertex in the next graph.
	Group []int32
	// Flipped marks the vertices that take the negative of their group's value.
	// It is nil if none does.
	Flipped []bool
}

// A Renumbering says that the next graph is this one in another order.
type Renumbering struct {
	// Order lists the free vertices in the next graph's order.
	Order []int32
}

// A Cover says that the next graph is this one's double cover. Of n free vertices,
// v has a plus copy v and a minus copy n+v, and any ground comes last. A crossed
// edge joins unlike copies, and any other edge like ones.
type Cover struct {
	// Swapped marks the vertices whose plus copy is n+v. It is nil if none is.
	Swapped []bool
}
