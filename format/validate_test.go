package format

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func stepOf[S Step](c *Chain) (step S) {
	for _, level := range c.Levels {
		if step, ok := level.Step.(S); ok {
			return step
		}
	}
	return step
}

func TestEachBrokenInvariantIsRefused(t *testing.T) {
	first := func(c *Chain) *Graph { return c.Levels[0].Graph }
	boundary := func(c *Chain) *Boundary { return c.Problem.Boundary }
	elimination := stepOf[*Elimination]
	for complaint, faults := range map[string][]func(c *Chain){
		"number of vertices is out of range": {
			func(c *Chain) { first(c).N = -1 },
			func(c *Chain) { first(c).N = MaxVertices + 1 },
			func(c *Chain) { *first(c) = *graphOf(0, true) },
		},
		"rows do not divide": {
			func(c *Chain) { first(c).N++ },
			func(c *Chain) { first(c).Start[0] = 1 },
			func(c *Chain) { first(c).Start[2] = 2 },
			func(c *Chain) { first(c).Start[1], first(c).Start[2] = math.MaxInt64, math.MinInt64 },
			func(c *Chain) { first(c).Start[6]++ },
			func(c *Chain) { first(c).Weight = first(c).Weight[1:] },
			func(c *Chain) { boundary(c).Edges.Start = nil },
			func(c *Chain) { elimination(c).Start = nil },
			func(c *Chain) { elimination(c).Start[1] = 3 },
			func(c *Chain) { elimination(c).Share = nil },
		},
		"out of range or out of order": {
			func(c *Chain) { first(c).To[0] = 0 },
			func(c *Chain) { first(c).To[0] = 2 },
			func(c *Chain) { first(c).To[2] = 6 },
			func(c *Chain) { first(c).To[3] = -1 },
			func(c *Chain) { first(c).To[4] = 3 },
		},
		"zero or not finite": {
			func(c *Chain) { first(c).Weight[0] = 0 },
			func(c *Chain) { first(c).Weight[1] = math.Copysign(0, -1) },
			func(c *Chain) { first(c).Weight[3] = math.Inf(-1) },
			func(c *Chain) { first(c).Weight[4] = math.NaN() },
		},
		"ground is crossed":          {func(c *Chain) { first(c).Weight[2] = -3 }},
		"not the graph's free":       {func(c *Chain) { c.Problem.Boundary = nil }},
		"one label each":             {func(c *Chain) { c.Problem.Labels = c.Problem.Labels[1:] }, func(c *Chain) { c.Problem.Numbers = []int64{1, 2, 3, 4, 5, 6, 7} }},
		"repeated or out of order":   {func(c *Chain) { c.Problem.Labels[6] = "a" }, func(c *Chain) { c.Problem.Labels, c.Problem.Numbers = nil, []int64{1, 2, 3, 3, 5, 6, 7} }},
		"signs, shortfalls or":       {func(c *Chain) { c.Problem.Flipped = []bool{true} }, func(c *Chain) { c.Problem.Shortfall = []float64{1} }, func(c *Chain) { c.Problem.Component = []int32{0} }},
		"shortfall is negative":      {func(c *Chain) { c.Problem.Shortfall[1] = -1 }, func(c *Chain) { c.Problem.Shortfall[1] = math.NaN() }},
		"another number of unknowns": {func(c *Chain) { boundary(c).Edges.Ground = false }, func(c *Chain) { boundary(c).Vertex = nil }},
		"singular components": {
			func(c *Chain) { c.Problem.Singular = -1 },
			func(c *Chain) { c.Problem.Singular = 2 },
			func(c *Chain) { c.Problem.Singular = 0 },
			func(c *Chain) { c.Problem.Component = nil },
			func(c *Chain) { c.Problem.Component[4] = -1 },
			func(c *Chain) { c.Problem.Component = make([]int32, 5) },
			func(c *Chain) { c.Problem.Shortfall[3] = 1 },
			func(c *Chain) { first(c).Weight[4] = -1 },
		},
		"in their order": {
			func(c *Chain) { boundary(c).Vertex[0] = 1 },
			func(c *Chain) { boundary(c).Vertex[2] = -2 },
			func(c *Chain) { boundary(c).Vertex[6] = 3 },
		},
		"ends of a short": {
			func(c *Chain) { boundary(c).Shorts = []int32{1} },
			func(c *Chain) { boundary(c).Shorts[1] = 8 },
			func(c *Chain) { boundary(c).Shorts[1] = 7 },
		},
		"not held":         {func(c *Chain) { boundary(c).Fixed[0] = 7 }, func(c *Chain) { boundary(c).Fixed[0] = 0 }},
		"one finite value": {func(c *Chain) { boundary(c).Values = nil }, func(c *Chain) { boundary(c).Values[1][0] = math.Inf(1) }},
		"number of edges":  {func(c *Chain) { c.Levels[2].Tree.Member = nil }},
		"does not span":    {func(c *Chain) { c.Levels[2].Tree.Member[1] = false }},
		"has a cycle": {func(c *Chain) {
			c.Levels[2].Graph = graphOf(5, true, edge{0, 1, 1}, edge{0, 4, 1}, edge{1, 4, 1}, edge{2, 3, 1})
		}},
		"has a crossed":     {func(c *Chain) { c.Levels[1].Tree = &Tree{Member: []bool{true, true}} }, func(c *Chain) { c.Levels[2].Graph.Weight[0] = -1 }},
		"other vertices":    {func(c *Chain) { c.Levels[3].Graph.Ground = false }},
		"other components":  {func(c *Chain) { c.Levels[3].Graph = graphOf(5, true) }},
		"bounds":            {func(c *Chain) { stepOf[*Sparsification](c).Lower = 7 }, func(c *Chain) { c.Plan.Levels[0].Upper = math.NaN() }, func(c *Chain) { c.Plan.Levels[1].Steps = -1 }},
		"does not leave":    {func(c *Chain) { elimination(c).Pivot = nil }},
		"no permutation":    {func(c *Chain) { elimination(c).Order[0] = 1 }, func(c *Chain) { elimination(c).Order[0] = 4 }, func(c *Chain) { stepOf[*Renumbering](c).Order = nil }},
		"a pivot":           {func(c *Chain) { elimination(c).Pivot[0] = -1 }, func(c *Chain) { elimination(c).Share[1] = math.Inf(-1) }},
		"neighbour out of":  {func(c *Chain) { elimination(c).To[1] = 1 }, func(c *Chain) { elimination(c).To[0] = 4 }},
		"contraction is":    {func(c *Chain) { stepOf[*Contraction](c).Group = nil }, func(c *Chain) { stepOf[*Contraction](c).Flipped = []bool{true} }},
		"groups":            {func(c *Chain) { stepOf[*Contraction](c).Group[0] = 3 }, func(c *Chain) { stepOf[*Contraction](c).Group[0] = -1 }},
		"changes the":       {func(c *Chain) { c.Levels[4].Graph = graphOf(5, true) }},
		"twice":             {func(c *Chain) { c.Levels[2].Graph = graphOf(5, true) }},
		"swaps":             {func(c *Chain) { stepOf[*Cover](c).Swapped = []bool{true} }},
		"the plan is for 5": {func(c *Chain) { c.Plan.Levels = c.Plan.Levels[1:] }},
	} {
		for i, fault := range faults {
			c := everyField()
			fault(c)
			if err := c.Validate(); err == nil || !strings.Contains(err.Error(), complaint) {
				t.Errorf("fault %d of %q: Validate says %v", i, complaint, err)
			}
			if _, err := Read(asPipe(bytesOf(t, c, Stored))); !errors.Is(err, ErrCorrupt) || !strings.Contains(err.Error(), complaint) {
				t.Errorf("fault %d of %q: Read says %v", i, complaint, err)
			}
		}
	}
}

