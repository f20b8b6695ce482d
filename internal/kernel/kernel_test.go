package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/sddkit/sddkit/internal/graph"
)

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
	return Source[T]{len(rows), len(rows), 4 * len(rows), func(i int, room []graph.Arc[T]) []graph.Arc[T] { return append(room, rows[i]...) }}
}

const guard = 64

// guarded returns a random vector between runs of NaN, which spoil any result that reads them.
func guarded[T Real](t testing.TB, n int, seed uint64) Vectors[T] {
	all, r := slices.Repeat([]T{T(math.NaN())}, Length(n)+2*guard), rand.New(rand.NewPCG(seed, 0))
	v := all[guard : len(all)-guard : len(all)-guard]
	clear(v)
	for i := range n {
		v[i] = T(r.NormFloat64())
	}
	t.Cleanup(func() {
		isNumber := func(x T) bool { return !math.IsNaN(float64(x)) }
		if slices.ContainsFunc(all[:guard], isNumber) || slices.ContainsFunc(all[len(all)-guard:], isNumber) || slices.Max(v[n:]) != 0 || slices.Min(v[n:]) != 0 {
			t.Error("a routine wrote outside its vector")
		}
	})
	return Vectors[T]{v}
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
func eachSet(t *testing.T, single func(*testing.T, *Machine[float32]), double func(*testing.T, *Machine[float64])) {
	for i := range available {
		set := &available[i]
		t.Run(set.name+"/float32", func(t *testing.T) { single(t, &Machine[float32]{routines: &set.single}) })
		t.Run(set.name+"/float64", func(t *testing.T) { double(t, &Machine[float64]{routines: &set.double}) })
	}
}

func TestSparse(t *testing.T) { eachSet(t, testSparse[float32], testSparse[float64]) }

func testSparse[T Real](t *testing.T, m *Machine[T]) {
	for shape := range shapes {
		for _, n := range []int{1, 37, 5003, 70001} {
			if n > 1e4 && shape != "far" {
				continue
			}
			checkSparse(t, m, shape, randomRows[T](shape, n, n == 5003))
			checkSparse(t, m, shape, randomRows[T](shape, n, n == 70001))
		}
	}
}

func checkSparse[T Real](t *testing.T, m *Machine[T], shape string, rows [][]graph.Arc[T]) {
	n, a := len(rows), NewMatrix(sourceOf(rows))
	x, y, b, scale := guarded[T](t, n, 1), guarded[T](t, n, 2), guarded[T](t, n, 3), guarded[T](t, n, 4)[0]
	flow, plain, xy, xb, size := make([]float64, n), make([]float64, n), 0.0, 0.0, 1.0
	for i, row := range rows {
		for _, arc := range row {
			plain[i] += float64(arc.W) * float64(x[0][arc.To])
			flow[i] += math.Abs(float64(arc.W)) * float64(x[0][i])
		}
		flow[i] -= plain[i]
		xy, xb, size = xy+float64(x[0][i])*flow[i], xb+float64(x[0][i]*b[0][i]), size+math.Abs(flow[i])
	}
	sums := make([]float64, 2)
	m.Product(y, a, x, b, sums[:1], sums[1:])
	expect(t, shape+" product", y[0][:n], func(i int) float64 { return flow[i] })
	expect(t, shape+" dots", []T{T(sums[0] / size), T(sums[1] / size)}, func(i int) float64 { return []float64{xy, xb}[i] / size })
	m.Residual(y, a, x, b)
	expect(t, shape+" residual", y[0][:n], func(i int) float64 { return float64(b[0][i]) - flow[i] })
	m.Relax(y, a, x, b, scale, 0.5)
	expect(t, shape+" relax", y[0][:n], func(i int) float64 { return float64(x[0][i]) + 0.5*float64(scale[i])*(float64(b[0][i])-flow[i]) })
	m.Gather(y, a, x, nil)
	expect(t, shape+" gather", y[0][:n], func(i int) float64 { return plain[i] })
	m.Gather(y, a, x, y)
	expect(t, shape+" gather in place", y[0][:n], func(i int) float64 { return 2 * plain[i] })
}

func TestDense(t *testing.T) { eachSet(t, testDense[float32], testDense[float64]) }

func testDense[T Real](t *testing.T, m *Machine[T]) {
	for _, n := range []int{0, 1, 16, 33, 10007} {
		u, v, y, wide := guarded[T](t, n, 1), guarded[T](t, n, 2), guarded[T](t, n, 3), guarded[float64](t, n, 4)
		at := func(v Vectors[T], i int) float64 { return float64(v[0][i]) }
		m.Scale(y, u, v[0], 3)
		expect(t, "scale", y[0][:n], func(i int) float64 { return 3 * at(u, i) * at(v, i) })
		m.Combine(y, []float64{2}, u, []float64{-3}, v)
		expect(t, "combine", y[0][:n], func(i int) float64 { return 2*at(u, i) - 3*at(v, i) })
		before, sum, squares := slices.Clone(wide[0]), []float64{-1}, 0.0
		m.Advance(wide, []float64{0.25}, u, y, []float64{2}, u, sum)
		expect(t, "advance x", wide[0][:n], func(i int) float64 { return before[i] + 0.25*at(u, i) })
		expect(t, "advance r", y[0][:n], func(i int) float64 { return -3 * at(v, i) })
		for i := range n {
			squares += at(v, i) * at(v, i)
		}
		expect(t, "advance norm", []T{T(sum[0])}, func(int) float64 { return 9 * squares })
		m.Dot(sum, v, y)
		expect(t, "dot", []T{T(sum[0])}, func(int) float64 { return -3 * squares })
	}
}

func TestSubstitute(t *testing.T) { eachSet(t, testSubstitute[float32], testSubstitute[float64]) }

func testSubstitute[T Real](t *testing.T, m *Machine[T]) {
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
		x := guarded[T](t, n, 1)
		b := slices.Clone(x[0])
		m.Substitute(x, NewTriangle(sourceOf(rows), stages, upper))
		expect(t, "substitute", x[0][:n], func(i int) float64 {
			sum := float64(b[i])
			for _, a := range rows[i] {
				sum += float64(a.W) * float64(x[0][a.To])
			}
			return sum
		})
	}
}

