package cholesky

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// eliminationTree returns each position's parent, or len(order) for a root. It is Liu's algorithm.
func eliminationTree(on *host.Host, arcs *graph.Rows[float32], order []int32) []int32 {
	n, position := int32(len(order)), graph.Inverse(on, order)
	parent, ancestor := memory.Raw[int32](on, len(order)), memory.Raw[int32](on, len(order))
	for k := range n {
		parent[k], ancestor[k] = n, n
		for _, a := range arcs.Row(int(order[k])) {
			for i := position[a.To]; i < k; {
				next := ancestor[i]
				if ancestor[i] = k; next == n {
					parent[i] = k
				}
				i = next
			}
		}
	}
	return parent
}

// postordered returns an order with the same fill in which each subtree is consecutive, and siblings keep their order.
func postordered(on *host.Host, order, parent []int32) []int32 {
	n := len(order)
	// A position's entry is first its number of descendants, and then where those not yet placed end.
	end := memory.Make[int32](on, n+1)
	for k, p := range parent {
		end[p] += end[k] + 1
	}
	post := memory.Raw[int32](on, n)
	for k := n - 1; k >= 0; k-- {
		place := end[parent[k]] - 1
		end[parent[k]] = place - end[k]
		post[place], end[k] = order[k], place
	}
	return post
}
