package inspect

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// A Summary is what lapinfo prints, in the form that --json gives it.
type Summary struct {
	Unknowns   int       `json:"n"`
	Edges      int       `json:"edges"`
	Components int       `json:"components"`
	Singular   int       `json:"singular_components"`
	Labelled   bool      `json:"labelled"`
	Dominant   bool      `json:"dominant"`
	Negated    bool      `json:"negated"`
	Scaled     bool      `json:"scaled"`
	Flipped    int       `json:"flipped"`
	Fixed      int       `json:"fixed"`
	Shorts     int       `json:"shorts"`
	Levels     []level   `json:"levels"`
	Finished   bool      `json:"finished"`
	Method     *string   `json:"method"`
	Good       bool      `json:"good"`
	WhyNot     *string   `json:"why_not_good"`
	Provenance []command `json:"provenance"`
	Checked    bool      `json:"checked"`
}

type level struct {
	Level      int      `json:"level"`
	Vertices   int      `json:"vertices"`
	Edges      int      `json:"edges"`
	Components int      `json:"components"`
	Ground     bool     `json:"ground"`
	Crossed    bool     `json:"crossed"`
	MinWeight  *float64 `json:"min_weight"`
	MaxWeight  *float64 `json:"max_weight"`
	Tree       bool     `json:"tree"`
	Stretch    *float64 `json:"average_stretch"`
	Step       *string  `json:"step"`
	Sampled    bool     `json:"sampled"`
	Entries    *int     `json:"factor_entries"`
	Kappa      *float64 `json:"kappa"`
	Steps      *int     `json:"steps"`
	Iteration  *string  `json:"iteration"`
	Lower      *float64 `json:"lambda_min"`
	Upper      *float64 `json:"lambda_max"`
}

type command struct {
	Command string   `json:"command"`
	Flags   []string `json:"flags"`
	Seed    uint64   `json:"seed"`
	Version string   `json:"version"`
	Level   int      `json:"level"`
}

// orNull returns nil for the zero value.
func orNull[T comparable](v T) *T {
	if v == *new(T) {
		return nil
	}
	return &v
}

// finiteOrNull is orNull for a number that may have overflowed, which JSON cannot hold.
func finiteOrNull(x float64) *float64 {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil
	}
	return orNull(x)
}

// Summarize describes c.
func Summarize(on *host.Host, c *format.Chain) *Summary {
	p := c.Problem
	s := &Summary{
		Unknowns: p.Unknowns, Singular: p.Singular, Labelled: p.Labels != nil || p.Numbers != nil,
		Dominant: p.Shortfall == nil, Negated: p.Negated, Scaled: p.Scaling != nil, Provenance: []command{},
	}
	for _, flipped := range p.Flipped {
		if flipped {
			s.Flipped++
		}
	}
	if p.Boundary != nil {
		s.Fixed, s.Shorts = len(p.Boundary.Fixed), len(p.Boundary.Shorts)/2
	}
	for i := range c.Levels {
		s.Levels = append(s.Levels, summarizeLevel(on, c, i))
	}
	s.Edges, s.Components = s.Levels[0].Edges, s.Levels[0].Components
	if s.Finished = c.Plan != nil; s.Finished {
		s.Method = &c.Plan.Method
	}
	good, reason := policy.Goodness(c)
	s.Good, s.WhyNot = good, orNull(reason)
	for _, h := range c.History {
		s.Provenance = append(s.Provenance, command{h.Command, append([]string{}, h.Flags...), h.Seed, h.Version, h.Level})
	}
	return s
}

func summarizeLevel(on *host.Host, c *format.Chain, i int) level {
	g, t := c.Levels[i].Graph, c.Levels[i].Tree
	weights := graph.Survey(on, g)
	l := level{
		Level: i, Vertices: g.N, Edges: g.Edges(), Ground: g.Ground, Crossed: weights.Signed,
		MinWeight: finiteOrNull(weights.Least), MaxWeight: finiteOrNull(weights.Most), Tree: t != nil,
	}
	_, l.Components = freeComponents(on, g)
	if t != nil && g.Spool == nil {
		l.Stretch = finiteOrNull(tree.Average(on, tree.Stretches(on, g, t)))
	}
	kind := steps.Of(c.Levels[i].Step)
	if l.Step = orNull(kind.Name); kind.Claim != nil {
		l.Kappa = orNull(kind.Claim.Kappa)
	}
	if kind.Factor != nil {
		l.Sampled, l.Entries = kind.Factor.Sampled, new(len(kind.Factor.To))
	}
	if c.Plan != nil {
		l.addPlan(c.Plan.Levels[i])
	}
	return l
}

func (l *level) addPlan(it format.Iteration) {
	l.Lower, l.Upper = orNull(it.Lower), orNull(it.Upper)
	if it.Chebyshev {
		l.Iteration = new("chebyshev")
	} else if it.Steps > 1 || l.Level == 0 {
		l.Iteration = new("cg")
	}
	if l.Level > 0 { // The outer iteration takes as many steps as the accuracy needs.
		l.Steps = new(max(1, it.Steps))
	}
}

// freeComponents numbers the components that g has without its ground.
func freeComponents(on *host.Host, g *graph.Graph) (component []int32, count int) {
	sets := graph.NewSets(on, g.Free())
	graph.EachEdge(on, g, func(u, v int, _ float64) {
		if v < len(sets) {
			sets.Join(int32(u), int32(v))
		}
	})
	return sets.Number()
}
