// Package matio reads and writes matrices and graphs in other people's formats. Read finds the
// format, has its package list the entries, and decides what they mean.
package matio

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A Listing is a matrix or a graph that has been read.
type Listing struct {
	env     textio.Env
	name    string
	problem *format.Problem
	// The edges are those of graph, and the arcs, whose mirrors are not yet settled. Either may be empty.
	graph    *graph.Graph
	arcs     coo.Arcs
	shorts   []coo.Entry
	diagonal []float64
	rounding sparse.Rounding
	// lower is as in a sparse.Matrix.
	lower []float64
}

// Read reads a matrix or a graph from s, which is not a stream.
func Read(s *textio.Source, o *coo.Options) (*Listing, error) {
	read, err := readEntries(s, o)
	if err != nil {
		return nil, err
	}
	return file{read}.listing(o)
}

// listing decides what the entries mean.
func (c file) listing(o *coo.Options) (_ *Listing, err error) {
	s := c.Source
	reading := &c.Problem.Reading
	if o.Columns != "" && reading.From != coo.FromEdges {
		return nil, s.Errorf(0, "--columns is for edge lists, and this is in the format %s; drop the flag, or give --from edges", reading.From)
	}
	reading.Resistances = reading.Resistances || o.Resistances
	reading.Graph = reading.Graph || o.Graph || o.Resistances || c.isAdjacency()
	l := &Listing{env: s.Env, name: s.Name, problem: c.Problem, rounding: c.Rounding}
	switch {
	case c.Sorted != nil && reading.Graph:
		l.graph = c.Sorted.Graph
		parallel.Scale(s.On, l.graph.Weight, l.graph.Weight, -1)
	case c.Sorted != nil:
		l.graph, l.diagonal = c.Sorted.Graph, c.Sorted.Diagonal
	case reading.Graph:
		err = c.asGraph(l, o)
	default:
		err = c.asMatrix(l)
	}
	if err == nil && o.From == "" && LooksLikeAffinity(s.On, comm.Alone{}, &sparse.Matrix{Graph: l.graph, Diagonal: l.diagonal, Lower: l.lower}) {
		if o.WantsGraph {
			return nil, s.Errorf(0, affinityDoubt, reading.From)
		}
		s.Warn(0, AffinityWarning, reading.From)
	}
	return l, err
}

// A file is on its way to a Listing.
type file struct{ *coo.Matrix }

// IsGraph reports whether l lists a graph's edges, not a matrix's entries.
func (l *Listing) IsGraph() bool { return l.problem.Reading.Graph }

// Held returns the number of arcs and edges that l has in memory.
func (l *Listing) Held() int {
	held := (&coo.List{Lists: l.arcs.Lists}).Held()
	if l.graph != nil {
		held += len(l.graph.To)
	}
	return held
}

// System consumes l, and settles its mirrored edges.
func (l *Listing) System(o *coo.Options) *sparse.Matrix {
	s := &sparse.Matrix{Problem: l.problem, Graph: l.graph, Diagonal: l.diagonal, Lower: l.lower, Rounding: l.rounding}
	if l.graph == nil {
		s.Graph = l.settleMirrors(o)
	}
	for _, short := range l.shorts {
		s.Shorts = append(s.Shorts, short.U, short.V)
	}
	l.graph, l.arcs, l.diagonal, l.lower = nil, coo.Arcs{}, nil, nil
	return s
}

// isAdjacency reports whether a matrix has no diagonal and no negative entry.
func (c file) isAdjacency() bool {
	if m := c.Sorted; m != nil {
		return !slices.ContainsFunc(m.Diagonal, func(d float64) bool { return d != 0 }) &&
			!slices.ContainsFunc(m.Graph.Weight, positive)
	}
	_, _, found := c.Arcs.Find(c.Source.On, func(a coo.Entry) bool { return a.W < 0 || a.U == a.V && a.W != 0 })
	return !found
}

// pairName names the ends of an arc in a message.
func pairName(p *format.Problem, u, v int32) string {
	names := labels.OfUnknowns(p)
	return "(" + names.Name(int(u)) + ", " + names.Name(int(v)) + ")"
}

