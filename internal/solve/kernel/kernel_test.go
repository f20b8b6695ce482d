package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

var on = host.New(2)

// shapes give the neighbours of row i of n, so that every kind of slice and column occurs. n is the ground.
var shapes = map[string]func(i, n int, r *rand.Rand) []int{
	"banded": func(i, n int, _ *rand.Rand) []int {
		return []int{i - 40, i - 1, i + 1, i + 40, n * (1 - 2*min(1, i%50))}
	},
	"near": func(i, _ int, r *rand.Rand) []int {
		return []int{i - 1 - r.IntN(500), i + 1 + r.IntN(9), i + 10 + r.IntN(500)}
	},
	"far": func(_, n int, r *rand.Rand) []int { return []int{r.IntN(n), r.IntN(n), r.IntN(n), r.IntN(2 * n), n} },
	"dense": func(i, _ int, _ *rand.Rand) (to []int) {
		for j := range 40 {
			to = append(to, i/40*40+j)
		}
		return to
	},
	"hubs": func(i, n int, r *rand.Rand) (to []int) {
		for range 1 + 200/(1+i%997) {
			to = append(to, r.IntN(n))
		}
		return to
	},
}

func randomRows[T Real](shape string, n int, uniform bool) [][]graph.Arc[T] {
	rows, r := make([][]graph.Arc[T], n), rand.New(rand.NewPCG(1, 2))
	for i := range rows {
		to := shapes[shape](i, n, r)
		slices.Sort(to)
		for _, j := range slices.Compact(to) {
			w := T(1.5)
			if !uniform && j != n {
				w = T(r.NormFloat64())
			}
			if j >= 0 && j <= n && j != i {
				rows[i] = append(rows[i], graph.Arc[T]{To: int32(j), W: w})
			}
		}
	}
	return rows
}

func sourceOf[T Real](rows [][]graph.Arc[T]) Source[T] {
	all := &graph.Rows[T]{Start: []int{0}}
	for _, row := range rows {
		all.Arcs = append(all.Arcs, row...)
		all.Start = append(all.Start, len(all.Arcs))
	}
	return Source[T]{Rows: all, Columns: len(rows)}
}

const guard = 64

// guarded returns random vectors between runs of NaN, which spoil any result that reads them.
func guarded[T Real](t testing.TB, n, width int, seed uint64) Vectors[T] {
	all, r := slices.Repeat([]T{T(math.NaN())}, Length(n)*width+2*guard), rand.New(rand.NewPCG(seed, 0))
	v := all[guard : len(all)-guard : len(all)-guard]
	clear(v)
	for i := range n * width {
		v[i] = T(r.NormFloat64())
	}
	t.Cleanup(func() {
		isNumber := func(x T) bool { return !math.IsNaN(float64(x)) }
		if slices.ContainsFunc(all[:guard], isNumber) || slices.ContainsFunc(all[len(all)-guard:], isNumber) || slices.Max(v[n*width:]) != 0 || slices.Min(v[n*width:]) != 0 {
			t.Error("a routine wrote outside its vector")
		}
	})
	return Vectors[T]{v, width}
}

func expect[T Real](t *testing.T, what string, got []T, want func(i int) float64) {
	t.Helper()
	tolerance := map[uintptr]float64{4: 1e-4, 8: 1e-12}[unsafe.Sizeof(T(0))]
	for i, x := range got {
		if y := want(i); !(math.Abs(float64(x)-y) <= tolerance*(1+math.Abs(y))) {
			t.Fatalf("%s: entry %d is %v, not %v", what, i, x, y)
		}
	}
}

// eachSet runs a test on the Go routines and on every assembly twin that this processor has.
func eachSet(t *testing.T, single func(*testing.T, *Backend[float32]), double func(*testing.T, *Backend[float64])) {
	for i := range available {
		set := &available[i]
		t.Run(set.name+"/float32", func(t *testing.T) { single(t, &Backend[float32]{On: on, routines: &set.single}) })
		t.Run(set.name+"/float64", func(t *testing.T) { double(t, &Backend[float64]{On: on, routines: &set.double}) })
	}
}

func TestSparse(t *testing.T) { eachSet(t, testSparse[float32], testSparse[float64]) }

