package coarsen

import "github.com/sddkit/sddkit/internal/base/graph"

// single returns v's index in the block, and whether it is there and still a group of one.
func (b *block[T]) single(v int32) (int32, bool) {
	i := v - int32(b.lo)
	return i, uint(i) < uint(len(b.leader)) && b.leader[i] == i && b.members[i].next == none
}

// takeNeighbourhood merges root with those of its ungrouped neighbours that are well tied
// to the others. That suits dense parts of a graph, where no single edge holds a pair together.
// The group is then large enough, and only takes in stragglers.
func (b *block[T]) takeNeighbourhood(root int32) {
	if _, ok := b.single(root + int32(b.lo)); !ok {
		return
	}
	// While this runs, link holds the sign of each candidate.
	b.linked, b.link[root] = b.linked[:0], 1
	var within T
	for _, a := range b.arcs.Row(b.lo + int(root)) {
		if i, ok := b.single(a.To); ok && b.isFirm(root, i, a.W, 16) {
			b.linked, b.link[i] = append(b.linked, i), sign(a.W)
			within += abs(a.W)
		}
	}
	if 2*within > b.members[root].volume {
		b.takeCohesive(root)
	}
	for _, i := range b.linked {
		b.link[i] = 0
	}
	b.link[root] = 0
}

func (b *block[T]) attracts(w T) bool { return w > 0 || b.flipped != nil }

func sign[T graph.Real](w T) T {
	if w < 0 {
		return -1
	}
	return 1
}

// takeCohesive gives up early where most candidates fail, as they all do in an expander.
func (b *block[T]) takeCohesive(root int32) {
	const patience = 3
	lead := patience
	for _, i := range b.linked {
		var within T
		for _, a := range b.arcs.Row(b.lo + int(i)) {
			if j := int(a.To) - b.lo; uint(j) < uint(len(b.leader)) {
				within += a.W * b.link[j]
			}
		}
		if within*b.link[i] >= cohesion*b.members[i].volume {
			b.merge(root, i, b.link[i] < 0, passes)
			lead++
		} else if lead--; lead == 0 {
			b.members[root].expanding = true
			return
		}
	}
}

// takeBall grows a group from root, breadth first through expanding vertices, for as long as much
// of its volume leaves it. A smoother needs no help inside such a group, however large it is.
func (b *block[T]) takeBall(root int32) {
	const leastLeaving = 0.35
	if _, ok := b.single(root + int32(b.lo)); !ok || !b.members[root].expanding {
		return
	}
	// While this runs, link holds the sign of each vertex in the queue.
	b.linked, b.link[root] = append(b.linked[:0], root), 1
	var inside T
	for next := 0; next < len(b.linked) && 2*inside < (1-leastLeaving)*b.members[root].volume; next++ {
		i := b.linked[next]
		for _, a := range b.arcs.Row(b.lo + int(i)) {
			j, single := b.single(a.To)
			if uint(j) < uint(len(b.leader)) && b.leader[j] == root {
				inside += abs(a.W)
			} else if single && b.members[j].expanding && b.link[j] == 0 && b.isFirm(i, j, a.W, 4) {
				b.linked, b.link[j] = append(b.linked, j), sign(a.W)*b.link[i]
			}
		}
		if i != root {
			b.merge(root, i, b.link[i] < 0, passes)
		}
	}
	for _, i := range b.linked {
		b.link[i] = 0
	}
}

// isFirm reports whether an edge is at most some times lighter than the average at either end.
func (b *block[T]) isFirm(i, j int32, w, times T) bool {
	return b.attracts(w) && times*abs(w) >= max(b.average(i), b.average(j))
}

func (b *block[T]) average(i int32) T { return b.members[i].volume / T(b.arcs.Degree(b.lo+int(i))) }
