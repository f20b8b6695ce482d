package kernel

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Sweeper works on a graph's tiles, in float32. It takes the strips in a few waves, and splits the
// graph's matrix as D - L - U - W: the diagonal, and the edges to earlier waves, to later ones, and within one.
// Once a wave's values are final, every strip that is still to come takes its part of them, on any thread.
type Sweeper struct {
	on      *host.Host
	machine *Machine[float32]
	tiles   *graph.Tiles
	// diagonal is 1 for an isolated vertex. Dividing by it, unlike multiplying by a rounded
	// inverse, has no bias that would swamp a faint ground.
	diagonal []float32

	sweepOperands
	narrow, wide *tileRoutines
	// sums gathers each vertex's terms during a sweep.
	sums Store[float32]
	// dots holds each strip's part of two inner products.
	dots [][2]PerVector
}

// Strip i belongs to wave i%waves. A thread then keeps much the same vertices in every step, as it does
// in a Machine's operations. More waves leave fewer edges in W, but the threads meet more often.
const waves = 16

type sweep int

const (
	scaling sweep = iota
	backward
	forward
	transforming
)

type sweepOperands struct {
	sweep sweep
	wave  int
	// The step is for the strips of these waves.
	firstWave, lastWave int
	p, q, r, t          Vectors[float32]
}

// NewSweeper returns a sweeper whose work counts as the machine's.
func NewSweeper(m *Machine[float32], tiles *graph.Tiles) *Sweeper {
	s := &Sweeper{on: m.On, machine: m, tiles: tiles, diagonal: NewVector[float32](m.On, tiles.N), dots: make([][2]PerVector, tiles.Strips())}
	s.narrow, s.wide = &available[0].narrowTiles, &available[0].wideTiles
	parallel.ForWith(m.On, tiles.Strips(), s.sumDiagonal)
	return s
}

