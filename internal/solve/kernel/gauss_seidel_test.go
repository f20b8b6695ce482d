package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/csb"
)

// eachTiling runs a test with every instruction set, on uniform, signed, grounded, isolated and crowded block rows.
func eachTiling(t *testing.T, test func(t *testing.T, set *instructionSet, g *graph.Graph, s *Sweeper)) {
	for name, g := range map[string]*graph.Graph{
		"expander": gen.New(on, "expander", 5003, gen.Options{}),
		"social":   gen.New(on, "social", 9000, gen.Options{Decades: 1, Signed: 0.3, Grounded: 0.2}),
		"clique":   gen.Clique(on, 203),
		"isolated": graph.FromEdges(on, 700, false, []graph.Edge{{U: 3, V: 650, W: 0.1}}),
	} {
		for i := range available {
			set := &available[i]
			s := NewGaussSeidel(on, csb.New(on, g, graph.Survey(on, g), 1)).NewSweeper(&Backend[float32]{On: on, routines: &set.single})
			s.narrow, s.wide = &set.narrowTiles, &set.wideTiles
			t.Run(name+"/"+set.name, func(t *testing.T) { test(t, set, g, s) })
		}
	}
}

// splitProducts returns D⁻¹Lx and D⁻¹Ux, and D, edge by edge.
func splitProducts(g *graph.Graph, x []float32) (lower, upper, diagonal []float64) {
	n := g.Free()
	lower, upper, diagonal = make([]float64, n), make([]float64, n), make([]float64, n)
	rows := graph.Adjacency[float64](on, g, n, 1)
	for u := range n {
		if diagonal[u], _ = graph.Weigh(rows.Row(u)); diagonal[u] == 0 {
			diagonal[u] = 1
		}
		for _, a := range rows.Row(u) {
			switch term := a.W * float64(x[a.To]) / diagonal[u]; {
			case int(a.To) < u:
				lower[u] += term
			case int(a.To) < n:
				upper[u] += term
			}
		}
	}
	return lower, upper, diagonal
}

func TestSweepsSolveTheirTriangles(t *testing.T) {
	eachTiling(t, func(t *testing.T, _ *instructionSet, g *graph.Graph, s *Sweeper) {
		n := g.Free()
		vector := func(seed uint64) Vectors[float32] { return guarded[float32](t, n, 1, seed) }
		p, q, r, move, z := vector(1), vector(2), vector(3), vector(4), vector(5)
		pq, pr := s.Product(q, move, p, r)
		lower, upper, diagonal := splitProducts(g, move.Values)
		expect(t, "backward sweep", move.Values[:n], func(i int) float64 { return float64(p.Values[i]) + upper[i] })

		s.Divide(z, q)
		expect(t, "division", z.Values[:n], func(i int) float64 { return float64(q.Values[i]) / diagonal[i] })
		earlier, _, _ := splitProducts(g, z.Values)
		expect(t, "forward sweep", z.Values[:n], func(i int) float64 { return float64(move.Values[i]) - lower[i] - upper[i] + earlier[i] })

		sums, given := []float64{s.backend.Dot(p, q)[0], s.backend.Dot(p, r)[0], s.backend.Dot(r, r)[0]}, slices.Clone(r.Values)
		before, after := s.Transform(r)
		s.Divide(z, r)
		earlier, _, _ = splitProducts(g, z.Values)
		expect(t, "transform", z.Values[:n], func(i int) float64 { return float64(given[i])/diagonal[i] + earlier[i] })
		sums = append(sums, s.backend.Dot(r, r)[0])
		expect(t, "inner products", []float32{float32(pq[0]), float32(pr[0]), float32(before[0]), float32(after[0])}, func(i int) float64 { return sums[i] })
	})
}

func TestSweptBlocksHaveTheBitsOfSingleVectors(t *testing.T) {
	eachTiling(t, func(t *testing.T, _ *instructionSet, g *graph.Graph, s *Sweeper) {
		everything := func(p, r Vectors[float32]) (sums [4]PerVector) {
			q, move := guarded[float32](t, g.Free(), p.Width, 3), guarded[float32](t, g.Free(), p.Width, 4)
			sums[0], sums[1] = s.Product(q, move, p, r)
			sums[2], sums[3] = s.Transform(q)
			s.Divide(p, q)
			return sums
		}
		p, r := guarded[float32](t, g.Free(), Width, 1), guarded[float32](t, g.Free(), Width, 2)
		ps, rs := separated(p), separated(r)
		sums := everything(p, r)
		for j, want := range separated(p) {
			for k, alone := range everything(Single(ps[j]), Single(rs[j])) {
				if alone[0] != sums[k][j] || !slices.Equal(ps[j], want) {
					t.Fatalf("vector %d differs in a block; sum %d is %v there and %v alone", j, k, sums[k][j], alone[0])
				}
			}
		}
	})
}

// The proof needs each current to be the one rounded product, whichever side it is seen from.
func TestCurrentsAreRoundedOnce(t *testing.T) {
	eachTiling(t, func(t *testing.T, set *instructionSet, g *graph.Graph, s *Sweeper) {
		const unit = 0.25
		x := guarded[float64](t, g.Free(), 1, 1).Values
		for blockRow := range s.tiles.BlockRows() {
			s.tiles.Around(blockRow, func(tile csb.Tile, side, other int) {
				lo, hi := s.tiles.Rows(blockRow)
				first, _ := s.tiles.Rows(other)
				crossing := Crossing{Tile: tile, Side: side, Own: x[lo:hi], Others: x[first:], Unit: unit}
				out, sums, wantSums := make([]float64, len(tile.Ends)), make([]float64, hi-lo), make([]float64, hi-lo)
				energy, wantEnergy := crossing.list(set, out), 0.0
				for k, ends := range tile.Ends {
					w := tile.Exact(k) * unit
					drop := x[lo+int(ends[side])] - math.Copysign(1, w)*x[first+int(ends[1-side])]
					if wantEnergy += math.Abs(w) * drop * drop; out[k] != math.Abs(w)*drop {
						t.Fatalf("a current is %v, not %v", out[k], math.Abs(w)*drop)
					}
					wantSums[ends[side]] -= out[k]
				}
				if crossing.subtract(set, sums); !slices.Equal(sums, wantSums) {
					t.Fatal("other currents were subtracted")
				}
				expect(t, "energy", []float64{energy}, func(int) float64 { return wantEnergy })
			})
		}
	})
}

// BenchmarkSweep reports the bytes of the tiles, which are read twice, and of twelve passes over vectors.
func BenchmarkSweep(b *testing.B) {
	g := gen.New(on, "expander", 1e6, gen.Options{Decades: 1})
	s, n := NewGaussSeidel(on, csb.New(on, g, graph.Survey(on, g), 1)).NewSweeper(NewBackend[float32](on)), g.Free()
	for name, width := range map[string]int{"vector": 1, "block": Width} {
		p, q, r, move := guarded[float32](b, n, width, 1), guarded[float32](b, n, width, 2), guarded[float32](b, n, width, 3), guarded[float32](b, n, width, 4)
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(16*g.Edges() + 48*n*width))
			for b.Loop() {
				s.Product(q, move, p, r)
			}
		})
	}
}