func testSparse[T Real](t *testing.T, m *Backend[T]) {
	for shape := range shapes {
		for _, n := range []int{1, 37, 5003, 70001} {
			if n > 1e4 && shape != "far" {
				continue
			}
			checkSparse(t, m, shape, randomRows[T](shape, n, true))
			checkSparse(t, m, shape, randomRows[T](shape, n, false))
		}
	}
}

func checkSparse[T Real](t *testing.T, m *Backend[T], shape string, rows [][]graph.Arc[T]) {
	n, source := len(rows), sourceOf(rows)
	x, y, b, scale := guarded[T](t, n, 1, 1), guarded[T](t, n, 1, 2), guarded[T](t, n, 1, 3), guarded[T](t, n, 1, 4).Values
	source.Inverse = scale
	a := NewMatrix(on, source)
	expect(t, shape+" diagonal", scale[:n], func(i int) float64 {
		if sum, _ := graph.Weigh(rows[i]); sum > 0 {
			return 1 / float64(sum)
		}
		return 0
	})
	laplacian, plain, xy, xb, size := make([]float64, n), make([]float64, n), 0.0, 0.0, 1.0
	for i, row := range rows {
		for _, arc := range row {
			plain[i] += float64(arc.W) * float64(x.Values[arc.To])
			laplacian[i] += math.Abs(float64(arc.W)) * float64(x.Values[i])
		}
		laplacian[i] -= plain[i]
		xy, xb, size = xy+float64(x.Values[i])*laplacian[i], xb+float64(x.Values[i]*b.Values[i]), size+math.Abs(laplacian[i])
	}
	gotXY, gotXB := m.Product(y, a, x, b)
	expect(t, shape+" product", y.Values[:n], func(i int) float64 { return laplacian[i] })
	expect(t, shape+" dots", []T{T(gotXY[0] / size), T(gotXB[0] / size)}, func(i int) float64 { return []float64{xy, xb}[i] / size })
	m.Residual(y, a, x, b)
	expect(t, shape+" residual", y.Values[:n], func(i int) float64 { return float64(b.Values[i]) - laplacian[i] })
	m.Relax(y, a, x, b, scale, 0.5)
	expect(t, shape+" relax", y.Values[:n], func(i int) float64 {
		return float64(x.Values[i]) + 0.5*float64(scale[i])*(float64(b.Values[i])-laplacian[i])
	})
	m.SpMV(y, a, x, Vectors[T]{})
	expect(t, shape+" gather", y.Values[:n], func(i int) float64 { return plain[i] })
	m.SpMV(y, a, x, y)
	expect(t, shape+" gather in place", y.Values[:n], func(i int) float64 { return 2 * plain[i] })
}

func TestDense(t *testing.T) { eachSet(t, testDense[float32], testDense[float64]) }

func testDense[T Real](t *testing.T, m *Backend[T]) {
	for _, n := range []int{0, 1, 16, 33, 10007} {
		u, v, y, wide := guarded[T](t, n, 1, 1), guarded[T](t, n, 1, 2), guarded[T](t, n, 1, 3), guarded[float64](t, n, 1, 4)
		at := func(v Vectors[T], i int) float64 { return float64(v.Values[i]) }
		m.Scale(y, u, v.Values, 3)
		expect(t, "scale", y.Values[:n], func(i int) float64 { return 3 * at(u, i) * at(v, i) })
		m.Axpby(y, Same(2), u, Same(-3), v)
		expect(t, "axpby", y.Values[:n], func(i int) float64 { return 2*at(u, i) - 3*at(v, i) })
		before, squares := slices.Clone(wide.Values), 0.0
		sum := m.Advance(wide, Same(0.25), u, y, Same(2), u)
		expect(t, "advance x", wide.Values[:n], func(i int) float64 { return before[i] + 0.25*at(u, i) })
		expect(t, "advance r", y.Values[:n], func(i int) float64 { return -3 * at(v, i) })
		for i := range n {
			squares += at(v, i) * at(v, i)
		}
		expect(t, "advance norm", []T{T(sum[0])}, func(int) float64 { return 9 * squares })
		sum = m.Dot(v, y)
		expect(t, "dot", []T{T(sum[0])}, func(int) float64 { return -3 * squares })
	}
}

