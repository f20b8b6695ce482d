package distributed

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/ranks/mpi/mpitest"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

var on = host.New(1)

type rowNames struct{ *Share }

func (n rowNames) Name(row int) string { return strconv.FormatInt(n.Global(row)+1, 10) }

// scattered returns a rank's part of g, of which each rank has listed some edges.
func scattered(t Team, g *graph.Graph) *Graph {
	a := NewAssembler(t, EvenRanges(int64(g.Free()), t.Size))
	InRounds(t.Comm, Batched(func(visit func(Entry)) {
		for k, e := range graph.EdgesOf(on, g) {
			entry := Entry{U: int64(e.U), V: int64(e.V), W: e.W}
			if int(e.V) == g.Free() {
				entry.V = Ground
			}
			if k%t.Size == t.Rank {
				visit(entry)
			}
		}
	}), a.Add)
	return a.Graph()
}

// A trial is one solve on some ranks.
type trial struct {
	ranks, threads int
	options        Options
	goal           refine.Goal
	// parts, if not nil, has every vertex's.
	parts []int32
}

// An outcome is what rank 0 knows of a trial, with the whole of x.
type outcome struct {
	refine.Report
	x      []float64
	levels []string
	err    error
}

func (tr trial) run(g *graph.Graph, b []float64) (result outcome) {
	result.x = make([]float64, len(b))
	mpitest.Run(tr.ranks, func(c *mpi.Comm) {
		part, o := scattered(Team{c, host.New(max(1, tr.threads))}, g), tr.options
		lo, hi := part.Ranges[c.Rank], part.Ranges[c.Rank+1]
		if tr.parts != nil {
			o.Parts = tr.parts[lo:hi]
		}
		if c.Rank == 0 {
			o.OnLevel = func(_ int, vertices int64, edges, ranks int, how string) {
				result.levels = append(result.levels, fmt.Sprint(vertices, " vertices, ", edges, " edges, on ", ranks, " ", how))
			}
		}
		flat, share := part.Flatten()
		matrix := &sparse.Matrix{Problem: &format.Problem{Unknowns: flat.Free()}, Graph: flat}
		r, _ := linsys.ReduceOn(Ranks{}, part.On, matrix, system.Options{Ranks: share})
		mapping := system.NewSharedMap(part.On, r.Chain.Problem, rowNames{share}, share, r.NullGroups)
		var report refine.Report
		side, err := mapping.RightSide(Extend(share, b[lo:hi]), nil, false)
		if err == nil {
			var x []float64
			x, report, err = New(r, o).Solve(side.B, nil, side.Origin, tr.goal)
			copy(result.x[lo:hi], mapping.Solution(x, side))
		}
		if c.Rank == 0 {
			result.Report, result.err = report, err
		}
	})
	return result
}

func (o outcome) has(level string) bool {
	return slices.ContainsFunc(o.levels, func(l string) bool { return strings.Contains(l, level) })
}

func entryError(x, exact []float64) float64 {
	worst, largest := 0.0, 0.0
	for v := range x {
		worst, largest = max(worst, math.Abs(x[v]-exact[v])), max(largest, math.Abs(x[v]))
	}
	return worst / largest
}

func shuffled(g *graph.Graph, seed uint64) *graph.Graph {
	order := make([]int32, g.Free())
	for i, v := range random.New(seed).Perm(len(order)) {
		order[i] = int32(v)
	}
	return graph.Renumbered(on, g, order)
}

// Chimeras are signed, grounded, singular and disconnected by turns, and some have fewer vertices than there are ranks.
func TestBothBoundsHoldOnChimeras(t *testing.T) {
	const reference = 1e-8 // The dense solution is no better.
	for seed := range uint64(chimeras) {
		r := random.New(seed)
		g := gen.Chimera(on, 2+r.IntN(1+int(seed%4)*50), gen.Options{
			Seed: seed, Decades: float64(r.IntN(4)), Signed: []float64{0, 0, 0.01, 0.5}[r.IntN(4)], Grounded: 0.05 * float64(r.IntN(2)), Pieces: 1 + r.IntN(2)*r.IntN(5),
		})
		b := gen.Load(on, g, seed)
		if slices.Max(b) == 0 && slices.Min(b) == 0 {
			continue
		}
		exact := dense.Solve(g, b)
		for _, goal := range []refine.Goal{{MaxIter: 1 + r.IntN(4), Prove: true}, {Eps: 1e-8, EntryEps: 1e-6}} {
			got := trial{ranks: 1 + r.IntN(7), options: Options{Seed: seed, leastWork: 4 << r.IntN(5)}, goal: goal}.run(g, b)
			energy, entries := dense.Error(g, got.x, exact), entryError(got.x, exact)
			if got.err != nil || !got.Met || !(energy <= got.ErrorBound+reference) || !(entries <= got.EntryBound+reference) {
				t.Fatalf("seed %d: errors %g and %g, with %+v, %v\n%s", seed, energy, entries, got.Report, got.err, strings.Join(got.levels, "\n"))
			}
		}
	}
}

const chimeras = 200

