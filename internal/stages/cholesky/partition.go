package cholesky

// A partition cuts the tree of supernodes into a trunk, and some parts made of whole subtrees, which threads can take independently.
type partition struct {
	// of has each supernode's part, and members each part's supernodes in order.
	of      []int32
	members [][]int32
}

// trunk is the part that has the supernodes with much work below them.
const trunk = 0

// partition gives no part but the trunk more than its share of the work, or than leastPartTime.
func (p *Plan) partition(shares int, work func(*supernode) float64) partition {
	below := make([]float64, len(p.nodes))
	total := 0.0
	for s := range p.nodes {
		own := work(&p.nodes[s])
		below[s] += own
		total += own
		if parent := p.nodes[s].parent; parent != none {
			below[parent] += below[s]
		}
	}
	limit := max(leastPartTime, total/float64(shares))
	of := make([]int32, len(p.nodes))
	sizes := []int{trunk: 0}
	room := 0.0
	for s := len(p.nodes) - 1; s >= 0; s-- {
		switch parent := p.nodes[s].parent; {
		case below[s] > limit:
			of[s] = trunk
		case parent != none && of[parent] != trunk:
			of[s] = of[parent]
		default:
			if below[s] > room {
				sizes = append(sizes, 0)
				room = limit
			}
			of[s] = int32(len(sizes) - 1)
			room -= below[s]
		}
		sizes[of[s]]++
	}
	members := make([][]int32, len(sizes))
	for part, size := range sizes {
		members[part] = make([]int32, 0, size)
	}
	for s, part := range of {
		members[part] = append(members[part], int32(s))
	}
	return partition{of, members}
}

// parts counts those besides the trunk.
func (p partition) parts() int { return len(p.members) - 1 }