func TestZeroFactorsDropNaN(t *testing.T) {
	eachSet(t, testZeroFactors[float32], testZeroFactors[float64])
}

func testZeroFactors[T Real](t *testing.T, m *Backend[T]) {
	const n = 40
	u, y, total := guarded[T](t, n, 1, 1), guarded[T](t, n, 1, 2), guarded[float64](t, n, 1, 3)
	bad, before := Single(slices.Repeat([]T{T(math.NaN())}, Length(n))), slices.Clone(total.Values)
	m.Axpby(y, Same(0), bad, Same(1), u)
	m.Advance(total, Same(0), bad, y, Same(0), bad)
	if !slices.Equal(y.Values, u.Values) || !slices.Equal(total.Values, before) {
		t.Error("a NaN got through")
	}
}

func TestBlocksHaveTheBitsOfSingleVectors(t *testing.T) {
	eachSet(t, testBlocks[float32], testBlocks[float64])
}

// eachChain runs a test on chains of operations, one for each shape of matrix. Each operation
// feeds the next, so a wrong bit anywhere reaches the end.
func eachChain[T Real](t *testing.T, test func(shape string, n int, everything chain[T])) {
	for shape := range shapes {
		for _, uniform := range []bool{false, true} {
			n := map[bool]int{false: 2503, true: 70001}[shape == "far" && uniform]
			a, scale, index := NewMatrix(on, sourceOf(randomRows[T](shape, n, uniform))), guarded[T](t, n, 1, 3).Values, make([]int32, n)
			for i := range index {
				index[i] = int32(i * 7 % n)
			}
			test(shape, n, func(m *Backend[T], x, y Vectors[T], total Vectors[float64], factors PerVector) [4]PerVector {
				z := guarded[T](t, n, x.Width, 4)
				xz, xy := m.Product(z, a, x, y)
				m.Relax(y, a, z, x, scale, 0.3)
				m.Residual(z, a, y, z)
				m.Scale(z, z, scale, 3)
				m.SpMV(x, a, z, x)
				m.Axpby(y, factors, x, Same(-2), y)
				m.Gather(z, 0, y, index)
				return [4]PerVector{xz, xy, m.Advance(total, factors, z, x, factors, y), m.Dot(x, z)}
			})
		}
	}
}

type chain[T Real] func(m *Backend[T], x, y Vectors[T], total Vectors[float64], factors PerVector) [4]PerVector

var someFactors = PerVector{1.1, 2, 0, -4, 5, 6, 0.7, 8}

func testBlocks[T Real](t *testing.T, m *Backend[T]) {
	eachChain(t, func(shape string, n int, everything chain[T]) {
		x, y, total := guarded[T](t, n, Width, 1), guarded[T](t, n, Width, 2), guarded[float64](t, n, Width, 5)
		xs, ys, totals := separated(x), separated(y), separated(total)
		sums := everything(m, x, y, total, someFactors)
		wantX, wantTotal := separated(x), separated(total)
		for j := range Width {
			alone := everything(m, Single(xs[j]), Single(ys[j]), Single(totals[j]), Same(someFactors[j]))
			for k := range sums {
				if alone[k][0] != sums[k][j] || !slices.Equal(xs[j], wantX[j]) || !slices.Equal(totals[j], wantTotal[j]) {
					t.Fatalf("%s: vector %d differs in a block; sum %d is %v there and %v alone", shape, j, k, sums[k][j], alone[k][0])
				}
			}
		}
	})
}

func separated[T Real](block Vectors[T]) (vectors [Width][]T) {
	for j := range vectors {
		vectors[j] = make([]T, len(block.Values)/Width)
	}
	Separate(on, &vectors, block)
	return vectors
}

func TestSubstitute(t *testing.T) { eachSet(t, testSubstitute[float32], testSubstitute[float64]) }

