package policy

import (
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
)

func TestFilteringDropsLittleOfAnyRowAndKeepsSymmetry(t *testing.T) {
	on := host.New(3)
	g := gen.New(on, "expander", 9000, gen.Options{Decades: 16, Signed: 0.2, Grounded: 0.1})
	rows := graph.Adjacency[float64](on, g, g.Free(), 1)
	strong := filter(on, rows)
	if 2*len(strong.Arcs) > len(rows.Arcs) {
		t.Fatalf("%d of %d arcs are left", len(strong.Arcs), len(rows.Arcs))
	}
	for u := range g.Free() {
		whole, _ := graph.Weigh(rows.Row(u))
		if kept, _ := graph.Weigh(strong.Row(u)); kept < (1-faintShare)*whole {
			t.Fatalf("row %d keeps %g of %g", u, kept, whole)
		}
		for _, a := range strong.Row(u) {
			isMirrored := int(a.To) == g.Free() || slices.Contains(strong.Row(int(a.To)), graph.Arc[float64]{To: int32(u), W: a.W})
			if !isMirrored || !slices.Contains(rows.Row(u), a) {
				t.Fatalf("row %d has %v, which its mirror or the graph lacks", u, a)
			}
		}
	}
}

// A diagonal costs the same however many of its entries are left.
func TestARoughMeshIsNotFiltered(t *testing.T) {
	on := host.New(2)
	g := gen.New(on, "grid2", 40000, gen.Options{Decades: 4})
	if rows := graph.Adjacency[float32](on, g, g.Free(), 1); filter(on, rows) != nil {
		t.Error("it is")
	}
}
