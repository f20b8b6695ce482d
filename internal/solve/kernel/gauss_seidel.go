package kernel

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/csb"
)

// A GaussSeidel is a graph in CSB storage, prepared for multicolour symmetric Gauss-Seidel sweeps in float32.
//
// Block row i has the colour i%colours, so a thread keeps much the same vertices in every step. The matrix splits as
// D - L - U - W: the diagonal, the edges to earlier vertices, those to later ones, and those between block rows of one colour.
// Vertices are in the order of their colours, and within a block row in their own, since that is where a cluster's edges are.
// A sweep has a step for each colour. Once a colour's values are final, every block row that is still to come adds
// the terms of its edges with that colour, and the block rows can do so on any threads.
type GaussSeidel struct {
	tiles *csb.Matrix
	// diagonal is 1 for an isolated vertex. Dividing by it, unlike multiplying by a rounded
	// inverse, has no bias that would swamp a faint ground.
	diagonal []float32
	// lower and upper have each block row's own part of L and of U.
	lower, upper []substitution
}

// A Sweeper is one solve's workspace for a GaussSeidel.
type Sweeper struct {
	*GaussSeidel
	backend *Backend[float32]

	sweepOperands
	narrow, wide *tileRoutines
	// sums gathers each vertex's terms during a sweep.
	sums Store[float32]
	// dots holds each block row's part of two inner products.
	dots [][2]PerVector
}

// A sweep is a kind of pass over the block rows.
type sweep int

const (
	scaling      sweep = iota // Divide
	backward                  // The first half of Product.
	forward                   // The second half of Product.
	transforming              // Transform
)

// sweepOperands describes the step in progress.
type sweepOperands struct {
	sweep  sweep
	colour int
	// The step is for the block rows of these colours.
	firstColour, lastColour int
	p, q, r, t              Vectors[float32]
}

// NewGaussSeidel prepares a matrix for sweeps.
func NewGaussSeidel(on *host.Host, tiles *csb.Matrix) *GaussSeidel {
	s := &GaussSeidel{tiles: tiles, diagonal: NewVector[float32](on, tiles.N)}
	parallel.ForWith(on, tiles.BlockRows(), s.sumDiagonal)
	s.lower = make([]substitution, tiles.BlockRows())
	s.upper = make([]substitution, tiles.BlockRows())
	var arena memory.Arena
	parallel.ForWith(on, tiles.BlockRows(), func(m *substitutionMaker, blockRow int) {
		lo, hi := tiles.Rows(blockRow)
		own := tiles.Tile(blockRow, blockRow)
		s.lower[blockRow] = m.newSubstitution(on, &arena, own, csb.Lower, s.diagonal[lo:hi])
		s.upper[blockRow] = m.newSubstitution(on, &arena, own, csb.Higher, s.diagonal[lo:hi])
	})
	return s
}

// NewSweeper returns a sweeper whose work counts as the backend's.
func (s *GaussSeidel) NewSweeper(be *Backend[float32]) *Sweeper {
	dots := make([][2]PerVector, s.tiles.BlockRows())
	return &Sweeper{GaussSeidel: s, backend: be, dots: dots, narrow: &available[0].narrowTiles, wide: &available[0].wideTiles}
}

// sumDiagonal sets the diagonal of one block row. sums is scratch space.
func (s *GaussSeidel) sumDiagonal(sums *[1 << 16]float64, blockRow int) {
	lo, hi := s.rows(blockRow)
	clear(sums[:hi-lo])
	add := func(tile csb.Tile, side, _ int) {
		ends := tile.Ends
		if len(tile.Weight) == len(ends) {
			for k, w := range tile.Weight {
				magnitude, _ := graph.Magnitude(w)
				sums[ends[k][side&1]] += float64(magnitude)
			}
		} else {
			w := math.Abs(float64(tile.Weight[0]))
			for k := range ends {
				sums[ends[k][side&1]] += w
			}
		}
	}
	s.tiles.Around(blockRow, add)
	add(s.tiles.Tile(blockRow, s.tiles.BlockRows()), csb.Lower, 0)
	for i, sum := range sums[:hi-lo] {
		s.diagonal[lo+i] = float32(sum)
		if sum == 0 {
			s.diagonal[lo+i] = 1
		}
	}
}

// rows returns the range of a block row, with its end rounded up to a whole slice.
func (s *GaussSeidel) rows(blockRow int) (lo, hi int) {
	lo, hi = s.tiles.Rows(blockRow)
	return lo, padded(hi)
}

// Divide sets z = D⁻¹r.
func (s *Sweeper) Divide(z, r Vectors[float32]) {
	s.sweepOperands = sweepOperands{sweep: scaling, t: z, r: r}
	s.step(0, 0, colours-1)
}

// Transform replaces r by D(D-L)⁻¹r, and returns its squared norms before and after.
func (s *Sweeper) Transform(r Vectors[float32]) (before, after PerVector) {
	s.sweepOperands = sweepOperands{sweep: transforming, r: r}
	s.backend.Work += int64(s.tiles.Edges() * r.Width)
	s.backend.Fit(&s.sums, s.tiles.N, r.Width)
	return s.sweepForward()
}

// Product sets t = (D-U)⁻¹Dp and q = D(D-L)⁻¹At, and returns the products of p with q and with r.
// By Eisenstat's identity, that uses each edge twice, as a product with A alone would.
func (s *Sweeper) Product(q, t, p, r Vectors[float32]) (pq, pr PerVector) {
	s.sweepOperands = sweepOperands{sweep: backward, p: p, q: q, r: r, t: t}
	s.backend.Work += int64(2 * s.tiles.Edges() * r.Width)
	s.backend.Fit(&s.sums, s.tiles.N, r.Width)
	for colour := colours - 1; colour >= 0; colour-- {
		s.step(colour, 0, colour)
	}
	s.sweep = forward
	return s.sweepForward()
}

