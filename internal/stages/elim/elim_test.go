package elim

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
)

var on = host.New(2)

// energy returns xᵀ(L·D·Lᵀ + S)x for a factor and its remaining graph S. An exact one has xᵀAx.
func energy(f *format.Elimination, rest *graph.Graph, x []float64) (sum float64) {
	for k, pivot := range f.Pivot {
		y := x[f.Order[k]]
		for i := f.Start[k]; i < f.Start[k+1]; i++ {
			y -= f.Share[i] * x[f.Order[f.To[i]]]
		}
		sum += pivot * y * y
	}
	left := make([]float64, rest.Free())
	for i := range left {
		left[i] = x[f.Order[len(f.Pivot)+i]]
	}
	return sum + dense.Energy(rest, left)
}

func mixed(seed uint64) gen.Options {
	return gen.Options{Seed: seed, Decades: 3, Signed: 0.3 * float64(seed%2), Grounded: 0.2 * float64(seed/2%2), Pieces: 1 + int(seed%3)}
}

func TestExactFactorsReproduceTheMatrix(t *testing.T) {
	for seed := range uint64(48) {
		g := gen.Chimera(on, 80, mixed(seed))
		o := Options{MaxDegree: []int{1, 2, 5, AnyDegree}[seed/12], Keep: make([]bool, 80)}
		o.Keep[3], o.Keep[40] = true, true
		if seed%5 == 0 {
			for _, v := range random.New(seed).Perm(80) {
				o.Order = append(o.Order, int32(v))
			}
		}
		f, rest := Eliminate(on, g, o)
		x := dense.Gaussian(80, seed)
		if got, want := energy(f, rest, x), dense.Energy(g, x); math.Abs(got-want) > 1e-12*want {
			t.Errorf("seed %d: the energy is %v, not %v", seed, got, want)
		}
		if left := f.Order[len(f.Pivot):]; !slices.Contains(left, 3) || !slices.Contains(left, 40) || (o.MaxDegree == AnyDegree && len(left) != 2) {
			t.Errorf("seed %d: %v remain", seed, left)
		}
	}
}

func TestRemainderIsTheDenseSchurComplement(t *testing.T) {
	const n, kept = 40, 6
	for seed := range uint64(8) {
		g := gen.Chimera(on, n, gen.Options{Seed: seed, Signed: 0.3 * float64(seed%2), Grounded: 1})
		keep := slices.Concat(slices.Repeat([]bool{true}, kept), make([]bool, n-kept))
		_, rest := Eliminate(on, g, Options{MaxDegree: AnyDegree, Keep: keep})
		var want mat.Dense // The inverse of a Schur complement is a block of the inverse.
		if err := want.Inverse(dense.Pseudoinverse(g).SliceSym(0, kept)); err != nil || !mat.EqualApprox(dense.Laplacian(rest), &want, 1e-9) {
			t.Errorf("seed %d: the remainder differs (%v)", seed, err)
		}
	}
}

func TestSamplesAreUnbiased(t *testing.T) {
	const trials = 3000
	for seed := range uint64(4) {
		g, x := gen.New(on, "clique", 7, mixed(seed)), dense.Gaussian(7, 1)
		var sum, squares float64
		for trial := range uint64(trials) {
			f, rest := Eliminate(on, g, Options{MaxDegree: AnyDegree, Sample: true, Seed: trial})
			e := energy(f, rest, x) / dense.Energy(g, x)
			sum, squares = sum+e, squares+(e-1)*(e-1)
		}
		if math.Abs(sum-trials) > 4*math.Sqrt(squares)+1e-6 {
			t.Errorf("seed %d: the mean energy is %v of the true one", seed, sum/trials)
		}
	}
}

// These graphs are large enough for several blocks and phases.
func TestBlocksAgreeAtAnyThreadCount(t *testing.T) {
	defer func(usual *host.Host) { on = usual }(on)
	for i, family := range []string{"road", "tree", "social", "path"} {
		g := gen.New(on, family, 3*leastShared, mixed(uint64(i)))
		for _, o := range []Options{{MaxDegree: 2}, {MaxDegree: 4, Sample: true}} {
			on = host.New(1)
			f, rest := Eliminate(on, g, o)
			on = host.New(5)
			if again, restAgain := Eliminate(on, g, o); !reflect.DeepEqual(f, again) || !reflect.DeepEqual(rest, restAgain) {
				t.Errorf("%s: the threads changed the result", family)
			}
			x := dense.Gaussian(g.Free(), 1)
			if ratio := energy(f, rest, x) / dense.Energy(g, x); math.Abs(ratio-1) > map[bool]float64{false: 1e-10, true: 0.02}[o.Sample] {
				t.Errorf("%s, %+v: the energy is %v of the true one", family, o, ratio)
			}
			if more, _ := Eliminate(on, rest, Options{MaxDegree: 2}); !o.Sample && len(more.Pivot) > 0 {
				t.Errorf("%s: %d more vertices could go", family, len(more.Pivot))
			}
		}
	}
}

func BenchmarkEliminate(b *testing.B) {
	for name, o := range map[string]Options{"exact": {MaxDegree: 2}, "sampled": {MaxDegree: AnyDegree, Sample: true}} {
		for _, family := range []string{"road", "social"} {
			b.Run(name+"/"+family, func(b *testing.B) {
				g := gen.New(on, family, 1e6, gen.Options{})
				for b.Loop() {
					Eliminate(on, g, o)
				}
			})
		}
	}
}
