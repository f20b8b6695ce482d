package kron

import (
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/analysis/resistance"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
)

var on = host.New(2)

func TestKronBySolvesKeepsResistances(t *testing.T) {
	for seed := range uint64(2) {
		g := gen.New(on, "expander", 12_000, gen.Options{Seed: seed, Decades: 2, Grounded: float64(seed) / 1000})
		keep, kept := make([]bool, g.Free()), []int32{0, 1, 77, 5000, 11_999}
		for _, v := range kept {
			keep[v] = true
		}
		step, schur, err := Reduce(on, g, keep, seed)
		if err != nil || !step.Sampled {
			t.Fatalf("seed %d: not by solves: %v", seed, err)
		}
		c := &format.Chain{Problem: fixtures.ChainOf(g).Problem, Levels: []format.Level{{Graph: g, Step: step}, {Graph: schur}}}
		if err := c.Validate(); err != nil {
			t.Fatal(err)
		}
		kept = append(kept, int32(g.Free()))
		pairs, whole := fixtures.AllPairs(schur.N), fixtures.AllPairs(schur.N)
		for k, pair := range pairs {
			whole[k].U, whole[k].V = kept[pair.U], kept[pair.V]
		}
		net := &resistance.Network{On: on, Chain: fixtures.ChainOf(g), Eps: 1e-10, Seed: 1}
		if err := net.Pairs(whole); err != nil {
			t.Fatal(err)
		}
		for k := range pairs {
			pairs[k].W = whole[k].W
		}
		fixtures.CheckPairs(t, pairs, fixtures.DenseResistances(schur), 1e-9)
	}
}

// Two strong vertices with a faint link have a coupling far below the errors of their solves.
func TestKronBySolvesKnowsWhatItCannotSee(t *testing.T) {
	g, keep := gen.Path(on, 6), []bool{true, false, false, false, false, true}
	g.Weight[2] = 1e-30
	if schur := fixtures.Must(schurBySolves(on, g, keep, gen.Path(on, 2), 1)); schur != nil {
		t.Errorf("it claims %v", graph.EdgesOf(on, schur))
	}
}
