package edgelist

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/textio"
)

// takeSizeLine drops the first arc if it is "n m" and the others fit it. If they are
// numbered up to n, it numbers them, and returns a problem with all n labels.
// Unlike says that all the others have a weight.
func takeSizeLine(s *textio.Source, arcs *coo.List, line int, unlike bool) *format.Problem {
	first := slices.IndexFunc(arcs.Lists, func(list []coo.Entry) bool { return len(list) > 0 })
	size := &arcs.Lists[first][0]
	n, m := size.U, size.V
	if n <= 0 || m <= 0 || int(n) > s.Memory/coo.BytesPerVertex {
		return nil
	} else if int(m) != arcs.Count-1 {
		if _, most := arcs.Extremes(s.On); unlike && most == max(n, m) {
			s.Warn(line, "read as an edge; if it is the size of the graph, the file has %d edges and not %d, so may be cut short", arcs.Count-1, m)
		}
		return nil
	}
	rest := &coo.List{Lists: slices.Clone(arcs.Lists)}
	rest.Lists[first] = rest.Lists[first][1:]
	least, most := rest.Extremes(s.On)
	base := min(least, 1)
	numbered := least >= 0 && most-base < n
	if !numbered {
		// Among a few numbers, the count can agree by chance.
		const few = 8
		if distinct := distinctEnds(rest); distinct > int(n) || most >= 0 && (distinct < int(n) || m < few) {
			return nil
		}
	}
	s.Warn(line, "read as the size of the graph, %d vertices and %d edges; --from edges reads it as an edge", n, m)
	// A loop of no weight at a vertex that is there keeps the others' lines in place.
	next := rest.Lists[slices.IndexFunc(rest.Lists, func(list []coo.Entry) bool { return len(list) > 0 })][0]
	if *size = (coo.Entry{U: next.U, V: next.U}); !numbered {
		return nil
	}
	p := &format.Problem{Unknowns: int(n), Numbers: make([]int64, n)}
	for v := range p.Numbers {
		p.Numbers[v] = int64(v) + int64(base)
	}
	arcs.Update(s.On, func(a *coo.Entry) { a.U, a.V = a.U-base, a.V-base })
	return p
}

func distinctEnds(l *coo.List) int {
	ends := map[int32]bool{}
	for _, list := range l.Lists {
		for _, a := range list {
			ends[a.U], ends[a.V] = true, true
		}
	}
	return len(ends)
}
