package kernel

import (
	"math"
	"time"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/csb"
)

// A GaussSeidel is a graph in CSB storage, prepared for symmetric Gauss-Seidel sweeps in float32.
//
// The matrix splits as D - L - U: the diagonal, the edges to earlier vertices, and those to later ones. A sweep takes the block rows
// in turn. Each adds up the terms of its tiles with those before it, and then solves with its own. The threads work as a pipeline,
// since a block row needs the one just before it only for its last tile. Colouring would leave out the edges within a colour, and
// even one edge in thirty costs a quarter more iterations.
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
	pipeline     parallel.Pipeline
	// sums gathers each vertex's terms during a sweep.
	sums Store[float32]
	// dots holds each block row's part of two inner products.
	dots [][2]PerVector
}

// A sweep is a kind of pass over the block rows.
type sweep int

const (
	backward     sweep = iota // The first half of Product.
	forward                   // The second half of Product.
	transforming              // Transform
)

// sweepOperands describes the sweep in progress.
type sweepOperands struct {
	sweep      sweep
	p, q, r, t Vectors[float32]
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
	s.sweepOperands = sweepOperands{t: z, r: r}
	s.backend.On.Run(s.tiles.BlockRows(), s)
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
	s.run()
	s.sweep = forward
	return s.sweepForward()
}

// sweepForward runs a forward sweep, and returns its two inner products.
func (s *Sweeper) sweepForward() (first, second PerVector) {
	s.run()
	for _, dots := range s.dots {
		for j := range s.r.Width {
			first[j] += dots[0][j]
			second[j] += dots[1][j]
		}
	}
	return first, second
}

// run does the sweep in hand.
func (s *Sweeper) run() {
	blockRows := s.tiles.BlockRows()
	work := (2*s.tiles.Edges() + s.tiles.N) * s.r.Width / blockRows
	s.pipeline.Run(s.backend.On, blockRows, time.Duration(work)*sweptEntryTime, s)
}

// Turn implements parallel.Turns.
func (s *Sweeper) Turn(turn int) {
	if s.sweep == backward {
		s.stepBack(turn)
	} else {
		s.stepForward(turn)
	}
}

// Do implements parallel.Task, for Divide.
func (s *Sweeper) Do(_, blockRow int) {
	lo, hi := s.rows(blockRow)
	s.routines().divide(s.t.rows(lo, hi), nil, s.r.rows(lo, hi), s.diagonal[lo:hi])
}

func (s *Sweeper) routines() *tileRoutines {
	if s.r.Width == 1 {
		return s.narrow
	}
	return s.wide
}

// stepBack does a block row of the backward sweep, counting from the last.
func (s *Sweeper) stepBack(turn int) {
	last := s.tiles.BlockRows() - 1
	blockRow := last - turn
	lo, hi := s.rows(blockRow)
	sums, t := s.sums.rows(lo, hi), s.t.rows(lo, hi)
	clear(sums)
	for before := range turn {
		s.pipeline.Await(before)
		if tile := s.tiles.Tile(blockRow, last-before); len(tile.Ends) > 0 {
			values := s.t.rows(s.rows(last - before))
			warm(memory.View[byte](values), len(tile.Ends))
			s.routines().spread(sums, values, tile.Ends, tile.Weight, csb.Lower)
		}
	}
	s.routines().divide(t, s.p.rows(lo, hi), sums, s.diagonal[lo:hi])
	s.upper[blockRow].solve(s.routines(), t)
	s.pipeline.Publish(turn)
	// The forward sweep starts from Ut, which is D(t - p).
	s.scaledDifference(sums, t, s.p.rows(lo, hi), s.diagonal[lo:hi])
}

// scaledDifference sets y = diagonal·(u - v).
func (s *Sweeper) scaledDifference(y, u, v, diagonal []float32) {
	s.backend.axpby(y, u, v, factors(s.r, Same(1), 1), factors(s.r, Same(1), -1))
	s.backend.shape(s.r.Width).multiply(y, y, diagonal, 1)
}

// stepForward does a block row of a forward sweep. That leaves (D-L)⁻¹r in the sums for Transform, and (D-L)⁻¹Ut for Product.
func (s *Sweeper) stepForward(blockRow int) {
	lo, hi := s.rows(blockRow)
	sums := s.sums.rows(lo, hi)
	if s.sweep == transforming {
		copy(sums, s.r.rows(lo, hi))
	} else {
		warm(memory.View[byte](sums), s.tiles.Edges()/s.tiles.BlockRows())
	}
	for before := range blockRow {
		s.pipeline.Await(before)
		if tile := s.tiles.Tile(before, blockRow); len(tile.Ends) > 0 {
			s.routines().spread(sums, s.sums.rows(s.rows(before)), tile.Ends, tile.Weight, csb.Higher)
		}
	}
	s.routines().divide(sums, nil, sums, s.diagonal[lo:hi])
	s.lower[blockRow].solve(s.routines(), sums)
	s.pipeline.Publish(blockRow)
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
