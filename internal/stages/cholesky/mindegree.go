package cholesky

import (
	"context"
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// This is approximate minimum degree (Amestoy, Davis and Duff). The graph that elimination leaves is kept as
// a quotient graph: an eliminated vertex becomes an element, which stands for the clique of the variables
// that it lists. Variables with the same neighbours merge into one supervariable, and go together.

const none = -1

// A vertex of the quotient graph is a variable, an element, or dead.
type vertex struct {
	// A variable lists its elements and then its variables. An element lists its variables.
	start          int
	size, elements int32
	// weight counts the vertices that a variable stands for. It is negated while
	// the variable is in the pivot's clique, and zero for anything else.
	weight int32
	// degree bounds the weight of a variable's neighbours. For an element it is the weight of its list.
	degree int32
	// next and previous link the variables of one degree. In the pivot's clique they are a hash chain and a hash.
	next, previous int32
	// outside is the stamp plus an element's weight outside the pivot's clique, or zero once it is absorbed.
	outside int
}

type quotient struct {
	on       *host.Host
	vertices []vertex
	lists    []int32
	// byDegree has the first variable of each degree, and none is below least.
	byDegree []int32
	least    int32
	// ring links the vertices of each supervariable in a circle.
	ring  []int32
	stamp int
	table []int32

	order []int32
	// left is the weight of all variables.
	left int32
}

// minimumDegree gives up once the columns so far, and the clique that the last has left, have over most entries.
func minimumDegree(ctx context.Context, on *host.Host, arcs *graph.Rows[float32], most int) ([]int32, error) {
	q, hubs := newQuotient(on, arcs)
	for entries, pivots := 0, 0; q.left > 0; pivots++ {
		before := len(q.order)
		clique := int(q.eliminate(q.takeLeast()))
		columns := len(q.order) - before
		if entries += columns*clique + columns*(columns-1)/2; entries+clique*(clique-1)/2 > most {
			return nil, errFill(most)
		}
		if pivots%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return append(q.order, hubs...), nil
}

// newQuotient leaves out the hubs, whose long lists would be scanned at every step. They go last.
func newQuotient(on *host.Host, arcs *graph.Rows[float32]) (q *quotient, hubs []int32) {
	n := arcs.Len()
	q = &quotient{on: on, vertices: memory.Make[vertex](on, n), lists: memory.Raw[int32](on, 2*len(arcs.Arcs)+n)[:0],
		byDegree: memory.Raw[int32](on, n+1), ring: memory.Raw[int32](on, n), order: memory.Raw[int32](on, n)[:0], stamp: 2}
	for degree := range q.byDegree {
		q.byDegree[degree] = none
	}
	hubDegree := max(16, int(10*math.Sqrt(float64(n))))
	for v := range int32(n) {
		if q.ring[v] = v; arcs.Degree(int(v)) > hubDegree {
			hubs = append(hubs, v)
			continue
		}
		start := len(q.lists)
		for _, a := range arcs.Row(int(v)) {
			if int(a.To) < n && arcs.Degree(int(a.To)) <= hubDegree {
				q.lists = append(q.lists, a.To)
			}
		}
		size := int32(len(q.lists) - start)
		q.vertices[v] = vertex{start: start, size: size, weight: 1, degree: size, outside: 1}
		q.left++
		q.link(v)
	}
	return q, hubs
}

func (q *quotient) list(v *vertex) []int32 { return q.lists[v.start : v.start+int(v.size)] }

func (q *quotient) link(i int32) {
	v := &q.vertices[i]
	if v.next, v.previous = q.byDegree[v.degree], none; v.next != none {
		q.vertices[v.next].previous = i
	}
	q.byDegree[v.degree], q.least = i, min(q.least, v.degree)
}

func (q *quotient) unlink(v *vertex) {
	if v.next != none {
		q.vertices[v.next].previous = v.previous
	}
	if v.previous != none {
		q.vertices[v.previous].next = v.next
	} else {
		q.byDegree[v.degree] = v.next
	}
}

func (q *quotient) takeLeast() int32 {
	for q.byDegree[q.least] == none {
		q.least++
	}
	pivot := q.byDegree[q.least]
	q.unlink(&q.vertices[pivot])
	return pivot
}

// emit gives a supervariable's vertices their places in the order.
func (q *quotient) emit(first int32) {
	for v := first; ; {
		q.order = append(q.order, v)
		q.left--
		if v = q.ring[v]; v == first {
			break
		}
	}
	q.vertices[first].weight = 0
}

// eliminate turns a variable into an element, and returns the weight of its clique.
func (q *quotient) eliminate(pivot int32) int32 {
	q.emit(pivot)
	p := &q.vertices[pivot]
	q.gatherClique(p)
	clique := q.list(p)
	q.measureElements(clique)
	for _, i := range clique {
		if v := &q.vertices[i]; !q.prune(v, pivot) { // Mass elimination: it has no other neighbour.
			p.degree += v.weight
			q.emit(i)
		}
	}
	q.stamp += len(q.vertices) + 1
	q.mergeTwins(clique)
	p.size = 0
	for _, i := range clique {
		if v := &q.vertices[i]; v.weight != 0 {
			v.weight = -v.weight
			v.degree = int32(min(int(v.degree)+int(p.degree), int(q.left))) - v.weight
			q.link(i)
			clique[p.size] = i
			p.size++
		}
	}
	q.lists = q.lists[:p.start+int(p.size)]
	return p.degree
}

// gatherClique gives the pivot a new list, of all its neighbours, and absorbs its elements.
func (q *quotient) gatherClique(p *vertex) {
	if room := len(q.lists) + int(q.left); room > cap(q.lists) {
		q.lists = append(memory.Raw[int32](q.on, 2*room)[:0], q.lists...)
	}
	own, start, weight := q.list(p), len(q.lists), int32(0)
	take := func(variables []int32) {
		for _, i := range variables {
			if v := &q.vertices[i]; v.weight > 0 {
				q.unlink(v)
				weight, v.weight, q.lists = weight+v.weight, -v.weight, append(q.lists, i)
			}
		}
	}
	for _, i := range own[:p.elements] {
		if e := &q.vertices[i]; e.outside != 0 {
			take(q.list(e))
			e.outside = 0
		}
	}
	take(own[p.elements:])
	p.start, p.size, p.degree = start, int32(len(q.lists)-start), weight
}

// measureElements sets outside for each element that meets the clique.
func (q *quotient) measureElements(clique []int32) {
	for _, i := range clique {
		v := &q.vertices[i]
		for _, j := range q.list(v)[:v.elements] {
			if e := &q.vertices[j]; e.outside >= q.stamp {
				e.outside += int(v.weight)
			} else if e.outside != 0 {
				e.outside = q.stamp + int(e.degree+v.weight)
			}
		}
	}
}

// prune drops from a variable's list all that the pivot's clique covers, and adds the pivot. It sets
// the variable's hash, and its degree outside the clique. It reports whether there is anything outside.
func (q *quotient) prune(v *vertex, pivot int32) bool {
	list, size, degree, hash := q.list(v), 0, 0, int32(0)
	for _, i := range list[:v.elements] {
		if e := &q.vertices[i]; e.outside > q.stamp {
			list[size], size, degree, hash = i, size+1, degree+e.outside-q.stamp, hash+i
		} else {
			e.outside = 0
		}
	}
	elements := size
	for _, i := range list[v.elements:] {
		if weight := q.vertices[i].weight; weight > 0 {
			list[size], size, degree, hash = i, size+1, degree+int(weight), hash+i
		}
	}
	// The list has lost the pivot, or one of its elements, so there is room.
	list[size] = list[elements]
	list[elements] = list[0]
	list[0] = pivot
	v.size, v.elements, v.degree, v.previous = int32(size+1), int32(elements+1), int32(min(int(v.degree), degree)), hash
	return size > 0
}

// mergeTwins merges the variables of the clique that have the same lists.
func (q *quotient) mergeTwins(clique []int32) {
	width := bits.Len(uint(len(clique))) + 1
	q.table = memory.Resize(q.on, q.table, 1<<width)
	for slot := range q.table {
		q.table[slot] = none
	}
	for _, i := range clique {
		v := &q.vertices[i]
		if v.weight == 0 {
			continue
		}
		chain := &q.table[uint64(v.previous)*0x9e3779b97f4a7c15>>(64-width)]
		twin := *chain
		for twin != none && !q.areTwins(v, &q.vertices[twin]) {
			twin = q.vertices[twin].next
		}
		if twin == none {
			v.next, *chain = *chain, i
			continue
		}
		q.vertices[twin].weight += v.weight
		v.weight, q.ring[i], q.ring[twin] = 0, q.ring[twin], q.ring[i]
	}
}

func (q *quotient) areTwins(a, b *vertex) bool {
	if a.previous != b.previous || a.size != b.size || a.elements != b.elements {
		return false
	}
	mark := q.stamp
	q.stamp++
	for _, i := range q.list(a) {
		q.vertices[i].outside = mark
	}
	for _, i := range q.list(b) {
		if q.vertices[i].outside != mark {
			return false
		}
	}
	return true
}
