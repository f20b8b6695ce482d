package main

import (
	"io"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/cli"
	"github.com/sddkit/sddkit/internal/exchange"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/reduce"
	"github.com/sddkit/sddkit/internal/spectral"
)

// A subject is the matrix whose eigenvectors are wanted: the user's, or its largest component.
type subject struct {
	chain *format.Chain
	graph *graph.Graph
	// split says that it has several components.
	split bool
	// problem is the user's, and inLargest has an entry for each of its free vertices.
	problem   *format.Problem
	inLargest []bool
	// part lists the user's free vertices that it has. It is nil if that is all of them.
	part []int32
}

func loadSubject(c *cli.Context) (*subject, error) {
	chain, err := c.Load(c.Operand())
	if err != nil {
		return nil, err
	}
	s := &subject{chain: chain, graph: chain.Levels[0].Graph, problem: chain.Problem}
	component, sizes := spectral.Components(c.Host, s.graph)
	c.Stat("n", s.problem.Unknowns)
	c.Stat("edges", s.graph.Edges())
	c.Stat("components", len(sizes))
	if s.inLargest = make([]bool, len(component)); len(sizes) < 2 {
		return s, nil
	}
	largest := slices.Index(sizes, slices.Max(sizes))
	var members []int32
	for v, number := range component {
		if s.inLargest[v] = int(number) == largest; s.inLargest[v] {
			members = append(members, int32(v))
		}
	}
	if s.split = !c.Bool("largest"); s.split {
		c.Warn("the graph has %d components, and the results may concern a small one; --largest keeps only the one of %d vertices", len(sizes), len(members))
		return s, nil
	}
	s.chain, s.part = spectral.Restrict(c.Host, chain, members), members
	s.graph = s.chain.Levels[0].Graph
	return s, nil
}

// spread returns values on the subject's vertices as values on all the user's free vertices.
func spread[T any](s *subject, values []T) []T {
	if s.part == nil {
		return values
	}
	all := make([]T, len(s.inLargest))
	for i, v := range s.part {
		all[v] = values[i]
	}
	return all
}

// unknowns lists those that have a vertex in the subject.
func (s *subject) unknowns() (unknowns []int32) {
	for u := range int32(s.problem.Unknowns) {
		if v := reduce.Vertex(s.problem, u); v >= 0 && (s.part == nil || s.inLargest[v]) {
			unknowns = append(unknowns, u)
		}
	}
	return unknowns
}

func (s *subject) writeCut(c *cli.Context, side []bool) error {
	side, names, unknowns := spread(s, side), exchange.UnknownNames(s.problem), s.unknowns()
	return c.Output(func(w io.Writer) error {
		return exchange.WriteLines(c.Host, w, len(unknowns), func(line []byte, i int) []byte {
			if line = names.Append(line, int(unknowns[i])); side[reduce.Vertex(s.problem, unknowns[i])] {
				return append(line, "\t1\n"...)
			}
			return append(line, "\t0\n"...)
		})
	})
}

func (s *subject) writeVectors(c *cli.Context, pairs []spectral.Eigenpair) error {
	p, columns := s.problem, make([][]float64, len(pairs))
	for j, pair := range pairs {
		columns[j] = oriented(reduce.FromFree(c.Host, p, spread(s, pair.Vector)))
	}
	if s.part != nil && exchange.UnknownNames(p).Labelled() && c.OutputFormat("", "npy", "mtx") == "" {
		rows := s.unknowns()
		p = &format.Problem{Unknowns: len(rows), Numbers: pick(p.Numbers, rows), Labels: pick(p.Labels, rows)}
		for j := range columns {
			columns[j] = pick(columns[j], rows)
		}
	}
	return c.WriteVectors(p, columns)
}

func pick[T any](values []T, rows []int32) (picked []T) {
	if values == nil {
		return nil
	}
	for _, row := range rows {
		picked = append(picked, values[row])
	}
	return picked
}

// oriented makes x's first non-zero entry positive, and leaves no negative zero.
func oriented(x []float64) []float64 {
	sign := 1.0
	if first := slices.IndexFunc(x, func(entry float64) bool { return entry != 0 }); first >= 0 && x[first] < 0 {
		sign = -1
	}
	for v := range x {
		x[v] = sign*x[v] + 0
	}
	return x
}