func (s *Sweeper) sumDiagonal(sums *[1 << 16]float64, strip int) {
	lo, hi := s.rows(strip)
	clear(sums[:hi-lo])
	add := func(tile graph.Tile, side, _ int) {
		if ends := tile.Ends; len(tile.Weight) == len(ends) {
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
	s.tiles.Around(strip, add)
	add(s.tiles.Tile(strip, s.tiles.Strips()), graph.Lower, 0)
	for i, sum := range sums[:hi-lo] {
		if s.diagonal[lo+i] = float32(sum); sum == 0 {
			s.diagonal[lo+i] = 1
		}
	}
}

func (s *Sweeper) rows(strip int) (lo, hi int) {
	lo, hi = s.tiles.Strip(strip)
	return lo, padded(hi)
}

// Divide sets z = D⁻¹r.
func (s *Sweeper) Divide(z, r Vectors[float32]) {
	s.sweepOperands = sweepOperands{sweep: scaling, t: z, r: r}
	s.step(0, 0, waves-1)
}

// Transform replaces r by D(D-L)⁻¹r, and returns its squared norms before and after.
func (s *Sweeper) Transform(r Vectors[float32]) (before, after PerVector) {
	s.sweepOperands = sweepOperands{sweep: transforming, r: r}
	s.machine.Work += int64(s.tiles.Edges() * r.Width)
	s.machine.Fit(&s.sums, s.tiles.N, r.Width)
	return s.goForward()
}

// Product sets t = (D-U)⁻¹Dp and q = D(D-L)⁻¹At, and returns the products of p with q and with r.
// By Eisenstat's identity, that uses each edge twice, as a product with A alone would.
func (s *Sweeper) Product(q, t, p, r Vectors[float32]) (pq, pr PerVector) {
	s.sweepOperands = sweepOperands{sweep: backward, p: p, q: q, r: r, t: t}
	s.machine.Work += int64(2 * s.tiles.Edges() * r.Width)
	s.machine.Fit(&s.sums, s.tiles.N, r.Width)
	for wave := waves - 1; wave >= 0; wave-- {
		s.step(wave, 0, wave)
	}
	s.sweep = forward
	return s.goForward()
}

func (s *Sweeper) goForward() (first, second PerVector) {
	for wave := range waves {
		s.step(wave, wave, waves-1)
	}
	for _, dots := range s.dots {
		for j := range s.r.Width {
			first[j], second[j] = first[j]+dots[0][j], second[j]+dots[1][j]
		}
	}
	return first, second
}

// step settles one wave, and advances the waves from first to last.
func (s *Sweeper) step(wave, first, last int) {
	s.wave, s.firstWave, s.lastWave = wave, first, last
	s.on.Run(parallel.Blocks(s.tiles.Strips(), waves)*(last-first+1), s)
}

// Do implements parallel.Task. The wave's own strips have the most to do, so they come before their neighbours.
func (s *Sweeper) Do(_, block int) {
	count := s.lastWave - s.firstWave + 1
	strip := block/count*waves + s.firstWave + block%count
	if s.sweep == backward {
		strip = block/count*waves + s.lastWave - block%count
	}
	switch {
	case strip >= s.tiles.Strips():
	case s.sweep == scaling:
		lo, hi := s.rows(strip)
		s.routines().divide(s.t.rows(lo, hi), nil, s.r.rows(lo, hi), s.diagonal[lo:hi])
	case s.sweep == backward:
		s.stepBack(strip)
	default:
		s.stepForward(strip)
	}
}

func (s *Sweeper) routines() *tileRoutines {
	if s.r.Width == 1 {
		return s.narrow
	}
	return s.wide
}

// take adds to a strip's sums the terms of its edges with a wave, from that wave's values in x.
func (s *Sweeper) take(strip, wave int, x Vectors[float32]) {
	spread, sums := s.routines().spread, s.sums.rows(s.rows(strip))
	for other := wave; other < s.tiles.Strips(); other += waves {
		tile, values := s.tiles.Tile(min(strip, other), max(strip, other)), x.rows(s.rows(other))
		if len(tile.Ends) == 0 {
			continue
		}
		if other <= strip {
			spread(sums, values, tile.Ends, tile.Weight, graph.Higher)
		}
		if other >= strip {
			spread(sums, values, tile.Ends, tile.Weight, graph.Lower)
		}
	}
}

// stepBack leaves Ut in the sums.
func (s *Sweeper) stepBack(strip int) {
	lo, hi := s.rows(strip)
	if s.wave == waves-1 {
		clear(s.sums.rows(lo, hi))
	} else {
		s.take(strip, s.wave+1, s.t)
	}
	if strip%waves == s.wave {
		s.routines().divide(s.t.rows(lo, hi), s.p.rows(lo, hi), s.sums.rows(lo, hi), s.diagonal[lo:hi])
	}
}

// stepForward leaves (D-L)⁻¹r in the sums, or (D-L)⁻¹(U+W)t.
func (s *Sweeper) stepForward(strip int) {
	lo, hi := s.rows(strip)
	if s.wave > 0 {
		s.take(strip, s.wave-1, s.sums.Vectors)
	} else if s.sweep == transforming {
		copy(s.sums.rows(lo, hi), s.r.rows(lo, hi))
	}
	if strip%waves != s.wave {
		return
	}
	if s.sweep == forward {
		s.take(strip, s.wave, s.t)
	}
	s.dots[strip] = [2]PerVector{}
	for ; lo < hi; lo += vectorBlock {
		for k, dot := range s.settle(lo, min(hi, lo+vectorBlock)) {
			for j, part := range dot[:s.r.Width] {
				s.dots[strip][k][j] += float64(part)
			}
		}
	}
}

// settle ends a forward sweep on some rows, and returns their part of its inner products.
func (s *Sweeper) settle(lo, hi int) (dots [2][Width]float32) {
	dense, sums, r, diagonal := s.machine.shape(s.r.Width), s.sums.rows(lo, hi), s.r.rows(lo, hi), s.diagonal[lo:hi]
	if s.sweep == transforming {
		dots = [2][Width]float32{dense.dot(r, r), dense.dot(sums, sums)}
		copy(r, sums)
	} else {
		p, q := s.p.rows(lo, hi), s.q.rows(lo, hi)
		dense.multiply(q, s.t.rows(lo, hi), diagonal, 1)
		s.machine.combine(q, q, sums, factors(s.r, Same(1), 1), factors(s.r, Same(1), -1))
		dots = [2][Width]float32{dense.dot(p, q), dense.dot(p, r)}
	}
	s.routines().divide(sums, nil, sums, diagonal)
	return dots
}
