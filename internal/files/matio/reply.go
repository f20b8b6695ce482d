package matio

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/edgelist"
	"github.com/sddkit/sddkit/internal/files/matio/mtx"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A Reply is a graph that an outside program printed on the vertices that it was given.
type Reply struct {
	// Graph has the vertices and the ground that were given, and positive weights.
	Graph  *graph.Graph
	source *textio.Source
	listed *coo.List
}

// Where names the file and the line at which an edge is first listed.
func (r *Reply) Where(u, v int32) string {
	_, line, _ := r.listed.Find(r.source.On, func(a coo.Entry) bool { return coo.Key(a) == coo.Key(coo.Entry{U: u, V: v}) })
	return r.source.Where(line)
}

// ReadReply reads an edge list in the given names, or Matrix Market in their order: either triangle
// or both, of either sign. Mirrored edges count as they do in any other input. Unless weighted is
// set, the values are ignored, but for the zeros of a matrix.
func ReadReply(s *textio.Source, names *labels.Names, weighted bool) (*Reply, error) {
	h, err := s.Head()
	if err != nil {
		return nil, err
	}
	n, o := names.Len()+textio.OneIf(names.Grounded()), &coo.Options{}
	reply := &Reply{source: s}
	if mtx.HasBanner(h) {
		o.Mirrors = MirrorsOnce
		reply.listed, err = mtx.ReadReply(s, h, n, weighted)
	} else {
		reply.listed, err = edgelist.ReadNamed(s, h, names, weighted)
	}
	if err != nil {
		return nil, err
	}
	if a, line, found := reply.listed.Find(s.On, func(a coo.Entry) bool { return a.W < 0 }); found {
		return nil, s.Errorf(line, "the edge (%s, %s) has the negative weight %g, and a graph's cannot be", names.Name(int(a.U)), names.Name(int(a.V)), a.W)
	}
	l := &Listing{env: s.Env, problem: &format.Problem{Unknowns: n}, arcs: coo.Arcs{Lists: make([][]coo.Entry, len(reply.listed.Lists))}}
	var arena memory.Arena
	parallel.For(s.On, len(l.arcs.Lists), func(i int) { l.arcs.Lists[i] = memory.Clone(s.On, &arena, reply.listed.Lists[i]) })
	reply.Graph = l.settleMirrors(o)
	if reply.Graph.Ground = names.Grounded(); !textio.IsFinite(graph.Survey(s.On, reply.Graph).Most) {
		return nil, s.Errorf(0, "the weights of a repeated edge add up to more than a float64 holds")
	}
	return reply, nil
}
