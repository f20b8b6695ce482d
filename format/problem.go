package format

// A Problem is the way from a user's system to the first graph of a chain, and back.
//
// The user's unknowns become that graph's free vertices, in their order, except
// that shorted ones share a vertex and held ones have none. The system solved is
// S(L - diag(Shortfall) + diag(Remainder))S, where L is the graph's Laplacian without the ground's
// row and S holds the signs in Flipped.
type Problem struct {
	// Unknowns is the size of the user's system.
	Unknowns int
	// Numbers holds the unknowns' labels, strictly ascending, if all are whole numbers
	// of 64 bits. Labels holds any other labels, which are distinct. At most one is
	// set. With neither, the unknowns are numbered from 1, or from 0 if FromZero is set.
	Numbers  []int64
	Labels   []string
	FromZero bool
	// Reading says how the user's file was understood.
	Reading Reading
	// Negated says that the user's matrix is the negative of the one solved.
	Negated bool
	// Boundary is nil unless some unknowns are shorted or held.
	Boundary *Boundary
	// Grid is nil unless the unknowns are the cells of a raster.
	Grid *Grid
	// Scaling is nil unless the user's matrix had to be scaled to be solved.
	Scaling *Scaling

	// Flipped marks the free vertices whose sign was changed. It is nil if none was.
	Flipped []bool
	// Shortfall is, for each free vertex, how far its diagonal falls short of the
	// graph's: its diagonal deficit. It is nil for a diagonally dominant matrix.
	Shortfall []float64
	// Remainder is, for each free vertex, what the diagonal has beyond all that: an excess, of
	// either sign, no larger than rounding leaves. Only checks of a solution need it. It is nil if there is none.
	Remainder []float64
	// Skew is nil unless the user's mirrors differ in their last digits, and the graph has their means. It is, for each
	// free vertex, the total by which its row's entries differ from those, with the row's sum kept.
	Skew []float64
	// Repaired says that the matrix is not the user's own, but one within the rounding of its digits.
	Repaired bool
	// Singular is the number of components on which the matrix is singular. None of them has a ground or a
	// remainder, and their rows sum to zero: each shortfall is twice the weight of its vertex's crossed edges.
	Singular int
	// Component is each free vertex's singular component, or -1 outside them.
	// It is nil if there is none, or if one holds every vertex.
	Component []int32
}

// A Reading records the reading flags that shaped a problem, as given or as found
// from the content. It has no part in solving.
type Reading struct {
	// From, Columns and Mirrors are the values of those flags, or empty where none applied.
	From, Columns, Mirrors string
	// Laplacian is the value of that flag, or empty.
	Laplacian string
	// Graph says that the input listed a graph's edges, not a matrix's entries.
	Graph bool
	// Resistances says that its weights were lengths.
	Resistances bool
	// Ground is a digest of the --ground list, or zero without one.
	Ground uint64
}

// A Boundary holds what shorts and fixed values took out of the user's system.
// It indexes unknowns, and one past the last unknown stands for the ground.
type Boundary struct {
	// Vertex is each unknown's free vertex, or -1 if it is held: fixed, or shorted
	// to a fixed unknown or to the ground. Free vertices first appear in ascending order.
	Vertex []int32
	// Shorts lists the two ends of each short, one pair after another.
	Shorts []int32
	// Fixed lists the unknowns that the user fixed, in strictly ascending order.
	Fixed []int32
	// Values has a column for each problem, with a value for each of Fixed. It has
	// no columns if Fixed is empty, and at least one otherwise.
	Values [][]float64
	// Edges has a vertex for each unknown, and a ground. It holds, before any change
	// of sign, each edge that has a shorted or held end and each edge to the ground.
	Edges *Graph
}

// A Scaling says that the user's matrix is diag(Rows)·A·diag(Columns)⁻¹, for the symmetric A that the rest
// of the problem describes. So A's right-hand side is b/Rows, and the user's solution is A's times Columns.
type Scaling struct {
	// Rows has a factor other than zero for each unknown.
	Rows []float64
	// Columns has a positive factor for each unknown, or is nil for ones.
	Columns []float64
	// Known lists, in ascending order, the unknowns whose rows had a diagonal alone: Dirichlet rows.
	// They are among the boundary's fixed unknowns, and take their values from b/Rows.
	Known []int32
}
