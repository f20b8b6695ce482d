package gen

import (
	"math"
	"math/rand/v2"

	"github.com/sddkit/sddkit/internal/base/graph"
)

// A lattice is a square or a cube of cells, numbered along x, then y, then z.
type lattice struct {
	side, axes int
	// walled joins the cells on the faces to the ground.
	walled bool
}

type cell [3]int

func newLattice(n, axes int) lattice {
	return lattice{side: max(2, int(math.Pow(float64(n), 1/float64(axes))+0.5)), axes: axes}
}

func walledCube(n int) lattice {
	l := newLattice(n, 3)
	l.walled = true
	return l
}

// points returns the lattice without edges. A cube is seen from an angle.
func (l lattice) points() *sketch {
	n := l.side * l.side
	if l.axes == 3 {
		n *= l.side
	}
	s := &sketch{n: n, edges: make([]graph.Edge, 0, n*l.axes), places: make([][2]float64, n)}
	for v := range n {
		c := l.cell(v)
		s.places[v] = [2]float64{float64(c[0]) + 0.375*float64(c[2]), float64(c[1]) + 0.25*float64(c[2])}
	}
	return s
}

func (l lattice) cell(v int) cell {
	return cell{v % l.side, v / l.side % l.side, v / (l.side * l.side)}
}

// mesh joins each cell to the next along each axis, unless weight returns zero.
func (l lattice) mesh(weight func(c cell, axis int) float64) *sketch {
	s := l.points()
	for v := range s.n {
		c, step := l.cell(v), 1
		for axis, at := range c[:l.axes] {
			last := at == l.side-1
			if !last {
				s.join(v, v+step, weight(c, axis))
			}
			if l.walled && (last || at == 0) {
				s.leak(v, weight(c, axis))
			}
			step *= l.side
		}
	}
	return s
}

func unitSquare(n int, _ *rand.Rand) *sketch {
	return newLattice(n, 2).mesh(func(cell, int) float64 { return 1 })
}

func poissonCube(n int, _ *rand.Rand) *sketch {
	return walledCube(n).mesh(func(cell, int) float64 { return 1 })
}

func roughSquare(n int, r *rand.Rand) *sketch {
	return newLattice(n, 2).mesh(func(cell, int) float64 { return logUniform(r, 6) })
}

func roughCube(n int, r *rand.Rand) *sketch {
	return newLattice(n, 3).mesh(func(cell, int) float64 { return logUniform(r, 6) })
}

func anisotropicCube(n int, _ *rand.Rand) *sketch {
	return walledCube(n).mesh(func(_ cell, axis int) float64 {
		if axis == 2 {
			return 1e-3
		}
		return 1
	})
}

func checkeredCube(n int, _ *rand.Rand) *sketch {
	const blocks, contrast = 8, 1e7
	l := walledCube(n)
	return l.mesh(func(c cell, _ int) float64 {
		parity := 0
		for _, at := range c {
			parity ^= at * blocks / l.side & 1
		}
		if parity == 0 {
			return 1
		}
		return contrast
	})
}

// frustratedCube crosses half of a cut, so a cycle round the half's rim has one negative edge.
func frustratedCube(n int, r *rand.Rand) *sketch {
	l := newLattice(n, 3)
	return l.mesh(func(c cell, axis int) float64 {
		w := 1 + r.Float64()
		if axis == 0 && c[0] == (l.side-1)/2 && 2*c[1] < l.side {
			return -w
		}
		return w
	})
}

func roads(n int, r *rand.Rand) *sketch {
	const open = 0.65
	return newLattice(n, 2).mesh(func(cell, int) float64 {
		if r.Float64() >= open {
			return 0
		}
		return math.Exp(r.NormFloat64())
	})
}

func interiorPoint(n int, r *rand.Rand) *sketch {
	const decades = 12
	s := newLattice(n, 2).mesh(func(cell, int) float64 { return logUniform(r, decades) })
	for range s.n / 2 {
		s.join(r.IntN(s.n), r.IntN(s.n), logUniform(r, decades))
	}
	return s
}

// segmentation is the random walker's system: each pixel meets its 8 neighbours.
func segmentation(n int, r *rand.Rand) *sketch {
	const sharpness, floor, seeds = 300, 1e-6, 50
	l := newLattice(n, 2)
	s, grey := l.points(), noisyDiscs(l, r)
	link := func(u, v int) {
		contrast := grey[u] - grey[v]
		s.join(u, v, floor+math.Exp(-sharpness*contrast*contrast))
	}
	for v := range s.n {
		c := l.cell(v)
		if c[0] > 0 {
			link(v-1, v)
		}
		if c[1] > 0 {
			link(v-l.side, v)
		}
		if c[0] > 0 && c[1] > 0 {
			link(v-l.side-1, v)
			link(v-l.side, v-1)
		}
	}
	for range seeds {
		s.leak(r.IntN(s.n), 1)
	}
	return s
}

func noisyDiscs(l lattice, r *rand.Rand) []float64 {
	const discs, noise = 300, 0.05
	grey, side := make([]float64, l.side*l.side), float64(l.side)
	for range discs {
		x, y, radius, tone := side*r.Float64(), side*r.Float64(), 1+side/10*r.Float64(), r.Float64()
		for row := max(0, math.Ceil(y-radius)); row < min(side, y+radius); row++ {
			half := math.Sqrt(max(0, radius*radius-(row-y)*(row-y)))
			for column := max(0, math.Ceil(x-half)); column < min(side, x+half); column++ {
				grey[int(row*side+column)] = tone
			}
		}
	}
	for v := range grey {
		grey[v] += noise * r.NormFloat64()
	}
	return grey
}