// sweepForward runs the steps of a forward sweep, and returns its two inner products.
func (s *Sweeper) sweepForward() (first, second PerVector) {
	for colour := range colours {
		s.step(colour, colour, colours-1)
	}
	for _, dots := range s.dots {
		for j := range s.r.Width {
			first[j] += dots[0][j]
			second[j] += dots[1][j]
		}
	}
	return first, second
}

// step makes the values of one colour final, and updates the sums of the colours from first to last.
func (s *Sweeper) step(colour, first, last int) {
	s.colour = colour
	s.firstColour, s.lastColour = first, last
	s.backend.On.Run(parallel.Blocks(s.tiles.BlockRows(), colours)*(last-first+1), s)
}

// Do implements parallel.Task. The colour's own block rows have the most to do, so they come before their neighbours.
func (s *Sweeper) Do(_, block int) {
	count := s.lastColour - s.firstColour + 1
	blockRow := block/count*colours + s.firstColour + block%count
	if s.sweep == backward {
		blockRow = block/count*colours + s.lastColour - block%count
	}
	switch {
	case blockRow >= s.tiles.BlockRows(): // The last run of colours may be incomplete.
	case s.sweep == scaling:
		lo, hi := s.rows(blockRow)
		s.routines().divide(s.t.rows(lo, hi), nil, s.r.rows(lo, hi), s.diagonal[lo:hi])
	case s.sweep == backward:
		s.stepBack(blockRow)
	default:
		s.stepForward(blockRow)
	}
}

func (s *Sweeper) routines() *tileRoutines {
	if s.r.Width == 1 {
		return s.narrow
	}
	return s.wide
}

// addColour adds to a block row's sums the terms of its edges with the other block rows of a colour, from that colour's values in x.
func (s *Sweeper) addColour(blockRow, colour int, x Vectors[float32]) {
	spread := s.routines().spread
	sums := s.sums.rows(s.rows(blockRow))
	warm(memory.View[byte](sums), 2*s.tiles.Edges()/(colours*s.tiles.BlockRows()))
	for other := colour; other < s.tiles.BlockRows(); other += colours {
		tile := s.tiles.Tile(min(blockRow, other), max(blockRow, other))
		values := x.rows(s.rows(other))
		switch {
		case len(tile.Ends) == 0:
		case other < blockRow:
			spread(sums, values, tile.Ends, tile.Weight, csb.Higher)
		case other > blockRow:
			spread(sums, values, tile.Ends, tile.Weight, csb.Lower)
		}
	}
}

// stepBack is one block row's part of a step of the backward sweep.
func (s *Sweeper) stepBack(blockRow int) {
	lo, hi := s.rows(blockRow)
	sums, t := s.sums.rows(lo, hi), s.t.rows(lo, hi)
	if s.colour == colours-1 {
		clear(sums)
	} else {
		s.addColour(blockRow, s.colour+1, s.t)
	}
	if blockRow%colours != s.colour {
		return
	}
	s.routines().divide(t, s.p.rows(lo, hi), sums, s.diagonal[lo:hi])
	s.upper[blockRow].solve(s.routines(), t)
	// The forward sweep starts from Ut, which is D(t - p).
	s.scaledDifference(sums, t, s.p.rows(lo, hi), s.diagonal[lo:hi])
}

// scaledDifference sets y = diagonal·(u - v).
func (s *Sweeper) scaledDifference(y, u, v, diagonal []float32) {
	s.backend.axpby(y, u, v, factors(s.r, Same(1), 1), factors(s.r, Same(1), -1))
	s.backend.shape(s.r.Width).multiply(y, y, diagonal, 1)
}

// stepForward is one block row's part of a step of a forward sweep.
// That leaves (D-L)⁻¹r in the sums for Transform, and (D-L)⁻¹(U+W)t for Product.
func (s *Sweeper) stepForward(blockRow int) {
	lo, hi := s.rows(blockRow)
	sums := s.sums.rows(lo, hi)
	if s.colour > 0 {
		s.addColour(blockRow, s.colour-1, s.sums.Vectors)
	} else if s.sweep == transforming {
		copy(sums, s.r.rows(lo, hi))
	}
	if blockRow%colours != s.colour {
		return
	}
	if s.sweep == forward {
		s.addColour(blockRow, s.colour, s.t)
	}
	s.routines().divide(sums, nil, sums, s.diagonal[lo:hi])
	s.lower[blockRow].solve(s.routines(), sums)
	s.dots[blockRow] = [2]PerVector{}
	for ; lo < hi; lo += vectorBlock {
		for k, dot := range s.finishRows(lo, min(hi, lo+vectorBlock)) {
			for j, part := range dot[:s.r.Width] {
				s.dots[blockRow][k][j] += float64(part)
			}
		}
	}
}

// finishRows ends a forward sweep on the rows lo to hi-1, and returns their part of its inner products.
func (s *Sweeper) finishRows(lo, hi int) [2][Width]float32 {
	dense := s.backend.shape(s.r.Width)
	sums, r := s.sums.rows(lo, hi), s.r.rows(lo, hi)
	if s.sweep == transforming {
		before := dense.dot(r, r)
		dense.multiply(r, sums, s.diagonal[lo:hi], 1)
		return [2][Width]float32{before, dense.dot(r, r)}
	}
	p, q := s.p.rows(lo, hi), s.q.rows(lo, hi)
	s.scaledDifference(q, s.t.rows(lo, hi), sums, s.diagonal[lo:hi])
	return [2][Width]float32{dense.dot(p, q), dense.dot(p, r)}
}