const affinityDoubt = "with its diagonal of ones and no negative entry, this looks like an affinity; --graph reads it as a graph's weights, and --from %s as a system's matrix"

// AffinityWarning is for a matrix that LooksLikeAffinity. It takes the name of the file's format.
const AffinityWarning = affinityDoubt + ", which is the default"

// LooksLikeAffinity reports whether a matrix is dominant, with ones on its diagonal and positive entries beside it. m has one rank's rows.
func LooksLikeAffinity(on *host.Host, ranks comm.Comm, m *sparse.Matrix) bool {
	const printing = 1e-6
	isNotOne := func(d float64) bool { return math.Abs(d-1) > printing }
	isAboveOne := func(degree float64) bool { return degree > 1+printing }
	differs := m.Diagonal == nil || m.Lower != nil || slices.ContainsFunc(m.Diagonal, isNotOne) ||
		hasPositiveWeight(on, m.Graph) || slices.ContainsFunc(graph.WeightedDegrees(on, m.Graph), isAboveOne)
	return !comm.Any(ranks, differs) && comm.Any(ranks, m.Graph.Edges() > 0)
}

func hasPositiveWeight(on *host.Host, g *graph.Graph) bool {
	for b := range graph.Bands(on, g) {
		if slices.ContainsFunc(b.Weight, positive) {
			return true
		}
	}
	return false
}

func (c file) asGraph(l *Listing, o *coo.Options) error {
	listsEdges := c.Problem.Reading.From == coo.FromEdges // A matrix's diagonal is ignored, whatever its sign.
	if a, line, found := c.Arcs.Find(c.Source.On, func(a coo.Entry) bool { return a.W < 0 && (a.U != a.V || listsEdges) }); found {
		return c.Source.Errorf(line, "the edge %s has the negative weight %g, and a graph's cannot be; correct it, or give a system with signs as a matrix with its diagonal: in Matrix Market, or as lines \"row column value\" with --from mtx",
			pairName(c.Problem, a.U, a.V), a.W)
	}
	if c.Problem.Reading.Resistances {
		if err := c.invertLengths(l); err != nil {
			return err
		}
	}
	arcs, err := c.Arcs.Take()
	switch {
	case err != nil:
		return err
	case arcs.IsSample:
		l.graph, err = l.mergeSample(arcs)
		return err
	case c.Storage == coo.General:
		l.arcs = arcs
		return nil
	}
	h := arcs.Halves(c.Source.On, c.Problem.Unknowns, 1)
	if c.Storage == coo.OneTriangle && o.Mirrors == "" {
		if err := c.refuseBothTriangles(h, ", or say how they count with --mirrors"); err != nil {
			return err
		}
	}
	if c.Storage == coo.Undirected && o.Mirrors == "" {
		o = &coo.Options{Mirrors: MirrorsSum}
	}
	l.graph = l.mergeMirrors(h, o)
	return nil
}

// invertLengths turns lengths into conductances, and moves those of zero to l's shorts.
func (c file) invertLengths(l *Listing) error {
	if a, line, found := c.Arcs.Find(c.Source.On, func(a coo.Entry) bool { return a.W != 0 && math.IsInf(1/a.W, 0) }); found {
		return c.Source.Errorf(line, "the resistance %g is too small to invert; write 0 for a short", a.W)
	}
	for _, list := range c.Arcs.Lists {
		for _, a := range list {
			if a.W == 0 && a.U != a.V {
				l.shorts = append(l.shorts, a)
			}
		}
	}
	l.shorts = distinctShorts(l.shorts)
	c.Arcs.Update(c.Source.On, func(a *coo.Entry) {
		if a.W != 0 {
			a.W = 1 / a.W
		}
	})
	return nil
}

// distinctShorts sorts shorts, each from its lower end, and drops repeats.
func distinctShorts(shorts []coo.Entry) []coo.Entry {
	for i, a := range shorts {
		shorts[i] = coo.Entry{U: min(a.U, a.V), V: max(a.U, a.V)}
	}
	slices.SortFunc(shorts, func(a, b coo.Entry) int { return int(coo.Key(a) - coo.Key(b)) })
	return slices.Compact(shorts)
}

func positive(x float64) bool { return x > 0 }
