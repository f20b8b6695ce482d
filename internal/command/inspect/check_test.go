package inspect

import (
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
	"github.com/sddkit/sddkit/internal/stages/elim"
)

var on = host.New(2)

func chainOf(g *graph.Graph) *format.Chain {
	p := &format.Problem{Unknowns: g.Free()}
	return &format.Chain{Problem: p, Levels: []format.Level{{Graph: g}}}
}

func TestCheckFindsAWrongWeightAfterEachExactStep(t *testing.T) {
	for name, step := range map[string]func(g *graph.Graph) (format.Step, *graph.Graph){
		"elimination": func(g *graph.Graph) (format.Step, *graph.Graph) {
			return elim.Eliminate(on, g, elim.Options{MaxDegree: 4})
		},
		"contraction": func(g *graph.Graph) (format.Step, *graph.Graph) { return coarsen.Coarsen(on, g) },
		"cover": func(g *graph.Graph) (format.Step, *graph.Graph) {
			return &format.Cover{}, graph.DoubleCover(on, g, nil)
		},
		"renumbering": func(g *graph.Graph) (format.Step, *graph.Graph) {
			var order []int32
			for _, v := range random.New(1).Perm(g.Free()) {
				order = append(order, int32(v))
			}
			return &format.Renumbering{Order: order}, graph.Renumbered(on, g, order)
		},
	} {
		c := chainOf(gen.New(on, "poisson3", 216, gen.Options{Signed: 0.2}))
		c.Append(step(c.Last().Graph))
		if err := Check(on, c); err != nil {
			t.Errorf("a right %s: %v", name, err)
		}
		c.Last().Graph.Weight[3] *= 2
		if err := Check(on, c); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("a wrong %s: %v", name, err)
		}
	}
}

func TestCheckCountsSingularComponents(t *testing.T) {
	c := chainOf(graph.FromEdges(on, 4, false, []graph.Edge{{U: 0, V: 1, W: 1}, {U: 2, V: 3, W: 1}}))
	c.Problem.Singular = 1
	if err := Check(on, c); err == nil || !strings.Contains(err.Error(), "its graph has 2") {
		t.Errorf("two components passed for one: %v", err)
	}
}
