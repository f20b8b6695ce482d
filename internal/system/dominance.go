package system

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// shortfallShare returns the share of its diagonal by which a row falls short of dominance, or zero.
func (d *Draft) shortfallShare(row int) float64 {
	if e := at(d.excess, row); e < 0 {
		return -e / d.diagonal[row]
	}
	return 0
}

// checkDominance refuses a matrix that falls far short, unless the user expects that.
func (d *Draft) checkDominance() error {
	if !d.FallsShort() {
		return nil
	}
	worst, share := 0, 0.0
	for row := range d.rows() {
		if own := d.shortfallShare(row); own > share {
			worst, share = row, own
		}
	}
	most := d.Ranks.Max(share)
	if most <= mostShortfall || d.Compensate && !notFinite(most) {
		return nil
	}
	isAdjacency := !d.problem.Negated && !d.anywhere(d.hasNegativeEntry())
	var err error
	if share == most {
		err = d.errNotDominant(worst, isAdjacency)
	}
	return d.Ranks.Agree(err)
}

// hasNegativeEntry reports whether any entry off the diagonal was, before signs were flipped.
func (d *Draft) hasNegativeEntry() (found bool) {
	flipped := d.problem.Flipped
	eachEdge(d.graph, func(k, u, v int) {
		wasFlipped := flipped != nil && flipped[u] != flipped[v]
		found = found || positive(d.graph.Weight[k]) != wasFlipped
	})
	return found
}

func (d *Draft) errNotDominant(row int, isAdjacency bool) error {
	diagonal := d.diagonal[row]
	cause, remedy := "not diagonally dominant", "if it is positive definite, --compensate solves it, without a proof of accuracy"
	if diagonal == 0 {
		cause, remedy = "not diagonally dominant, and indefinite", "even --compensate needs a positive diagonal"
	}
	if d.indefinite != nil && d.indefinite[d.parts.Of[row]] {
		cause, remedy = "not diagonally dominant, and indefinite", "only definite and semidefinite systems can be solved"
	}
	if isAdjacency {
		remedy += "; if it is a graph's adjacency matrix, give --graph"
	}
	if s := d.problem.Scaling; s != nil && !isSignsAlone(s) {
		cause = "not symmetric with a positive diagonal, and when its rows are scaled to make it so, it is " + cause
	}
	return fmt.Errorf("the matrix is %s: in row %s, the worst, the diagonal's magnitude is %.7g and the others add up to %.7g; %s",
		cause, d.rowName(row), diagonal, diagonal-d.excess[row], remedy)
}

// checkEnergy refuses a component that is known to be indefinite, as one is whose constant vector has a negative energy.
func (d *Draft) checkEnergy(singular []bool) error {
	if !d.FallsShort() {
		return nil
	}
	energy := d.totalOver(func(row int) float64 { return d.excess[row] + at(d.remainder, row) })
	indefinite := make([]bool, len(energy))
	for c := range indefinite {
		hasNoEnergy := energy[c] <= 0 && !d.parts.Frustrated[c] && !singular[c]
		indefinite[c] = hasNoEnergy || d.indefinite != nil && d.indefinite[c]
	}
	if !d.anywhere(slices.Contains(indefinite, true)) {
		return nil
	}
	row, _ := d.firstRow(func(row int) bool { return indefinite[d.parts.Of[row]] && d.excess[row] < 0 })
	return fmt.Errorf("the matrix is indefinite: in the component of row %s the diagonal falls short by more than it exceeds, "+
		"and by more than rounding explains; check the diagonal, or if a Laplacian is meant, give --laplacian yes", row)
}

// FallsFarShort reports whether the rows of a chain's first graph fall short of dominance by more than a little, even on average.
// It takes far less time than Nearly does to refuse them.
func FallsFarShort(on *host.Host, c *format.Chain, ranks Partition) bool {
	magnitudes := func(x []float64) float64 {
		return ranks.Sum(parallel.Sum(on, len(x), func(lo, hi int) float64 { return floats.Norm(x[lo:hi], 1) }))
	}
	g, shortfall := c.Levels[0].Graph, c.Problem.Shortfall
	own := shortfall[:min(len(shortfall), g.Free()-ranks.Ghosts())]
	return magnitudes(own) > mostShortfall*2*magnitudes(g.Weight)
}