func TestFamiliesTakeAboutAsManyIterationsAsOnOneMachine(t *testing.T) {
	for _, family := range gen.Families() {
		g := gen.New(on, family, 8000, gen.Options{Seed: 1})
		b, goal := gen.Load(on, g, 1), refine.Goal{Eps: 1e-8}
		solver, err := refine.New(t.Context(), on, refine.Bare(on, g), refine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		x := make([]float64, len(b))
		alone, err := solver.NewWorkspace(on).Solve(t.Context(), [][]float64{x}, [][]float64{b}, goal)
		if err != nil {
			t.Fatal(err)
		}
		got := trial{ranks: 5, options: Options{leastWork: 512}, goal: goal}.run(g, b)
		if !got.Met || got.Iterations > 3*alone[0].Iterations/2+5 || !(dense.Error(g, got.x, x) <= 2e-8) {
			t.Errorf("%s: %+v, and alone %+v; they differ by %g\n%s", family, got.Report, alone[0], dense.Error(g, got.x, x), strings.Join(got.levels, "\n"))
		}
	}
}

func TestAShuffledMeshIsPartitionedAndGathered(t *testing.T) {
	g := shuffled(gen.New(on, "grid2", 20000, gen.Options{}), 1)
	b, tr := gen.Load(on, g, 1), trial{ranks: 6, options: Options{leastWork: 2048}, goal: refine.Goal{Eps: 1e-8}}
	got := tr.run(g, b)
	if !got.Met || got.Iterations > 25 || !got.has("on 6 by partitioning") || !got.has("on 6 by contraction") || !got.has("on 2 by gathering") || !got.has("on 1 by gathering") {
		t.Errorf("%+v\n%s", got.Report, strings.Join(got.levels, "\n"))
	}
	if tr.threads = 3; !slices.Equal(tr.run(g, b).x, got.x) {
		t.Error("a second run, on more threads, gives other bits")
	}
}

func TestGivenPartsReplaceThePartitioning(t *testing.T) {
	g := gen.New(on, "grid2", 2500, gen.Options{})
	b, tr := gen.Load(on, g, 1), trial{ranks: 4, options: Options{leastWork: 256}, goal: refine.Goal{Eps: 1e-9}}
	want := tr.run(g, b)
	for v := range g.Free() {
		tr.parts = append(tr.parts, int32(v%50/17)) // Stripes across the rows leave the last rank nothing.
	}
	if got := tr.run(g, b); !got.Met || !got.has("by the given parts") || !(dense.Error(g, got.x, want.x) <= 2e-9) {
		t.Errorf("%+v\n%s", got.Report, strings.Join(got.levels, "\n"))
	}
}

func TestALoadOutsideTheRangeNamesItsComponent(t *testing.T) {
	g := graph.FromEdges(on, 6, false, []graph.Edge{{U: 0, V: 5, W: 1}, {U: 1, V: 3, W: 1}, {U: 3, V: 4, W: -1}})
	tr := trial{ranks: 3, goal: refine.Goal{Eps: 1e-8}}
	if got := tr.run(g, []float64{1, 1, 0, 0, 1, -1}); got.err != nil || !(entryError(got.x, []float64{0.5, 1, 0, 0, 1, -0.5}) < 1e-8) {
		t.Errorf("%v, %v", got.x, got.err)
	}
	if got := tr.run(g, []float64{1, 1, 0, 0, -1, -1}); got.err == nil || !strings.Contains(got.err.Error(), "component of 2 (size 3)") {
		t.Error(got.err)
	}
}

// The ranges are as long as a rank's own numbers allow, and only a few of their vertices are used.
func TestNumbersPassThirtyTwoBits(t *testing.T) {
	const each = math.MaxInt32 - 1
	ranges := EvenRanges(3*each, 3)
	mpitest.Run(3, func(c *mpi.Comm) {
		a := NewAssembler(Team{c, on}, ranges)
		a.Add([]Entry{{U: ranges[c.Rank+1] - 1, V: ranges[(c.Rank+1)%3+1] - 2, W: float64(c.Rank)}})
		_, cut, ghosts := a.Lists()
		want := slices.Sorted(slices.Values([]int64{ranges[(c.Rank+1)%3+1] - 2, ranges[(c.Rank+2)%3+1] - 1}))
		if len(slices.Concat(cut...)) != 2 || !slices.Equal(ghosts, want) {
			t.Errorf("rank %d has the ghosts %v, want %v", c.Rank, ghosts, want)
		}
		if owned := slices.Sorted(slices.Values(newExchange(c, ranges, ghosts).owned)); !slices.Equal(owned, []int32{each - 2, each - 1}) {
			t.Errorf("rank %d is asked for %v", c.Rank, owned)
		}
	})
}

// Balls see no bottleneck in shuffled communities, so the smoother is tried first, and test vectors then find them.
func TestCommunitiesAreFoundByAlgebraicDistance(t *testing.T) {
	const count, size = 12, 2000
	r := random.New(1)
	var edges []graph.Edge
	for u := range int32(count * size) {
		for range 4 {
			edges = append(edges, graph.Edge{U: u, V: u/size*size + (u+1+r.Int32N(size-1))%size, W: 1})
		}
		if u%size == 0 && u > 0 {
			edges = append(edges, graph.Edge{U: u - 1, V: u, W: 0.01})
		}
	}
	g := shuffled(graph.FromEdges(on, count*size, false, edges), 1)
	got := trial{ranks: 3, options: Options{leastWork: 2048}, goal: refine.Goal{Eps: 1e-8}}.run(g, gen.Load(on, g, 1))
	if !got.Met || got.Iterations > 100 || !got.has("by contraction") || got.has("by sampled elimination") {
		t.Errorf("%+v\n%s", got.Report, strings.Join(got.levels, "\n"))
	}
}
