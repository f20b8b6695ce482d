// Package tile has the dense arithmetic of a Cholesky factor. It works on vectors of eight values: eight rows
// of a frontal matrix's column, or one row of eight right-hand sides. Each routine is written in Go, and again
// in assembly for the processors that have AVX2, AVX-512 or NEON.
package tile

// Size is the length of a vector, and the side of a tile.
const Size = 8

// A Vector is what the routines work on at once. Size of them in a row are a tile, by columns.
type Vector = [Size]float64

// A Panel is the first Width columns of a unit lower triangle. It holds their negatives, the shares.
type Panel struct {
	// Rows says where a vector holds the value of each row. The first Width are the columns' own.
	Rows  []int32
	Width int
	// Shares has one column after another, each from below its diagonal.
	Shares []float64
}

// Entries returns the number of shares in a panel of so many columns and rows.
func Entries(width, rows int) int { return width*rows - width*(width+1)/2 }

// routines is one implementation. Nothing is checked.
type routines struct {
	name              string
	multiply          func(c, a, b []Vector, stride int, adds bool)
	forward, backward func(x []Vector, rows []int32, width int, shares []float64)
	scale             func(y, x []Vector, factors []float64)
	add               func(y, x []Vector)
}

// available lists what this processor can run, the fastest first.
var available = append(assembly(), portable)

var fastest = available[0]

// Multiply sets each tile of c to A·Bᵀ, or adds that to it. A has a's vectors for its columns, of which there is at least
// one. The first tile's B is the start of b, and each later one's starts stride vectors further on.
func Multiply(c, a, b []Vector, stride int, adds bool) {
	_ = b[(len(c)/Size-1)*stride+len(a)-1]
	fastest.multiply(c, a, b, stride, adds)
}

// Scale sets each y[k] to x[k] times factors[k].
func Scale(y, x []Vector, factors []float64) { fastest.scale(y, x[:len(y)], factors[:len(y)]) }

// Add adds each x[k] to y[k].
func Add(y, x []Vector) { fastest.add(y, x[:len(y)]) }

// Forward passes each column's value on to its rows, by its shares. The caller vouches for the rows' range.
func (p *Panel) Forward(x []Vector) { fastest.forward(x, p.Rows, p.Width, p.Shares) }

// Backward is the transpose of Forward: from the last column to the first, each adds its shares of its rows' values.
func (p *Panel) Backward(x []Vector) { fastest.backward(x, p.Rows, p.Width, p.Shares) }

// ForwardOne is Forward for single values. Each gets the very bits that it would in a vector.
func (p *Panel) ForwardOne(x []float64) { forwardLane[[1]float64](x, p.Rows, p.Width, p.Shares) }

// BackwardOne is the same for Backward.
func (p *Panel) BackwardOne(x []float64) { backwardLane[[1]float64](x, p.Rows, p.Width, p.Shares) }