func TestMissingPartsAreRefused(t *testing.T) {
	for i, fault := range []func(c *Chain){
		func(c *Chain) { c.Problem = nil },
		func(c *Chain) { c.Levels = nil },
		func(c *Chain) { c.Levels = c.Levels[:2] },
		func(c *Chain) { c.Levels[1].Step = nil },
		func(c *Chain) { c.Levels[1].Graph = nil },
	} {
		c := everyField()
		if fault(c); c.Validate() == nil {
			t.Errorf("fault %d is accepted", i)
		}
	}
}

// The check of rows counts where it could compare, so it is held to the definition.
func TestRowCheckMatchesItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	verdicts := map[bool]int{}
	for range 5000 {
		g := randomChain(5+random.IntN(40), 1+random.IntN(9), weightKinds["constant"]).Last().Graph
		for range min(g.Edges(), 1+random.IntN(2)) {
			g.To[random.IntN(g.Edges())] += int32(random.IntN(5) - 2)
		}
		want := true
		for u := range g.N {
			before := int32(u)
			for _, v := range g.To[g.Start[u]:g.Start[u+1]] {
				want, before = want && before < v && int(v) < g.N, v
			}
		}
		if _, err := checkGraph(g); (err == nil) != want {
			t.Fatalf("%+v: %v", g, err)
		}
		verdicts[want]++
	}
	if verdicts[true] < 500 || verdicts[false] < 500 {
		t.Errorf("the cases are one-sided: %v", verdicts)
	}
}
