package exchange

import (
	"io"
	"math"
	"strconv"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Reply is a graph that an outside program printed on the vertices that it was given.
type Reply struct {
	// Graph has the vertices and the ground that were given, and positive weights.
	Graph  *graph.Graph
	source *Source
	listed *arcList
}

// Where names the file and the line at which an edge is first listed.
func (r *Reply) Where(on *host.Host, u, v int32) string {
	_, line, _ := r.listed.find(on, func(a arc) bool { return key(a) == key(arc{U: u, V: v}) })
	return r.source.where(line)
}

// ReadReply reads an edge list in the given names, or Matrix Market in their order: either triangle
// or both, of either sign. Mirrored edges count as they do in any other input. Unless weighted is
// set, the values are ignored, but for the zeros of a matrix.
func ReadReply(on *host.Host, r io.Reader, name string, names *Names, weighted bool) (*Reply, error) {
	s, h, err := openText(r, name)
	if err != nil {
		return nil, err
	}
	n, o := names.Len()+oneIf(names.grounded), &Options{On: on, Log: silence{}}
	reply := &Reply{source: s}
	if _, found := marketBanner(h); found {
		o.Mirrors = mirrorsOnce
		reply.listed, err = readMarketReply(s, h, n, weighted, o)
	} else {
		reply.listed, err = readNamedArcs(on, s, h, names, weighted)
	}
	if err != nil {
		return nil, err
	}
	if a, line, found := reply.listed.find(on, func(a arc) bool { return a.W < 0 }); found {
		return nil, s.errorf(line, "the edge (%s, %s) has the negative weight %g, and a graph's cannot be", names.Name(int(a.U)), names.Name(int(a.V)), a.W)
	}
	l := &Listing{problem: &format.Problem{Unknowns: n}, arcs: make([][]arc, len(reply.listed.lists))}
	var arena memory.Arena
	parallel.For(on, len(l.arcs), func(i int) { l.arcs[i] = memory.Clone(on, &arena, reply.listed.lists[i]) })
	reply.Graph = l.settleMirrors(o)
	if reply.Graph.Ground = names.grounded; !isFinite(graph.Survey(on, reply.Graph).Most) {
		return nil, s.errorf(0, "the weights of a repeated edge add up to more than a float64 holds")
	}
	return reply, nil
}

// readMarketReply returns the entries with the sign that makes those off the diagonal positive.
func readMarketReply(s *Source, h *head, n int, weighted bool, o *Options) (*arcList, error) {
	m, err := readMarketHeader(s, h, "")
	if err != nil {
		return nil, err
	} else if m.rows != n || m.columns != n {
		return nil, s.errorf(m.line, "the matrix is %d by %d, but the graph has %d vertices", m.rows, m.columns, n)
	}
	arcs, _, err := m.readEntries(s, nil, o)
	if err != nil {
		return nil, err
	}
	first, _, _ := arcs.find(o.On, func(a arc) bool { return a.U != a.V && a.W != 0 })
	if a, line, found := arcs.find(o.On, func(a arc) bool { return a.U != a.V && a.W != 0 && (a.W < 0) != (first.W < 0) }); found && weighted {
		return nil, s.errorf(line, "entry (%d, %d) is %g, but an earlier one is %g; off the diagonal, all must have one sign", a.U+1, a.V+1, a.W, first.W)
	}
	arcs.update(o.On, func(a *arc) { a.W = math.Abs(a.W) })
	return arcs, nil
}

// readNamedArcs reads an edge list whose labels must be among names.
func readNamedArcs(on *host.Host, s *Source, h *head, names *Names, weighted bool) (*arcList, error) {
	layout, err := readLayout(s, h, &Options{On: on, Log: silence{}}, names)
	if err != nil {
		return nil, err
	}
	if !weighted {
		layout.weight = -1
	}
	labels := newLabelTable()
	arcs, err := layout.readArcs(on, s, labels)
	if err != nil {
		return nil, err
	}
	texts := labels.texts(on)
	label := func(dst []byte, id int32) []byte {
		if id < 0 {
			return append(dst, texts[^id]...)
		}
		return strconv.AppendInt(dst, int64(id), 10)
	}
	resolve := func(id int32) (int32, bool) {
		if id >= 0 && names.labels == nil {
			if v, found := names.vertexOf(names.thingNumbered(int64(id))); found {
				return v, true
			}
		}
		var room [32]byte
		return names.find(label(room[:0], id))
	}
	if a, line, found := arcs.resolve(on, resolve); found {
		_, err := names.lookUp(label(nil, a))
		return nil, s.errorf(line, "%w", err)
	}
	return arcs, nil
}
