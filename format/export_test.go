package format

// For the tests that need a solver, and so cannot be inside this package.
var (
	EveryField = everyField
	BytesOf    = bytesOf
	LayoutOf   = layoutOf
)

func Repaired(layout []byte) []byte { return assemble(piecesOf(layout)) }
