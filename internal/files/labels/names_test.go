package labels

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

var on = host.New(2)

func TestNamesFollowAChain(t *testing.T) {
	for want, p := range map[string]*format.Problem{
		"1 2 4 5|4 1 5|1 4 5|1 4 5 8 9|1 2 3":                                                  {},
		"0 1 3 4|3 0 4|0 3 4|0 3 4 7 8|1 2 3":                                                  {FromZero: true},
		"2 3 7 (ground)|7 2 (ground)|2 7 (ground)|2 7 2' 7' (ground)|1 2 3":                    {Numbers: []int64{2, 3, 5, 7}},
		"a (ground) a' (ground)'|a' a (ground)'|a a' (ground)'|a a' a'' a''' (ground)''|1 2 3": {Labels: []string{"a", "(ground)", "c", "a'"}},
	} {
		grounded := func(free int) *graph.Graph { return graph.FromEdges(on, free+1, true) }
		p.Unknowns, p.Boundary = 4, &format.Boundary{Vertex: []int32{0, 1, 0, 2}}
		c := &format.Chain{Problem: p, Levels: []format.Level{{Graph: grounded(3)}}}
		c.Append(&format.Elimination{Order: []int32{1, 2, 0}, Pivot: []float64{1}}, grounded(2))
		c.Append(&format.Renumbering{Order: []int32{1, 0}}, grounded(2))
		c.Append(&format.Cover{}, grounded(4))
		c.Append(&format.Contraction{Group: []int32{0, 1, 0, 1}}, grounded(2))
		var levels []string
		for level, l := range c.Levels {
			names, all := OfLevel(c, level), []string(nil)
			for v := range l.Graph.N {
				all = append(all, names.Name(v))
				if found, ok := names.Find([]byte(all[v])); !ok || int(found) != v {
					t.Errorf("%s of level %d is found at %d, %v", all[v], level, found, ok)
				}
			}
			levels = append(levels, strings.Join(all, " "))
		}
		if got := strings.Join(levels, "|"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		unknowns := OfUnknowns(p)
		if v, ok := OfLevel(c, 1).Find([]byte(unknowns.Name(2))); !ok || v != 1 {
			t.Errorf("a shorted unknown is found at %d, %v", v, ok)
		}
		if _, err := OfLevel(c, 1).LookUp([]byte(unknowns.Name(1))); !strings.Contains(fmt.Sprint(err), "eliminated") {
			t.Error(err)
		}
	}
}
