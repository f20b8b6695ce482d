package format

// A Chain is everything in a stream: a user's system, and ever smaller graphs
// that precondition it.
type Chain struct {
	Problem *Problem
	// Levels is never empty, and starts with the problem's own graph.
	Levels []Level
	// Plan is nil until the chain is finished.
	Plan *Plan
	// History lists the commands that made the chain, oldest first.
	History []Provenance
}

// A Level is one graph of a chain.
type Level struct {
	Graph *Graph
	// Tree is nil unless a stage has chosen a spanning forest.
	Tree *Tree
	// Step leads to the next level. The last level has none.
	Step Step
}

// Last returns the level that a stage works on.
func (c *Chain) Last() *Level { return &c.Levels[len(c.Levels)-1] }

// Append adds a level, and leaves the chain unfinished.
func (c *Chain) Append(step Step, next *Graph) {
	c.Last().Step = step
	c.Levels = append(c.Levels, Level{Graph: next})
	c.Plan = nil
}

// A Plan finishes a chain. Its numbers are hints, which a solver may recompute.
type Plan struct {
	// Method names the policy that chose the levels.
	Method string
	// Levels has one entry for each level of the chain.
	Levels []Iteration
}

// An Iteration says how one graph is solved on behalf of the level above it.
type Iteration struct {
	// Steps is the number of times that the graph's preconditioner is applied.
	Steps int
	// Chebyshev says that the steps are Chebyshev's, not conjugate gradients'.
	Chebyshev bool
	// Lower and Upper bound the preconditioned spectrum. Zero leaves them to be measured.
	Lower, Upper float64
}
