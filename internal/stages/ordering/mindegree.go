package ordering

import (
	"context"
	"errors"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// ErrFill says that an order was given up, since its factor had outgrown the limit.
var ErrFill = errors.New("an exact factor would not fit")

// A Limit reports whether a factor is too dear, given lower bounds on its entries and on its multiplications.
type Limit func(entries, products float64) bool

// isPassedWith adds a clique to what has been counted.
func (l Limit) isPassedWith(entries, products, clique float64) bool {
	return l(entries+clique*(clique-1)/2, products+clique*clique*clique/6)
}

// A Tree is an order, with the shape of its factor if that is known. Parent and Below go by position, and are nil otherwise.
type Tree struct {
	Order []int32
	// Parent is a later position whose column, with its diagonal, has all of this one's rows. It is len(Order) for a root.
	Parent []int32
	// Below is the weight of the rows in the vertex's last column.
	Below []int32
}

// MinimumDegree orders p's vertices. It gives up as soon as the factor must pass a limit.
// The shape comes with the order unless there are hubs, which it does not look at.
func MinimumDegree(ctx context.Context, on *host.Host, p *Pattern, limit Limit) (Tree, error) {
	q := &quotient{on: on}
	order, err := q.order(ctx, p, p.Len(), limit)
	if err != nil || len(q.done) < len(order) {
		return Tree{Order: order}, err
	}
	return q.tree(p), nil
}

// tree returns the assembly tree, in which each element's parent is the one that absorbed it.
// The vertices that went with a pivot follow it in a chain.
func (q *quotient) tree(p *Pattern) Tree {
	n := int32(len(q.done))
	t := Tree{Order: q.done, Parent: memory.Raw[int32](q.on, int(n)), Below: memory.Raw[int32](q.on, int(n))}
	end := n
	for _, s := range slices.Backward(q.steps) {
		parent, below := q.nodes[q.done[s.first]].next, s.clique
		for k := end - 1; k >= s.first; k-- {
			t.Parent[k] = parent
			t.Below[k] = below
			parent = k
			below += p.Weight[q.done[k]]
		}
		end = s.first
	}
	return t
}

// A step is the elimination of one pivot: where it is in the order, and the weight of the clique that it left.
type step struct{ first, clique int32 }
