package matio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

var (
	// ErrNotPlain refuses to add up a system that IsPlain does not accept.
	ErrNotPlain = errors.New("it has shorts, fixed values, scaled rows, or a diagonal that is negative or falls short, so it is no plain graph; add up the files that it was made from")
	// ErrRepaired refuses a stream under --strict.
	ErrRepaired = errors.New("its matrix was repaired when it was read, and is not the one that was given (an error under --strict)")
)

// IsPlain reports whether a problem is no more than its first graph, but for signs and rounding.
func IsPlain(p *format.Problem) bool {
	return p.Shortfall == nil && !p.Negated && p.Boundary == nil && p.Scaling == nil
}

// ListingOf returns one of c's graphs under the user's names, to be added to others.
func ListingOf(env textio.Env, c *format.Chain, level int, name string) (*Listing, error) {
	p, g := c.Problem, c.Levels[level].Graph
	if level == 0 {
		if !IsPlain(p) {
			return nil, fmt.Errorf("%s: %w", name, ErrNotPlain)
		}
		g = graph.Unflipped(env.On, c)
	}
	names := labels.OfLevel(c, level)
	l := &Listing{env: env, name: name, graph: g, problem: &format.Problem{Unknowns: g.Free(), FromZero: names.FromZero(), Reading: p.Reading, Repaired: p.Repaired}}
	if !names.Consecutive() {
		l.problem.Labels = make([]string, g.Free())
		for v := range l.problem.Labels {
			l.problem.Labels[v] = names.Name(v)
		}
	}
	return l, nil
}

// Sum consumes listings of graphs, and returns the system in which their edges add up by
// label. Their arcs are mirrored as if they stood in one file.
func Sum(listings []*Listing, o *coo.Options) *sparse.Matrix {
	env := listings[0].env
	p, vertices := uniteLabels(env.On, listings)
	p.Reading = format.Reading{Graph: true, Resistances: o.Resistances}
	total := &Listing{env: env, name: "the operands", problem: p}
	var settled coo.Arcs
	hasSettled, isSigned := false, false
	for i, l := range listings {
		p.Repaired = p.Repaired || l.problem.Repaired
		vertex := append(vertices[i], int32(p.Unknowns))
		if l.graph != nil {
			edges := arcsOf(env.On, l.graph)
			edges.Renumber(env.On, vertex)
			settled = settled.Then(edges)
			hasSettled, isSigned = true, isSigned || graph.Survey(env.On, l.graph).Signed
		}
		l.arcs.Renumber(env.On, vertex)
		(&coo.List{Lists: [][]coo.Entry{l.shorts}}).Renumber(env.On, vertex)
		total.arcs, total.shorts = total.arcs.Then(l.arcs), append(total.shorts, l.shorts...)
	}
	total.shorts = slices.DeleteFunc(distinctShorts(total.shorts), func(a coo.Entry) bool { return a.U == a.V })
	s := total.System(o)
	if hasSettled {
		s.Graph = settled.Then(arcsOf(env.On, s.Graph)).Graph(env.On, p.Unknowns+1, isSigned)
	}
	return s
}

func arcsOf(on *host.Host, g *graph.Graph) coo.Arcs {
	if g.Spool != nil {
		return coo.Arcs{Spilled: new(graph.SourceOf(on, g)), Room: g.Spool.Room}
	}
	return coo.Arcs{Lists: [][]coo.Entry{graph.EdgesOf(on, g)}}
}

// uniteLabels returns a problem with the labels of all listings, and each one's vertices in it.
func uniteLabels(on *host.Host, listings []*Listing) (*format.Problem, [][]int32) {
	ids, loops, numbered := labels.NewInterner(), &coo.List{}, true
	for _, l := range listings {
		names, list := labels.OfUnknowns(l.problem), make([]coo.Entry, l.problem.Unknowns)
		for u := range list {
			id := ids.ID([]byte(names.Name(u)))
			list[u] = coo.Entry{U: id, V: id}
		}
		loops.Lists, loops.Count = append(loops.Lists, list), loops.Count+len(list)
		numbered = numbered && !names.Labelled() && l.problem.FromZero == listings[0].problem.FromZero
	}
	p := ids.Number(on, loops)
	if numbered {
		p.Numbers, p.FromZero = nil, listings[0].problem.FromZero
	}
	vertices := make([][]int32, len(listings))
	for i, list := range loops.Lists {
		for _, loop := range list {
			vertices[i] = append(vertices[i], loop.U)
		}
	}
	return p, vertices
}
