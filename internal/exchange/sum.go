package exchange

import (
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/reduce"
)

// ListingOf returns one of c's graphs under the user's names, to be added to others.
func ListingOf(on *host.Host, c *format.Chain, level int, name string) (*Listing, error) {
	p, g := c.Problem, c.Levels[level].Graph
	if level == 0 {
		if p.Shortfall != nil || p.Negated || p.Boundary != nil {
			return nil, fmt.Errorf("%s: it has shorts, fixed values, or a diagonal that is negative or falls short, so it is no plain graph; add up the files that it was made from", name)
		}
		g = reduce.Unflipped(on, c)
	}
	names := VertexNames(c, level)
	l := &Listing{name: name, graph: g, problem: &format.Problem{Unknowns: g.Free(), FromZero: names.first == 0, Reading: p.Reading}}
	if names.Labelled() || names.thing != nil {
		l.problem.Labels = make([]string, g.Free())
		for v := range l.problem.Labels {
			l.problem.Labels[v] = names.Name(v)
		}
	}
	return l, nil
}

// Sum consumes listings of graphs, and returns the system in which their edges add up by
// label. Their arcs are mirrored as if they stood in one file.
func Sum(listings []*Listing, o *Options) *reduce.System {
	p, vertices := uniteLabels(o.On, listings)
	p.Reading = format.Reading{Graph: true, Resistances: o.Resistances}
	total := &Listing{name: "the operands", problem: p}
	var settled [][]arc
	for i, l := range listings {
		vertex := append(vertices[i], int32(p.Unknowns))
		var edges [][]arc
		if l.graph != nil {
			edges = [][]arc{graph.EdgesOf(o.On, l.graph)}
		}
		(&arcList{lists: slices.Concat(l.arcs, edges, [][]arc{l.shorts})}).renumber(o.On, vertex)
		total.arcs, settled, total.shorts = append(total.arcs, l.arcs...), append(settled, edges...), append(total.shorts, l.shorts...)
	}
	total.shorts = slices.DeleteFunc(distinctShorts(total.shorts), func(a arc) bool { return a.U == a.V })
	s := total.System(o)
	if len(settled) > 0 {
		s.Graph = graph.FromEdges(o.On, p.Unknowns+1, true, append(settled, graph.EdgesOf(o.On, s.Graph))...)
	}
	return s
}

// uniteLabels returns a problem with the labels of all listings, and each one's vertices in it.
func uniteLabels(on *host.Host, listings []*Listing) (*format.Problem, [][]int32) {
	labels, loops, numbered := newLabelTable(), &arcList{}, true
	for _, l := range listings {
		names, list := UnknownNames(l.problem), make([]arc, l.problem.Unknowns)
		for u := range list {
			id := labels.id([]byte(names.Name(u)))
			list[u] = arc{U: id, V: id}
		}
		loops.lists, loops.count = append(loops.lists, list), loops.count+len(list)
		numbered = numbered && !names.Labelled() && l.problem.FromZero == listings[0].problem.FromZero
	}
	p := labels.number(on, loops)
	if numbered {
		p.Numbers, p.FromZero = nil, listings[0].problem.FromZero
	}
	vertices := make([][]int32, len(listings))
	for i, list := range loops.lists {
		for _, loop := range list {
			vertices[i] = append(vertices[i], loop.U)
		}
	}
	return p, vertices
}
