package policy

import "github.com/sddkit/sddkit/internal/base/steps"

// The auto policy picks, for each level, whichever move the graph's signs say will pay: aggregation multigrid where
// it can, a smoother alone where that suffices, and otherwise sampled elimination. This file has the rule. It sees no
// graph, so it serves one machine (auto.go) and many ranks alike.

// A Move is a way from one level to the next.
type Move int

// The moves.
const (
	// End makes the level the last. It is solved directly if it is small, and otherwise only smoothed.
	End Move = iota
	// Prune eliminates, exactly, the vertices with at most two neighbours, which leave no more edges than they take.
	Prune
	// Renumber puts neighbours near each other.
	Renumber
	// AggregateByWeight joins vertices along their heaviest edges. It is cheap.
	AggregateByWeight
	// AggregateByDistance joins those on which relaxed test vectors agree: their algebraic distance is small.
	AggregateByDistance
	// Sample eliminates vertices, and replaces the cliques that they leave by random trees. It is dear, and suits any graph.
	Sample
	// Restrict keeps only the hard rows. The others are so dominant that a smoother solves them.
	Restrict
	// Factor eliminates every vertex, exactly, and with any deficit.
	Factor
)

// Signs are what the rule can ask of a level. Some are dear, so it asks only when it has to. Across ranks, all are collective.
type Signs interface {
	// Size counts any ground among the vertices.
	Size() (vertices, edges int)
	// HasDeficit reports whether the level's diagonal falls short of its graph's.
	HasDeficit() bool
	// LowDegreeShare is that of the vertices with at most two neighbours. It may be zero for one that is far below a quarter.
	LowDegreeShare() float64
	// IsScattered reports whether most neighbours are far apart in the numbering, and FarShare estimates how many are.
	IsScattered() bool
	FarShare() float64
	// HasBetterOrder reports whether a breadth-first order would bring them near.
	HasBetterOrder() bool
	// IsExpanding reports whether sampled balls are as well connected to the rest as is wanted.
	IsExpanding(want Expansion) bool
	// IsGroundedBy reports whether every vertex has at least a share of its weight in an edge to the ground.
	IsGroundedBy(share float64) bool
	// IsMostlyEasy reports whether the matrix is far from dominant, and yet most of its rows are strongly dominant.
	IsMostlyEasy() bool
	// HasCheapFactor reports whether it is far from dominant, or is the hard rows of such a matrix,
	// and its complete factor costs less than the iterations that are to be expected.
	HasCheapFactor(isRestricted bool) bool
}

// An Effort says how much the auto policy spends on a chain. A solve that converges too slowly goes on to the next.
type Effort int

const (
	// Quick trusts a few cheap signs, and aggregates by the weights wherever that thins the graph.
	Quick Effort = iota
	// Measured aggregates every level by algebraic distance.
	Measured
	// Strongest starts with sampled elimination.
	Strongest
)

// A Chooser applies the rule to one chain's levels, from the first down.
type Chooser struct {
	Effort Effort
	// Signed says that the system has negative edges.
	Signed bool
	// Iterating says that an inexact step lies above the level in hand, and Renumbered that no better order is to be had.
	Iterating, Renumbered bool
	// MustSample says that nothing else is left for the level in hand.
	MustSample bool

	// restricted says that the level in hand has the hard rows of the one above.
	restricted bool
	cycle      kCycle
}

// Choose returns a level's move.
func (c *Chooser) Choose(l Signs) Move {
	vertices, edges := l.Size()
	isSmall := vertices <= DirectSize || edges == 0
	maySmooth := c.Effort == Quick && !c.Iterating
	triesSmoother := maySmooth && !c.Renumbered
	mayRenumber := !c.Iterating && !c.Renumbered
	isRestricted := c.restricted
	c.restricted = false
	switch {
	case c.MustSample:
		c.MustSample = false
		return Sample
	case isSmall && (!c.Iterating || edges <= directEdges):
		return End
	case isSmall && !isRestricted:
		return c.aggregation(l, isSmall)
	case maySmooth && l.IsMostlyEasy():
		c.restricted = true
		return Restrict
	case (maySmooth || isRestricted) && l.HasCheapFactor(isRestricted):
		return Factor
	case triesSmoother && isNetwork(l) && suitsSmoother(l):
		return End
	case c.mayEliminate(l) && repaysPruning(l):
		return Prune
	case triesSmoother && !isNetwork(l) && suitsSmoother(l):
		return End
	case mayRenumber && vertices > CachedSize && l.IsScattered():
		if l.HasBetterOrder() {
			return Renumber
		}
		c.Renumbered = true
	}
	if maySmooth && l.IsGroundedBy(groundedShare) {
		return End
	}
	return c.aggregation(l, isSmall)
}

// mayEliminate rules out a stiffness matrix, whose deficit elimination would lose.
func (c *Chooser) mayEliminate(l Signs) bool { return !c.Signed || !l.HasDeficit() }

// repaysPruning reports whether the vertices of low degree are many, beside the others and beside the edges, all of which it must copy.
func repaysPruning(l Signs) bool {
	vertices, edges := l.Size()
	share := l.LowDegreeShare()
	return share > lowDegreeShare && prunedEdges*share*float64(vertices) > float64(edges)
}

// isNetwork reports whether a graph is scattered, and far from a tree. If a smoother suits it, pruning would cost more than the iterations that it saved.
func isNetwork(l Signs) bool {
	vertices, edges := l.Size()
	return float64(edges) >= networkEdges*float64(vertices) && l.IsScattered()
}

// suitsSmoother reports whether a smoother alone is worth a try. It is cheapest where neighbours are scattered, and levels dearest.
func suitsSmoother(l Signs) bool {
	if l.IsScattered() && !l.HasDeficit() {
		return l.IsExpanding(likely)
	}
	return l.IsExpanding(firm)
}

// aggregation goes by the weights unless the graph has no geometry. Pairs chosen by weight
// would then keep most of its edges, and cross its bottlenecks. The levels below inherit that.
func (c *Chooser) aggregation(l Signs, isSmall bool) Move {
	if c.Effort == Quick && (isSmall || !c.lacksGeometry(l)) {
		return AggregateByWeight
	}
	c.Effort = max(c.Effort, Measured)
	return AggregateByDistance
}

func (c *Chooser) lacksGeometry(l Signs) bool {
	vertices, _ := l.Size()
	isInBestOrder := c.Renumbered || c.Iterating
	if isInBestOrder && vertices > CachedSize && l.FarShare() > farShare {
		return true
	}
	return c.Iterating && l.IsExpanding(firm)
}

// Review takes the number of aggregates that a move has made of so many free vertices.
// It returns that move if they are few enough, and otherwise the one to make instead.
func Review(move Move, vertices, aggregates int) Move {
	switch {
	case float64(aggregates) <= aggregatedShare*float64(vertices):
		return move
	case move == AggregateByDistance:
		return AggregateByWeight
	}
	return Sample
}

// Pruned takes the number of vertices before and after that move.
func (c *Chooser) Pruned(before, after int) {
	c.MustSample = float64(after) > prunedShare*float64(before)
}

// Descend moves below a level of some size, vertices and edges together, whose step has
// the given fidelity. It returns the number of inner iterations on that level.
func (c *Chooser) Descend(fidelity steps.Fidelity, size int) int {
	c.Iterating = c.Iterating || fidelity != steps.Exact
	if fidelity != steps.Rough {
		return 1
	}
	return c.cycle.iterations(size)
}

// Smoothing returns the number of inner iterations on a last level of some size that has only a smoother.
func (c *Chooser) Smoothing(size int) int { return c.cycle.smoothing(size) }
