package exchange

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/reduce"
)

// Options are the reading flags. Each string is empty where the content is to decide.
type Options struct {
	On                              *host.Host
	From, Columns, Mirrors, Decimal string
	Graph, Resistances              bool
	Log                             reduce.Log
}

// A storage says which of a symmetric matrix's entries a file lists.
type storage int

const (
	general storage = iota
	oneTriangle
	// undeclared is oneTriangle if only one is there, and otherwise general.
	undeclared
)

// contents is what a format's reader makes of a file.
type contents struct {
	source *Source
	// problem has the size, the labels, the format, and whether the format is one of graphs.
	problem *format.Problem
	arcs    *arcList
	// sorted, if not nil, holds the entries in place of arcs.
	sorted   *sortedMatrix
	storage  storage
	rounding reduce.Rounding
}

// A Listing is a matrix or a graph that has been read.
type Listing struct {
	name    string
	problem *format.Problem
	// The edges are those of graph, and the arcs, whose mirrors are not yet settled. Either may be nil.
	graph    *graph.Graph
	arcs     [][]arc
	shorts   []arc
	diagonal []float64
	rounding reduce.Rounding
}

// Read reads a matrix or a graph from s, which is not a stream.
func Read(s *Source, o *Options) (*Listing, error) {
	c, err := readContents(s, o)
	if err != nil {
		return nil, err
	}
	reading := &c.problem.Reading
	if o.Columns != "" && reading.From != fromEdges {
		return nil, s.errorf(0, "--columns is for edge lists, and this is in the format %s; drop the flag, or give --from edges", reading.From)
	}
	reading.Resistances = reading.Resistances || o.Resistances
	reading.Graph = reading.Graph || o.Graph || o.Resistances || c.isAdjacency(o.On)
	l := &Listing{name: s.name, problem: c.problem, rounding: c.rounding}
	switch {
	case c.sorted != nil && reading.Graph:
		l.graph = c.sorted.graph
		parallel.Scale(o.On, l.graph.Weight, l.graph.Weight, -1)
	case c.sorted != nil:
		l.graph, l.diagonal = c.sorted.graph, c.sorted.diagonal
	case reading.Graph:
		err = c.asGraph(l, o)
	default:
		err = c.asMatrix(o.On, l)
	}
	return l, err
}

// IsGraph reports whether l lists a graph's edges, not a matrix's entries.
func (l *Listing) IsGraph() bool { return l.problem.Reading.Graph }

// System consumes l, and settles its mirrored edges.
func (l *Listing) System(o *Options) *reduce.System {
	s := &reduce.System{Problem: l.problem, Graph: l.graph, Diagonal: l.diagonal, Rounding: l.rounding}
	if l.graph == nil {
		s.Graph = l.settleMirrors(o)
	}
	for _, short := range l.shorts {
		s.Shorts = append(s.Shorts, short.U, short.V)
	}
	l.graph, l.arcs, l.diagonal = nil, nil, nil
	return s
}

// isAdjacency reports whether a matrix has no diagonal and no negative entry.
func (c *contents) isAdjacency(on *host.Host) bool {
	if m := c.sorted; m != nil {
		return !slices.ContainsFunc(m.diagonal, func(d float64) bool { return d != 0 }) &&
			!slices.ContainsFunc(m.graph.Weight, positive)
	}
	_, _, found := c.arcs.find(on, func(a arc) bool { return a.W < 0 || a.U == a.V && a.W != 0 })
	return !found
}

// pair names the ends of an arc in a message.
func (c *contents) pair(u, v int32) string {
	names := UnknownNames(c.problem)
	return "(" + names.Name(int(u)) + ", " + names.Name(int(v)) + ")"
}

func (c *contents) asGraph(l *Listing, o *Options) error {
	listsEdges := c.problem.Reading.From == fromEdges // A matrix's diagonal is ignored, whatever its sign.
	if a, line, found := c.arcs.find(o.On, func(a arc) bool { return a.W < 0 && (a.U != a.V || listsEdges) }); found {
		return c.source.errorf(line, "the edge %s has the negative weight %g, and a graph's cannot be; correct it, or give a system with signs as a matrix with its diagonal, in Matrix Market",
			c.pair(a.U, a.V), a.W)
	}
	if c.problem.Reading.Resistances {
		if err := c.invertLengths(o.On, l); err != nil {
			return err
		}
	}
	if l.arcs = c.arcs.lists; c.storage == general {
		return nil
	}
	h := newHalves(o.On, c.problem.Unknowns, l.arcs, 1)
	if c.storage == oneTriangle && o.Mirrors == "" {
		if err := c.refuseBothTriangles(h, ", or say how they count with --mirrors"); err != nil {
			return err
		}
	}
	l.graph, l.arcs = l.mergeMirrors(h, o), nil
	return nil
}

