package coarsen

import "github.com/sddkit/sddkit/internal/base/graph"

// A diffuse vertex has many edges of like weight, so no pair that it is in has a good quality. This file
// puts such vertices in larger aggregates: a neighbourhood where the graph is dense, and a ball where it is an expander.

// single returns v's index in the block, and whether v is in the block and still a group of one.
func (b *block[T]) single(v int32) (int32, bool) {
	i := v - int32(b.lo)
	return i, uint(i) < uint(len(b.leader)) && b.leader[i] == i && b.members[i].next == none
}

// takeNeighbourhood merges root with those of its ungrouped neighbours that are well tied
// to the others. That suits dense parts of a graph, where no single edge holds a pair together.
// The group is then large enough: it seeks no partner in the passes of matching, though others may join it.
func (b *block[T]) takeNeighbourhood(root int32) {
	if _, ok := b.single(root + int32(b.lo)); !ok {
		return
	}
	// While this runs, link holds the sign of each candidate.
	b.linked = b.linked[:0]
	b.link[root] = 1
	var within T
	for _, a := range b.arcs.Row(int(root)) {
		i, single := b.single(a.To)
		if single && b.isStrong(root, i, a.W, neighbourhoodWeakness) {
			b.linked = append(b.linked, i)
			b.link[i] = sign(a.W)
			within += abs(a.W)
		}
	}
	mostlyWithin := 2*within > b.members[root].volume
	if mostlyWithin {
		b.takeCohesive(root)
	}
	for _, i := range b.linked {
		b.link[i] = 0
	}
	b.link[root] = 0
}

// attracts reports whether an edge of weight w draws its ends into one aggregate. A negative one does only if it is crossed.
func (b *block[T]) attracts(w T) bool { return w > 0 || b.flipped != nil }

func sign[T graph.Real](w T) T {
	if w < 0 {
		return -1
	}
	return 1
}

// takeCohesive merges into root each candidate in linked that has enough of its volume in edges to root and the other candidates.
// It gives up early if most candidates fail, as they all do in an expander, and marks root as expanding.
func (b *block[T]) takeCohesive(root int32) {
	lead := patience
	for _, i := range b.linked {
		if b.isCohesive(i) {
			b.merge(root, i, b.link[i] < 0, passes)
			lead++
			continue
		}
		lead--
		if lead == 0 {
			b.members[root].expanding = true
			return
		}
	}
}

// isCohesive tests one candidate. A hub is a candidate of most of its neighbours, so it
// is ruled out without a look at its row if it has too many edges for so few candidates.
func (b *block[T]) isCohesive(i int32) bool {
	needed := cohesion * b.members[i].volume
	if T(len(b.linked))*b.members[i].heaviest < needed {
		return false
	}
	var within T
	for _, a := range b.arcs.Row(int(i)) {
		j := int(a.To) - b.lo
		if uint(j) < uint(len(b.leader)) {
			within += a.W * b.link[j]
		}
	}
	return within*b.link[i] >= needed
}

// takeBall grows a group from root, breadth first through expanding vertices, for as long as much
// of its volume leaves it. A smoother needs no help inside such a group, however large it is.
func (b *block[T]) takeBall(root int32) {
	if _, ok := b.single(root + int32(b.lo)); !ok || !b.members[root].expanding {
		return
	}
	// While this runs, link holds the sign of each vertex in the queue.
	b.linked = append(b.linked[:0], root)
	b.link[root] = 1
	var inside T
	for next := 0; next < len(b.linked); next++ {
		enoughLeaves := 2*inside < (1-leastLeaving)*b.members[root].volume
		if !enoughLeaves {
			break
		}
		i := b.linked[next]
		for _, a := range b.arcs.Row(int(i)) {
			j, single := b.single(a.To)
			if uint(j) < uint(len(b.leader)) && b.leader[j] == root {
				inside += abs(a.W)
			} else if single && b.members[j].expanding && b.link[j] == 0 && b.isStrong(i, j, a.W, ballWeakness) {
				b.linked = append(b.linked, j)
				b.link[j] = sign(a.W) * b.link[i]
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

// isStrong reports whether an edge of weight w attracts i and j, and is at most so many times lighter than the average edge at either.
func (b *block[T]) isStrong(i, j int32, w, times T) bool {
	return b.attracts(w) && times*abs(w) >= max(b.average(i), b.average(j))
}

// average returns the volume of i's group for each of i's own edges. For a group of one, that is their mean weight.
func (b *block[T]) average(i int32) T { return b.members[i].volume / T(b.arcs.Degree(int(i))) }
