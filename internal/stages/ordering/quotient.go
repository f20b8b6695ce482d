package ordering

import (
	"context"
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// This is the working of approximate minimum degree (Amestoy, Davis and Duff, 1996). The graph that elimination leaves is kept as
// a quotient graph: an eliminated vertex becomes an element, which stands for the clique of the variables
// that it lists. Variables with the same neighbours merge into one supervariable, and go together.
//
// A part of a dissected graph is ordered with its halo, the separators' vertices next to it. They count
// towards the degrees, and are never eliminated (Pellegrini, Roman and Amestoy, 2000).

// A node of the quotient graph is a variable, an element, or dead.
type node struct {
	// A variable lists its elements and then its variables. An element lists its variables.
	start          int
	size, elements int32
	// degree bounds the weight of a variable's neighbours. For an element it is the weight of its list.
	degree int32
	// next and previous link the variables of one degree. In the pivot's clique they are a hash chain and a hash.
	// An element's next is the position of the pivot that absorbed it, or the number of vertices until one has.
	next, previous int32
	// ring links the vertices of a supervariable in a circle.
	ring int32
}

// A quotient is a quotient graph. Its memory can serve one pattern after another.
type quotient struct {
	on    *host.Host
	nodes []node
	// weight counts the unknowns that a variable stands for. It is negated while
	// the variable is in the pivot's clique, and zero for any other node.
	weight []int32
	// outside is the stamp plus an element's weight outside the pivot's clique, or zero once it is absorbed.
	outside []int
	stamp   int
	lists   []int32
	// byDegree has the first variable of each degree, and none is below least.
	byDegree []int32
	least    int32
	// halo is the first vertex that is not to be eliminated.
	halo int32
	// Only the vertices before admitted can be chosen so far. The next are admitted once none has a degree up to sweptDegree.
	admitted, sweptDegree int32
	// left is the weight of all the variables.
	left  int32
	table []int32
	// done has the vertices that are eliminated, in turn.
	done  []int32
	steps []step
}

// order orders the vertices before the halo. The result is valid until the next call.
func (q *quotient) order(ctx context.Context, p *Pattern, halo int, limit Limit) ([]int32, error) {
	hubs := q.reset(p, halo)
	var entries, products float64
	for pivots := 0; len(q.done)+len(hubs) < halo; pivots++ {
		before := q.left
		clique := float64(q.eliminate(q.takeLeast()))
		columns := float64(before - q.left)
		entries += columns*clique + columns*(columns-1)/2
		products += columns * clique * (clique + columns) / 2
		if limit.isPassedWith(entries, products, clique) {
			return nil, ErrFill
		}
		if pivots%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return append(q.done, hubs...), nil
}

// reset starts on a pattern. It leaves out the hubs, whose long lists would be scanned at every step. They go last.
func (q *quotient) reset(p *Pattern, halo int) (hubs []int32) {
	n := p.Len()
	*q = quotient{
		on:       q.on,
		nodes:    memory.Resize(q.on, q.nodes, n),
		weight:   memory.Resize(q.on, q.weight, n),
		outside:  memory.Resize(q.on, q.outside, n),
		stamp:    2,
		lists:    memory.Resize(q.on, q.lists, len(p.To)+len(p.To)/2+2*n)[:0],
		byDegree: memory.Resize(q.on, q.byDegree, p.Unknowns()+1),
		halo:     int32(halo),
		table:    q.table,
		steps:    memory.Resize(q.on, q.steps, halo)[:0],
		done:     memory.Resize(q.on, q.done, halo)[:0],
	}
	for degree := range q.byDegree {
		q.byDegree[degree] = none
	}
	hubDegree := hubDegree(p.Len(), len(p.To))
	for v := range int32(n) {
		q.weight[v] = p.Weight[v]
		if p.degree(v) > hubDegree {
			q.weight[v] = 0
		}
		q.outside[v] = 1
		q.left += q.weight[v]
	}
	q.sweptDegree = none
	if len(p.To) <= sweptDegree*n {
		q.sweptDegree = min(q.left-1, sweptDegree)
	}
	for v := range int32(n) {
		switch {
		case q.weight[v] > 0:
			q.addVariable(v, p.Row(v))
		case v < q.halo:
			hubs = append(hubs, v)
		}
	}
	return hubs
}

func (q *quotient) addVariable(v int32, neighbours []int32) {
	start := len(q.lists)
	list := q.lists[start : start+len(neighbours)]
	var size, degree int32
	for _, u := range neighbours {
		if weight := q.weight[u]; weight > 0 {
			list[size] = u
			size++
			degree += weight
		}
	}
	q.lists = q.lists[:start+int(size)]
	q.nodes[v] = node{start: start, size: size, degree: degree, ring: v}
}

func (q *quotient) list(v *node) []int32 { return q.lists[v.start : v.start+int(v.size)] }

// link puts a variable among those of its degree, if it has been admitted.
func (q *quotient) link(i int32) {
	if i >= q.admitted {
		return
	}
	v := &q.nodes[i]
	v.next = q.byDegree[v.degree]
	v.previous = none
	if v.next != none {
		q.nodes[v.next].previous = i
	}
	q.byDegree[v.degree] = i
	q.least = min(q.least, v.degree)
}

func (q *quotient) unlink(i int32) {
	if i >= q.admitted {
		return
	}
	v := &q.nodes[i]
	if v.next != none {
		q.nodes[v.next].previous = v.previous
	}
	if v.previous != none {
		q.nodes[v.previous].next = v.next
	} else {
		q.byDegree[v.degree] = v.next
	}
}

func (q *quotient) takeLeast() int32 {
	for {
		switch pivot := q.byDegree[q.least]; {
		case q.least > q.sweptDegree && q.admitted < q.halo:
			q.admit()
		case pivot == none:
			q.least++
		default:
			q.unlink(pivot)
			return pivot
		}
	}
}

// admit links the next run of vertices.
func (q *quotient) admit() {
	first := q.admitted
	q.admitted = int32(min(int(q.halo), int(first)+sweptVertices))
	for v := first; v < q.admitted; v++ {
		if q.weight[v] > 0 {
			q.link(v)
		}
	}
}

// emit gives a supervariable's vertices their places in the order.
func (q *quotient) emit(first int32) {
	q.done = append(q.done, first)
	for v := q.nodes[first].ring; v != first; v = q.nodes[v].ring {
		q.done = append(q.done, v)
	}
	q.left -= max(q.weight[first], -q.weight[first])
	q.weight[first] = 0
}

// eliminate turns a variable into an element, and returns the weight of its clique.
func (q *quotient) eliminate(pivot int32) int32 {
	q.steps = append(q.steps, step{first: int32(len(q.done))})
	q.emit(pivot)
	p := &q.nodes[pivot]
	p.next = int32(len(q.nodes))
	q.gatherClique(p)
	clique := q.list(p)
	q.measureElements(clique)
	for _, i := range clique {
		hasOtherNeighbours := q.prune(&q.nodes[i], pivot)
		if !hasOtherNeighbours && i < q.halo { // Mass elimination: it can follow the pivot without fill.
			p.degree += q.weight[i]
			q.emit(i)
		}
	}
	q.stamp += len(q.byDegree)
	q.mergeTwins(clique)
	p.size = 0
	for _, i := range clique {
		weight := -q.weight[i]
		if weight == 0 {
			continue
		}
		q.weight[i] = weight
		v := &q.nodes[i]
		v.degree = int32(min(int(v.degree)+int(p.degree), int(q.left))) - weight
		q.link(i)
		clique[p.size] = i
		p.size++
	}
	q.lists = q.lists[:p.start+int(p.size)]
	q.steps[len(q.steps)-1].clique = p.degree
	return p.degree
}

// absorb ends an element whose variables are all in the pivot's clique.
func (q *quotient) absorb(element int32) {
	q.outside[element] = 0
	q.nodes[element].next = q.steps[len(q.steps)-1].first
}

// gatherClique gives the pivot a new list, of all its neighbours, and absorbs its elements.
func (q *quotient) gatherClique(p *node) {
	if room := len(q.lists) + len(q.nodes); room > cap(q.lists) {
		q.lists = append(memory.Raw[int32](q.on, 2*room)[:0], q.lists...)
	}
	own := q.list(p)
	start := len(q.lists)
	p.degree = 0
	for _, i := range own[:p.elements] {
		if q.outside[i] != 0 {
			p.degree += q.take(q.list(&q.nodes[i]))
			q.absorb(i)
		}
	}
	p.degree += q.take(own[p.elements:])
	p.start = start
	p.size = int32(len(q.lists) - start)
}

// take adds to the clique those of some variables that it lacks, and returns their weight.
func (q *quotient) take(variables []int32) (total int32) {
	for _, i := range variables {
		if weight := q.weight[i]; weight > 0 {
			q.unlink(i)
			q.weight[i] = -weight
			q.lists = append(q.lists, i)
			total += weight
		}
	}
	return total
}

// measureElements sets outside for each element that meets the clique.
func (q *quotient) measureElements(clique []int32) {
	outside, stamp := q.outside, q.stamp
	for _, i := range clique {
		v := &q.nodes[i]
		negatedWeight := int(q.weight[i])
		for _, e := range q.lists[v.start : v.start+int(v.elements)] {
			if outside[e] >= stamp {
				outside[e] += negatedWeight
			} else if outside[e] != 0 {
				outside[e] = stamp + int(q.nodes[e].degree) + negatedWeight
			}
		}
	}
}

// prune drops from a variable's list all that the pivot's clique covers, and adds the pivot. It sets
// the variable's hash, and its degree outside the clique. It reports whether there is anything outside.
func (q *quotient) prune(v *node, pivot int32) bool {
	list := q.list(v)
	outside, weights, stamp := q.outside, q.weight, q.stamp
	var size, degree int
	var hash int32
	for _, e := range list[:v.elements] {
		if outside[e] <= stamp {
			if outside[e] != 0 {
				q.absorb(e)
			}
			continue
		}
		list[size] = e
		size++
		degree += outside[e] - stamp
		hash += e
	}
	elements := size
	for _, i := range list[v.elements:] {
		// This is written without a branch, which would often be guessed wrongly.
		weight := max(0, weights[i])
		isKept := min(1, weight)
		list[size] = i
		size += int(isKept)
		degree += int(weight)
		hash += i * isKept
	}
	// The list has lost the pivot, or one of its elements, so there is room.
	list[size] = list[elements]
	list[elements] = list[0]
	list[0] = pivot
	v.size = int32(size + 1)
	v.elements = int32(elements + 1)
	v.degree = int32(min(int(v.degree), degree))
	v.previous = hash
	return size > 0
}

// mergeTwins merges the variables of the clique that have the same lists.
func (q *quotient) mergeTwins(clique []int32) {
	if len(clique) < 2 {
		return
	}
	width := bits.Len(uint(len(clique))) + 1
	q.table = memory.Resize(q.on, q.table, 1<<width)
	for slot := range q.table {
		q.table[slot] = none
	}
	for _, i := range clique {
		if q.weight[i] == 0 {
			continue
		}
		v := &q.nodes[i]
		chain := &q.table[uint64(v.previous)*0x9e3779b97f4a7c15>>(64-width)]
		twin := *chain
		for twin != none && !q.areTwins(i, twin) {
			twin = q.nodes[twin].next
		}
		if twin == none {
			v.next = *chain
			*chain = i
			continue
		}
		q.weight[twin] += q.weight[i]
		q.weight[i] = 0
		v.ring, q.nodes[twin].ring = q.nodes[twin].ring, v.ring
	}
}

func (q *quotient) areTwins(i, j int32) bool {
	a, b := &q.nodes[i], &q.nodes[j]
	if a.previous != b.previous || a.size != b.size || a.elements != b.elements || (i < q.halo) != (j < q.halo) {
		return false
	}
	mark := q.stamp
	q.stamp++
	for _, k := range q.list(a) {
		q.outside[k] = mark
	}
	for _, k := range q.list(b) {
		if q.outside[k] != mark {
			return false
		}
	}
	return true
}
