package tile

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func vectors(r *rand.Rand, n int) []Vector {
	x := make([]Vector, n)
	for k := range x {
		for i := range Size {
			x[k][i] = r.NormFloat64()
		}
	}
	return x
}

func TestProductsAreThoseOfThePlainLoops(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, set := range available {
		for trial := range 60 {
			tiles, depth, adds := 1+trial%4, 1+r.IntN(20), trial%3 > 0
			stride := depth + r.IntN(3)
			a, b, old := vectors(r, depth), vectors(r, tiles*stride), vectors(r, tiles*Size+1)
			c := slices.Clone(old)
			set.multiply(c[:tiles*Size], a, b, stride, adds)
			for j := range c {
				for i, got := range c[j] {
					want := old[j][i]
					if j < tiles*Size && !adds {
						want = 0
					}
					for k := 0; k < depth && j < tiles*Size; k++ {
						want += a[k][i] * b[j/Size*stride+k][j%Size]
					}
					if !(math.Abs(got-want) < 1e-13) {
						t.Fatalf("%s, trial %d: entry (%d, %d) is %g, not %g", set.name, trial, i, j, got, want)
					}
				}
			}
		}
	}
}

func TestScaleAndAdd(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, set := range available {
		for n := range 5 {
			x, old, factors := vectors(r, n), vectors(r, n+1), vectors(r, 1)[0]
			scaled, sums := slices.Clone(old), slices.Clone(old)
			set.scale(scaled[:n], x, factors[:n])
			set.add(sums[:n], x)
			for k := range n {
				for i, value := range x[k] {
					if scaled[k][i] != value*factors[k] || sums[k][i] != old[k][i]+value {
						t.Fatalf("%s: entry (%d, %d) is wrong", set.name, i, k)
					}
				}
			}
			if scaled[n] != old[n] || sums[n] != old[n] {
				t.Fatalf("%s writes beyond the end", set.name)
			}
		}
	}
}

// plainly substitutes one entry at a time.
func plainly(p *Panel, x []float64, backward bool) {
	type entry struct{ column, row int32 }
	var entries []entry
	for j := range p.Width {
		for _, row := range p.Rows[j+1:] {
			entries = append(entries, entry{p.Rows[j], row})
		}
	}
	if backward {
		for k, e := range slices.Backward(entries) {
			x[e.column] += float64(p.Shares[k] * x[e.row])
		}
		return
	}
	for k, e := range entries {
		x[e.row] += float64(p.Shares[k] * x[e.column])
	}
}

func TestSubstitutionHasTheBitsOfThePlainLoops(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	const n = 30
	for trial := range 400 {
		p := &Panel{Width: 1 + trial%14}
		for _, row := range r.Perm(n)[:p.Width+r.IntN(7)] {
			p.Rows = append(p.Rows, int32(row))
		}
		for range Entries(p.Width, len(p.Rows)) {
			p.Shares = append(p.Shares, r.NormFloat64())
		}
		b := vectors(r, n)
		backward := trial/14%2 == 1
		want := make([]Vector, n)
		for lane := range Size {
			plain := make([]float64, n)
			for k := range b {
				plain[k] = b[k][lane]
			}
			one := slices.Clone(plain)
			plainly(p, plain, backward)
			map[bool]func([]float64){false: p.ForwardOne, true: p.BackwardOne}[backward](one)
			if !slices.Equal(one, plain) {
				t.Fatalf("trial %d: a single vector differs", trial)
			}
			for k := range b {
				want[k][lane] = plain[k]
			}
		}
		for _, set := range available {
			x, substitute := slices.Clone(b), set.forward
			if backward {
				substitute = set.backward
			}
			if substitute(x, p.Rows, p.Width, p.Shares); !slices.Equal(x, want) {
				t.Fatalf("%s, trial %d: a block differs", set.name, trial)
			}
		}
	}
}

func BenchmarkMultiply(b *testing.B) {
	const depth, tiles = 128, 32
	r := rand.New(rand.NewPCG(4, 4))
	left, right, c := vectors(r, depth), vectors(r, tiles*depth), vectors(r, tiles*Size)
	for _, set := range available {
		b.Run(set.name, func(b *testing.B) {
			for b.Loop() {
				set.multiply(c, left, right, depth, true)
			}
			b.ReportMetric(2*Size*Size*depth*tiles*float64(b.N)/float64(b.Elapsed()), "GFlop/s")
		})
	}
}