func testSubstitute[T Real](t *testing.T, m *Backend[T]) {
	stages := []int{0, 7000, 7001, 7005, 7100, 7104, 15000, 15003}
	n, r := stages[len(stages)-1], rand.New(rand.NewPCG(3, 4))
	for _, upper := range []bool{false, true} {
		rows := make([][]graph.Arc[T], n)
		for k := range len(stages) - 1 {
			lo, hi := 0, stages[k]
			if upper {
				lo, hi = stages[k+1], n
			}
			for i := stages[k]; i < stages[k+1] && lo < hi; i++ {
				for range r.IntN(4) {
					rows[i] = append(rows[i], graph.Arc[T]{To: int32(lo + r.IntN(hi-lo)), W: T(r.Float64() - 0.5)})
				}
			}
		}
		x := guarded[T](t, n, 1, 1)
		b := slices.Clone(x.Values)
		m.Substitute(x, NewTriangle(on, sourceOf(rows), stages, upper))
		expect(t, "substitute", x.Values[:n], func(i int) float64 {
			sum := float64(b[i])
			for _, a := range rows[i] {
				sum += float64(a.W) * float64(x.Values[a.To])
			}
			return sum
		})
	}
}

func TestOperationsDoNotAllocate(t *testing.T) {
	pool := parallel.NewPool(2)
	defer pool.Close()
	on := &host.Host{Runner: pool, Allocator: memory.Plain{}}
	const n = 20000
	m, a := NewBackend[float32](on), NewMatrix(on, sourceOf(randomRows[float32]("hubs", n, false)))
	x, y := guarded[float32](t, n, 1, 1), guarded[float32](t, n, 1, 2)
	if allocations := testing.AllocsPerRun(5, func() {
		m.Product(y, a, x, x)
		m.Relax(y, a, x, x, x.Values, 1)
		m.Dot(x, y)
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestSliceOrderSortsOnlyUnevenRows(t *testing.T) {
	even, uneven := make([]int, 3001), make([]int, 3001)
	for i := range 3000 {
		even[i+1], uneven[i+1] = even[i]+5, uneven[i]+i%7
	}
	order := SliceOrder(on, uneven)
	if SliceOrder(on, even) != nil || !slices.IsSortedFunc(order[:1024], func(a, b int32) int { return int(b%7 - a%7) }) {
		t.Error("the wrong rows were sorted")
	}
	for i, v := range slices.Sorted(slices.Values(order)) {
		if int(v) != i {
			t.Fatal("the order is no permutation")
		}
	}
}

// The benchmarks report the bytes that an operation must move. Axpby on vectors
// far larger than the cache measures the memory's bandwidth.
func BenchmarkKernels(b *testing.B) {
	for name, width := range map[string]int{"vector": 1, "block": Width} {
		b.Run(name, func(b *testing.B) { benchmarkKernels(b, width) })
	}
}

func benchmarkKernels(b *testing.B, width int) {
	const values = 1 << 24
	n, small := values/width, Same(1e-3)
	x, y, r, total := guarded[float32](b, n, width, 1), guarded[float32](b, n, width, 2), guarded[float32](b, n, width, 3), guarded[float64](b, n, width, 4)
	run := func(name string, bytes int, op func(m *Backend[float32])) {
		for i := range available {
			b.Run(fmt.Sprintf("%s/%s", name, available[i].name), func(b *testing.B) {
				m := &Backend[float32]{On: on, routines: &available[i].single}
				b.SetBytes(int64(bytes))
				for b.Loop() {
					op(m)
				}
			})
		}
	}
	run("axpby", 12*values, func(m *Backend[float32]) { m.Axpby(y, small, x, small, r) })
	run("scale", 8*values+4*n, func(m *Backend[float32]) { m.Scale(y, x, r.Values, 1) })
	run("dot", 8*values, func(m *Backend[float32]) { m.Dot(x, r) })
	run("advance", 32*values, func(m *Backend[float32]) { m.Advance(total, small, x, y, small, r) })
	for _, shape := range []string{"banded", "near", "far"} {
		source, stored := sourceOf(randomRows[float32](shape, n, false)), 0
		for k, arc := range source.Rows.Arcs {
			source.Rows.Arcs[k].W = max(arc.W, -arc.W)
		}
		a := NewMatrix(on, source)
		for _, block := range a.blocks {
			stored += 4*len(block.code) + 4*len(block.weight) + 8*len(block.arcs)
		}
		run("residual/"+shape, stored+12*values, func(m *Backend[float32]) { m.Residual(y, a, x, r) })
		run("gather/"+shape, stored+8*values, func(m *Backend[float32]) { m.SpMV(y, a, x, Vectors[float32]{}) })
	}
}
