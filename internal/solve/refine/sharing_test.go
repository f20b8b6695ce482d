package refine

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"
	"weak"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// pooled runs work on a pool of its own.
func pooled(threads int, work func(on *host.Host)) {
	pool := parallel.NewPool(threads)
	defer pool.Close()
	work(&host.Host{Runner: pool, Allocator: memory.Plain{}})
}

// sharedCases have aggregation, exact elimination, CSB, inner Chebyshev steps, and both fallbacks.
func sharedCases(t *testing.T) map[string]func() (*format.Chain, Options) {
	of := func(family string, n int) *format.Chain {
		return reduced(t, gen.New(on, family, n, gen.Options{Seed: 1}))
	}
	return map[string]func() (*format.Chain, Options){
		"mesh": func() (*format.Chain, Options) { return of("grid2", 9000), Options{Prove: true} },
		"road": func() (*format.Chain, Options) { return of("road", 3000), Options{} },
		"kmp": func() (*format.Chain, Options) {
			return of("rough2", 1500), Options{Policy: policy.Options{Method: "kmp"}}
		},
		"faint bridge": func() (*format.Chain, Options) { return reduced(t, bridged(2, 1500, 1e-6)), Options{} },
		"poor chain": func() (*format.Chain, Options) {
			c := of("grid2", 6000)
			sparsifyToTree(c)
			return c, Options{}
		},
	}
}

func TestSharedSolverGivesEachGoroutineItsOwnBytes(t *testing.T) {
	for name, makeCase := range sharedCases(t) {
		c, options := makeCase()
		shared, alone := solverOf(t, c, options).Solver, solverOf(t, c, options)
		goalOf := func(i int) Goal { return []Goal{{Eps: 1e-8}, {Tol: 1e-7}}[i%2] }
		var x, b [8][]float64
		var solves sync.WaitGroup
		for i := range b {
			b[i] = gen.Load(on, c.Levels[0].Graph, uint64(i))
			solves.Go(func() {
				pooled(1+i%2, func(on *host.Host) { x[i], _ = solveOne(t, shared.NewWorkspace(on), b[i], goalOf(i)) })
			})
		}
		solves.Wait()
		for i := range b {
			if want, report := solveOne(t, alone, b[i], goalOf(i)); !report.Met || !slices.Equal(x[i], want) {
				t.Errorf("%s: goroutine %d has other bytes, or %+v", name, i, report)
			}
		}
	}
}

func TestSharedChainServesTwoSolversSideBySide(t *testing.T) {
	c := reduced(t, gen.New(on, "rough3", 20000, gen.Options{}))
	b := gen.Load(on, c.Levels[0].Graph, 1)
	var x [2][]float64
	var solvers sync.WaitGroup
	for i := range x {
		solvers.Go(func() {
			pooled(2, func(on *host.Host) {
				if s, err := New(t.Context(), on, c, Options{}); err == nil {
					x[i], _ = solveOne(t, s.NewWorkspace(on), b, Goal{Eps: 1e-8})
				}
			})
		})
	}
	solvers.Wait()
	if want, _ := solveOne(t, solverOf(t, c, Options{}), b, Goal{Eps: 1e-8}); !slices.Equal(x[0], want) || !slices.Equal(x[1], want) || len(c.Levels) != 1 || c.Plan != nil {
		t.Error("the solvers disturbed each other, or the chain")
	}
}

func TestSharedSolverStopsWhenCancelledAndLeavesNoGoroutine(t *testing.T) {
	before := runtime.NumGoroutine()
	for name, makeCase := range sharedCases(t) {
		c, options := makeCase()
		s, b := solverOf(t, c, options).Solver, gen.Load(on, c.Levels[0].Graph, 1)
		want, _ := solveOne(t, solverOf(t, c, options), b, Goal{Tol: 1e-8})
		pooled(3, func(on *host.Host) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			w, last := s.NewWorkspace(on), 0
			goal := Goal{Tol: 1e-14, OnIteration: func(_, iteration int, _ float64) {
				if last = iteration; iteration == 2 {
					cancel()
				}
			}}
			if _, err := w.Solve(ctx, [][]float64{make([]float64, len(b))}, [][]float64{b}, goal); !errors.Is(err, context.Canceled) || last != 2 {
				t.Errorf("%s: it went on to iteration %d, and returned %v", name, last, err)
			}
			if x, _ := solveOne(t, w, b, Goal{Tol: 1e-8}); !slices.Equal(x, want) {
				t.Errorf("%s: the cancelled solve left a trace in the next", name)
			}
			if _, err := New(ctx, on, c, options); !errors.Is(err, context.Canceled) {
				t.Errorf("%s: a cancelled set-up returned %v", name, err)
			}
		})
	}
	for waits := 0; runtime.NumGoroutine() > before; waits++ { // One that is done may not have been buried yet.
		if time.Sleep(time.Millisecond); waits == 10000 {
			t.Fatalf("%d goroutines became %d", before, runtime.NumGoroutine())
		}
	}
}

func TestWrongLengthsAreErrors(t *testing.T) {
	s := solverOf(t, Bare(on, gen.Path(on, 5)), Options{})
	columns := func(lengths ...int) (x [][]float64) {
		for _, n := range lengths {
			x = append(x, make([]float64, n))
		}
		return x
	}
	for _, pair := range [][2][][]float64{{columns(5), columns(4)}, {columns(6), columns(5)}, {columns(5), columns(5, 5)}, {columns(5, 5), columns(5, 0)}} {
		if _, err := s.Solve(t.Context(), pair[0], pair[1], Goal{Tol: 1e-8}); err == nil {
			t.Errorf("x = %v and b = %v were taken", pair[0], pair[1])
		}
	}
}

func TestSetUpLetsGoOfEachCoarseGraph(t *testing.T) {
	var graphs []weak.Pointer[graph.Graph]
	alive := func(graphs []weak.Pointer[graph.Graph]) bool {
		runtime.GC()
		return slices.ContainsFunc(graphs, func(g weak.Pointer[graph.Graph]) bool { return g.Value() != nil })
	}
	asked := policy.Options{OnLevel: func(level int, g *graph.Graph, _ format.Step) {
		if graphs = append(graphs, weak.Make(g)); alive(graphs[:max(0, len(graphs)-2)]) {
			t.Errorf("a graph two above level %d is still held", level)
		}
	}}
	s := solverOf(t, Bare(on, gen.New(on, "grid2", 50000, gen.Options{})), Options{Policy: asked})
	if len(graphs) < 3 || alive(graphs) {
		t.Errorf("some of %d coarse graphs are still held", len(graphs))
	}
	runtime.KeepAlive(s)
}