// invertLengths turns lengths into conductances, and moves those of zero to l's shorts.
func (c *contents) invertLengths(on *host.Host, l *Listing) error {
	if a, line, found := c.arcs.find(on, func(a arc) bool { return a.W != 0 && math.IsInf(1/a.W, 0) }); found {
		return c.source.errorf(line, "the resistance %g is too small to invert; write 0 for a short", a.W)
	}
	for _, list := range c.arcs.lists {
		for _, a := range list {
			if a.W == 0 && a.U != a.V {
				l.shorts = append(l.shorts, a)
			}
		}
	}
	l.shorts = distinctShorts(l.shorts)
	c.arcs.update(on, func(a *arc) {
		if a.W != 0 {
			a.W = 1 / a.W
		}
	})
	return nil
}

// distinctShorts sorts shorts, each from its lower end, and drops repeats.
func distinctShorts(shorts []arc) []arc {
	for i, a := range shorts {
		shorts[i] = arc{U: min(a.U, a.V), V: max(a.U, a.V)}
	}
	slices.SortFunc(shorts, func(a, b arc) int { return int(key(a) - key(b)) })
	return slices.Compact(shorts)
}

func (c *contents) refuseBothTriangles(h *halves, otherRemedy string) error {
	u, v, _, _, found := h.find(func(_, _ int32, lower, upper float64) bool { return lower != 0 && upper != 0 })
	if !found {
		return nil
	}
	return c.source.errorf(0, "the banner says symmetric, but both triangles are stored: it has %s and its mirror %s; keep one triangle, or change the banner to general%s",
		c.pair(v, u), c.pair(u, v), otherRemedy)
}

func (c *contents) asMatrix(on *host.Host, l *Listing) error {
	l.diagonal = memory.Make[float64](on, c.problem.Unknowns)
	for _, list := range c.arcs.lists {
		for _, a := range list {
			if a.U == a.V {
				l.diagonal[a.U] += a.W
			}
		}
	}
	h := newHalves(on, c.problem.Unknowns, c.arcs.lists, -1)
	if c.storage == oneTriangle || c.storage == undeclared && h.oneSided() {
		err := c.refuseBothTriangles(h, "")
		l.graph = h.merge(sum)
		return err
	}
	err := c.refuseAsymmetry(h, l.diagonal)
	l.graph = h.merge(mean)
	return err
}

// refuseAsymmetry allows mirrored entries to differ by a unit in their last printed
// place, or by the rounding of arithmetic on numbers as large as the diagonal.
func (c *contents) refuseAsymmetry(h *halves, diagonal []float64) error {
	const arithmetic, mostPrinting = 0x1p-48, 1e-4
	printing := min(2*c.rounding.Relative, mostPrinting)
	u, v, lower, upper, found := h.find(func(u, v int32, lower, upper float64) bool {
		if lower == upper {
			return false
		}
		size := max(math.Abs(lower), math.Abs(upper))
		return !(math.Abs(lower-upper) <= printing*size+arithmetic*max(size, min(math.Abs(diagonal[u]), math.Abs(diagonal[v]))))
	})
	if !found {
		return nil
	}
	remedy := "only symmetric systems can be solved, so check the file, or use a general solver"
	if h.oneSided() {
		remedy = "only one triangle is stored, so if the other is implied, change the banner to symmetric"
	}
	if !slices.ContainsFunc(h.lower.Weight, positive) && !slices.ContainsFunc(h.upper.Weight, positive) {
		remedy += "; if it is a graph's adjacency matrix, give --graph"
	}
	return c.source.errorf(0, "the matrix is not symmetric: entry %s is %g, but %s is %g; %s", c.pair(v, u), 0-lower, c.pair(u, v), 0-upper, remedy)
}

func positive(x float64) bool { return x > 0 }
