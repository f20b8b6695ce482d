package format

import "slices"

// The tags of the sections. One that starts with a lower-case letter may be passed
// on by a reader that does not know it.
const (
	tagProblem        = "PROB"
	tagScaling        = "SCAL"
	tagBoundary       = "BNDY"
	tagGraph          = "GRPH"
	tagTree           = "TREE"
	tagSparsification = "SPRS"
	tagElimination    = "ELIM"
	tagContraction    = "CTRN"
	tagRenumbering    = "RNUM"
	tagCover          = "COVR"
	tagPlan           = "PLAN"
	tagProvenance     = "prov"
	tagEnd            = "END."
)

func mayPassOn(tag string) bool { return 'a' <= tag[0] && tag[0] <= 'z' }

// A section ties the columns of a stream to the fields of a Go value. Each is
// described once, here, for both the writer and the reader.
type section struct {
	tag     string
	columns []column
	// graph, if not nil, is the one whose columns are among them.
	graph *Graph
	// afterRead moves columns into the fields that have another shape, and reports
	// whether they fit.
	afterRead []func() bool
}

func newSection(tag string, columns ...column) *section { return &section{tag: tag, columns: columns} }

func (s *section) withText(name string, text *string) *section {
	letters := []byte(*text)
	s.columns = append(s.columns, list(name, &letters))
	s.afterRead = append(s.afterRead, func() bool {
		*text = string(letters)
		return true
	})
	return s
}

// withTexts adds two columns: the texts run together, and where each ends.
func (s *section) withTexts(name string, texts *[]string) *section {
	var letters []byte
	ends := make([]int, len(*texts))
	for i, text := range *texts {
		letters = append(letters, text...)
		ends[i] = len(letters)
	}
	s.columns = append(s.columns, list(name, &letters), list(name+".end", &ends))
	s.afterRead = append(s.afterRead, func() bool {
		all, start := string(letters), 0
		*texts = slices.Grow(*texts, len(ends))
		for _, end := range ends {
			if end < start || end > len(all) {
				return false
			}
			*texts, start = append(*texts, all[start:end]), end
		}
		return start == len(all)
	})
	return s
}

func problemSection(p *Problem) *section {
	return newSection(tagProblem,
		single("unknowns", &p.Unknowns),
		list("numbers", &p.Numbers),
		single("fromzero", &p.FromZero),
		single("negated", &p.Negated),
		list("flipped", &p.Flipped),
		list("shortfall", &p.Shortfall),
		list("remainder", &p.Remainder),
		list("skew", &p.Skew),
		single("repaired", &p.Repaired),
		single("singular", &p.Singular),
		list("component", &p.Component),
		single("read.graph", &p.Reading.Graph),
		single("read.lengths", &p.Reading.Resistances),
		single("read.ground", &p.Reading.Ground),
	).withTexts("labels", &p.Labels).
		withText("read.from", &p.Reading.From).
		withText("read.columns", &p.Reading.Columns).
		withText("read.mirrors", &p.Reading.Mirrors).
		withText("read.laplacian", &p.Reading.Laplacian)
}

func scalingSection(s *Scaling) *section {
	return newSection(tagScaling, list("rows", &s.Rows), list("columns", &s.Columns), list("known", &s.Known))
}

func boundarySection(b *Boundary) *section {
	values := slices.Concat(b.Values...)
	s := newSection(tagBoundary, append(graphSection(b.Edges).columns,
		list("vertex", &b.Vertex),
		list("shorts", &b.Shorts),
		list("fixed", &b.Fixed),
		list("values", &values),
	)...)
	s.graph = b.Edges
	s.afterRead = append(s.afterRead, func() bool {
		if len(b.Fixed) == 0 {
			return len(values) == 0
		}
		b.Values = slices.Collect(slices.Chunk(values, len(b.Fixed)))
		return true
	})
	return s
}

func graphSection(g *Graph) *section {
	to, weight := list("to", &g.To), list("weight", &g.Weight)
	if edges := g.Spool; edges != nil {
		to, weight = spooledColumn("to", edges.Room, &edges.To), spooledColumn("weight", edges.Room, &edges.Weight)
	}
	s := newSection(tagGraph, single("vertices", &g.N), single("ground", &g.Ground), list("start", &g.Start), to, weight)
	s.graph = g
	return s
}

func treeSection(t *Tree) *section { return newSection(tagTree, list("member", &t.Member)) }

// newStep returns an empty step of the kind that has the tag, or nil.
func newStep(tag string) Step {
	for _, step := range []Step{&Sparsification{}, &Elimination{}, &Contraction{}, &Renumbering{}, &Cover{}} {
		if step.section().tag == tag {
			return step
		}
	}
	return nil
}

func (s *Sparsification) section() *section {
	return newSection(tagSparsification, single("lower", &s.Lower), single("upper", &s.Upper), single("kappa", &s.Kappa))
}

func (e *Elimination) section() *section {
	return newSection(tagElimination,
		list("order", &e.Order),
		list("pivot", &e.Pivot),
		list("start", &e.Start),
		list("to", &e.To),
		list("share", &e.Share),
		single("sampled", &e.Sampled),
	)
}

func (c *Contraction) section() *section {
	return newSection(tagContraction, list("group", &c.Group), list("flipped", &c.Flipped))
}

func (r *Renumbering) section() *section { return newSection(tagRenumbering, list("order", &r.Order)) }

func (c *Cover) section() *section { return newSection(tagCover, list("swapped", &c.Swapped)) }

func planSection(p *Plan) *section {
	n := len(p.Levels)
	steps, chebyshev, lower, upper := make([]int, n), make([]bool, n), make([]float64, n), make([]float64, n)
	for i, it := range p.Levels {
		steps[i], chebyshev[i], lower[i], upper[i] = it.Steps, it.Chebyshev, it.Lower, it.Upper
	}
	s := newSection(tagPlan, list("steps", &steps), list("chebyshev", &chebyshev), list("lower", &lower), list("upper", &upper))
	s.afterRead = append(s.afterRead, func() bool {
		if n := len(steps); len(chebyshev) != n || len(lower) != n || len(upper) != n {
			return false
		}
		for i := range steps {
			p.Levels = append(p.Levels, Iteration{Steps: steps[i], Chebyshev: chebyshev[i], Lower: lower[i], Upper: upper[i]})
		}
		return true
	})
	return s.withText("method", &p.Method)
}

func provenanceSection(p *Provenance) *section {
	return newSection(tagProvenance, single("seed", &p.Seed)).
		withText("command", &p.Command).
		withText("version", &p.Version).
		withTexts("flags", &p.Flags)
}
