package format

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Validate checks what the types of this package promise: every length, index and
// permutation, that numbers are finite, that a tree spans, and that each step fits its
// two graphs. It does not redo a step's arithmetic. A reader makes the same checks.
func (c *Chain) Validate() error {
	if c.Problem == nil || len(c.Levels) == 0 || c.Last().Step != nil {
		return errors.New("a chain starts with a problem, and ends with a graph")
	}
	var k checker
	for i, level := range c.Levels {
		var err error
		if i == 0 {
			err = k.first(c.Problem, level.Graph)
		} else {
			k.leave(c.Levels[i-1].Step)
			err = k.next(c.Levels[i-1].Step, level.Graph)
		}
		if err == nil && level.Tree != nil {
			err = k.tree(level.Tree)
		}
		if err != nil {
			return err
		}
	}
	if c.Plan != nil {
		return k.plan(c.Plan)
	}
	return nil
}

// A checker validates the parts of a chain in their order.
type checker struct {
	// The last graph so far.
	level   int
	graph   *Graph
	crossed bool
	// Once a step leaves that graph, only its shape is kept, and its components if the step needs them.
	left  shape
	parts partition
}

// A shape is a graph's size.
type shape struct {
	N, Free, Edges int
	Ground         bool
}

func shapeOf(g *Graph) shape { return shape{g.N, g.Free(), g.Edges(), g.Ground} }

func (k *checker) place(part string, err error) error {
	if err != nil {
		return fmt.Errorf("level %d's %s: %w", k.level, part, err)
	}
	return nil
}

func (k *checker) enter(g *Graph) (err error) {
	k.graph = g
	k.crossed, err = checkGraph(g)
	return k.place("graph", err)
}

func (k *checker) first(p *Problem, g *Graph) error {
	if err := k.enter(g); err != nil {
		return err
	}
	return k.place("problem", p.check(connections(g), k.crossed))
}

func (k *checker) leave(step Step) {
	k.left, k.parts = shapeOf(k.graph), nil
	if _, sparsifies := step.(*Sparsification); sparsifies {
		k.parts, _ = partitionBy(connections(k.graph), nil)
	}
	k.graph = nil
}

func (k *checker) next(step Step, next *Graph) error {
	before := *k
	k.level++
	if err := k.enter(next); err != nil {
		return err
	}
	if step == nil {
		return before.place("step", errors.New("it is missing"))
	}
	if _, covers := step.(*Cover); covers && k.crossed {
		return k.place("graph", errors.New("a cover has a crossed edge"))
	}
	if err := step.check(before.left, shapeOf(next)); err != nil || before.parts == nil {
		return before.place("step", err)
	}
	parts, _ := partitionBy(connections(next), nil)
	return before.place("step", require(slices.Equal(parts, before.parts), "a sparsifier has other components than its graph"))
}

func (k *checker) tree(t *Tree) error {
	if k.crossed {
		return k.place("tree", errors.New("its graph has a crossed edge"))
	}
	return k.place("tree", t.check(k.graph))
}

func (k *checker) plan(p *Plan) error {
	if len(p.Levels) != k.level+1 {
		return fmt.Errorf("the plan is for %d levels, not %d", len(p.Levels), k.level+1)
	}
	for i, it := range p.Levels {
		if it.Steps < 0 || it.Steps > math.MaxInt32 || !areBounds(it.Lower, it.Upper) {
			return fmt.Errorf("the plan for level %d has %d steps and the bounds %g and %g", i, it.Steps, it.Lower, it.Upper)
		}
	}
	return nil
}

// areBounds reports whether the two are in order, where zero is no bound.
func areBounds(lower, upper float64) bool {
	return isMagnitude(lower) && isMagnitude(upper) && (lower <= upper || upper == 0)
}

func isMagnitude(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

// require returns the complaint unless ok.
func require(ok bool, complaint string) error {
	if ok {
		return nil
	}
	return errors.New(complaint)
}

// isNilOr reports whether s is nil or has n elements.
func isNilOr[T any](s []T, n int) bool { return s == nil || len(s) == n }
