package rankio

import (
	"cmp"
	"errors"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
)

// One rank reads a stream, or a file whose lines cannot be shared out, as rpcheb does. It then yields the entries in batches.

var (
	errTextLabels = errors.New("labels of text are not supported across ranks; number the vertices, as lapcat --to mtx does")
	errShorts     = errors.New("shorts are not supported across ranks; merge the two ends, or for one to the ground, hold the vertex at 0 with --fix")
	errRaster     = errors.New("streams of rasters are not supported across ranks; convert it with lapcat --to mtx")
	errNotPlain   = errors.New("it has shorts, fixed values, scaled rows, or a diagonal that is negative or falls short, " +
		"and streams of more than a graph are not supported across ranks; give the files that it was made from")
)

// A yielder takes batches of entries, by the user's numbers.
type yielder func(batch[distributed.Entry]) error

// all yields the entries that each visits, under one tag.
func (yield yielder) all(tag int64, each func(visit func(distributed.Entry))) error {
	for entries := range distributed.Batched(each) {
		if err := yield(batch[distributed.Entry]{tag, entries}); err != nil {
			return err
		}
	}
	return nil
}

// eachOfWhole yields the entries of a matrix, or the edges of a graph.
func (p *operand) eachOfWhole(yield yielder) error {
	listing, err := matio.ReadWhole(p.whole, p.options)
	if err != nil {
		return err
	}
	m := listing.System(p.options)
	switch {
	case len(m.Problem.Labels) > 0:
		return p.Errorf(0, "%w", errTextLabels)
	case len(m.Shorts) > 0:
		return p.Errorf(0, "a resistance is 0, and %w", errShorts)
	case m.Diagonal == nil:
		return p.eachEdge(m.Graph, p.numberUnknowns(m.Problem), yield)
	}
	return p.eachEntry(m, p.numberUnknowns(m.Problem), yield)
}

// eachOfStream yields the edges of a stream's first graph.
func (p *operand) eachOfStream(yield yielder) error {
	chain, err := format.Reader{Allocator: p.On}.Read(p.Stream())
	if err != nil {
		return p.Errorf(0, "%w", err)
	}
	problem := chain.Problem
	if p.checkStream != nil {
		if err := p.checkStream(problem.Reading, p.Name); err != nil {
			return err
		}
	}
	switch {
	case len(problem.Labels) > 0:
		return p.Errorf(0, "%w", errTextLabels)
	case problem.Grid != nil:
		return p.Errorf(0, "%w", errRaster)
	case !matio.IsPlain(problem):
		return p.Errorf(0, "%w", errNotPlain)
	}
	p.census.repaired = p.census.repaired || problem.Repaired
	number := p.numberUnknowns(problem)
	return cmp.Or(
		p.eachEdge(graph.Unflipped(p.On, chain), number, yield),
		yieldLoops(remainderOfStream, problem.Remainder, number, yield),
		yieldLoops(skewOfStream, problem.Skew, number, yield))
}

// numberUnknowns returns the user's number for each of a problem's unknowns and the ground, and tells the census of them.
func (p *operand) numberUnknowns(problem *format.Problem) func(v int) int64 {
	found := census{labelled: len(problem.Numbers) > 0, precision: textio.NewPrecision()}
	if !found.labelled {
		found.rows = int64(problem.Unknowns)
		found.fromZero, found.fromOne = problem.FromZero, !problem.FromZero
	}
	p.census.add(found)
	return func(v int) int64 {
		switch {
		case v == problem.Unknowns:
			return groundLabel
		case found.labelled:
			return problem.Numbers[v]
		}
		return int64(v + textio.OneIf(!problem.FromZero))
	}
}

// eachEdge yields those of a graph. An empty loop keeps the label of a vertex that may have no edge.
func (p *operand) eachEdge(g *graph.Graph, number func(v int) int64, yield yielder) error {
	p.census.streams = true
	return yield.all(edgesOfStream, func(visit func(distributed.Entry)) {
		for u := range g.Free() {
			to, weight := g.Row(u)
			if len(to) == 0 {
				visit(distributed.Entry{U: number(u), V: number(u)})
			}
			for k, v := range to {
				visit(distributed.Entry{U: number(u), V: number(int(v)), W: weight[k]})
			}
		}
	})
}

// eachEntry yields those of a matrix: one triangle if it is symmetric, and otherwise both.
func (p *operand) eachEntry(m *sparse.Matrix, number func(v int) int64, yield yielder) error {
	storage := coo.OneTriangle
	if m.Lower != nil {
		storage = coo.General
	}
	p.census.add(census{storages: 1 << storage, matrix: true, precision: textio.NewPrecision(), rounding: m.Rounding})
	return yield.all(int64(storage), func(visit func(distributed.Entry)) {
		for u, diagonal := range m.Diagonal {
			visit(distributed.Entry{U: number(u), V: number(u), W: diagonal})
			for k := m.Graph.Start[u]; k < m.Graph.Start[u+1]; k++ {
				v := int(m.Graph.To[k])
				visit(distributed.Entry{U: number(u), V: number(v), W: -m.Graph.Weight[k]})
				if m.Lower != nil {
					visit(distributed.Entry{U: number(v), V: number(u), W: -m.Lower[k]})
				}
			}
		}
	})
}

// yieldLoops yields a value for each vertex, as a loop.
func yieldLoops(tag int64, values []float64, number func(v int) int64, yield yielder) error {
	return yield.all(tag, func(visit func(distributed.Entry)) {
		for v, value := range values {
			visit(distributed.Entry{U: number(v), V: number(v), W: value})
		}
	})
}