func TestOperationsDoNotAllocate(t *testing.T) {
	const n = 20000
	m, a := NewMachine[float32](), NewMatrix(sourceOf(randomRows[float32]("hubs", n, false)))
	x, y, sums := guarded[float32](t, n, 1), guarded[float32](t, n, 2), make([]float64, 2)
	if available[0].name == "go" {
		t.Skip("the Go routines' closures may allocate")
	}
	if allocations := testing.AllocsPerRun(5, func() {
		m.Product(y, a, x, x, sums[:1], sums[1:])
		m.Relax(y, a, x, x, x[0], 1)
		m.Dot(sums, x, y)
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestSliceOrderSortsOnlyUnevenRows(t *testing.T) {
	even, uneven := make([]int, 3001), make([]int, 3001)
	for i := range 3000 {
		even[i+1], uneven[i+1] = even[i]+5, uneven[i]+i%7
	}
	order := SliceOrder(uneven)
	if SliceOrder(even) != nil || !slices.IsSortedFunc(order[:1024], func(a, b int32) int { return int(b%7 - a%7) }) {
		t.Error("the wrong rows were sorted")
	}
	for i, v := range slices.Sorted(slices.Values(order)) {
		if int(v) != i {
			t.Fatal("the order is no permutation")
		}
	}
}

// The benchmarks report the bytes that an operation must move. Combine on vectors
// far larger than the cache measures the memory's bandwidth.
func BenchmarkKernels(b *testing.B) {
	const n = 1 << 23
	x, y, r := guarded[float32](b, n, 1), guarded[float32](b, n, 2), guarded[float32](b, n, 3)
	wide, one, sum := guarded[float64](b, n, 4), []float64{1e-3}, []float64{0}
	run := func(name string, bytes int, op func(m *Machine[float32])) {
		for i := range available {
			b.Run(fmt.Sprintf("%s/%s", name, available[i].name), func(b *testing.B) {
				m := &Machine[float32]{routines: &available[i].single}
				b.SetBytes(int64(bytes))
				for b.Loop() {
					op(m)
				}
			})
		}
	}
	run("combine", 12*n, func(m *Machine[float32]) { m.Combine(y, one, x, one, r) })
	run("scale", 12*n, func(m *Machine[float32]) { m.Scale(y, x, r[0], 1) })
	run("dot", 8*n, func(m *Machine[float32]) { m.Dot(sum, x, r) })
	run("advance", 32*n, func(m *Machine[float32]) { m.Advance(wide, one, x, y, one, r, sum) })
	for _, shape := range []string{"banded", "near", "far"} {
		a, stored := NewMatrix(sourceOf(randomRows[float32](shape, n, false))), 0
		for _, block := range a.blocks {
			stored += 4*len(block.code) + 4*len(block.weight) + 8*len(block.arcs)
		}
		run("residual/"+shape, stored+12*n, func(m *Machine[float32]) { m.Residual(y, a, x, r) })
		run("gather/"+shape, stored+8*n, func(m *Machine[float32]) { m.Gather(y, a, x, nil) })
	}
}
