package format

// A Problem is the way from a user's system to the first graph of a chain, and back.
type Problem struct {
	// Unknowns is the size of the user's system.
	Unknowns int
	// Flipped marks the free vertices whose sign was changed. It is nil if none was.
	Flipped []bool
	// Shortfall is, for each free vertex, how far its diagonal falls short of the
	// graph's. It is nil for a diagonally dominant matrix.
	Shortfall []float64
	// Singular is the number of components on which the matrix is singular. None of
	// them has a ground, a shortfall or a crossed edge.
	Singular int
	// Component is each free vertex's singular component, or -1 outside them.
	// It is nil if there is none, or if one holds every vertex.
	Component []int32
}
