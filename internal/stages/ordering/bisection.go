package ordering

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/random"
)

// A separator is found on many levels (Hendrickson and Rothberg, 1998; Karypis and Kumar, 1998). Neighbours are merged
// until the graph is tiny, that is cut, and the cut is improved on each level on the way back.

// A side says where a vertex lies.
type side uint8

const (
	left side = iota
	right
	separator
)

func (s side) other() side { return 1 - s }

// A level is a graph on the way down.
type level struct {
	Pattern
	// strength counts the first level's edges that each arc stands for. It is nil on the first level.
	strength []int32
	// aggregate is each vertex's on the next level.
	aggregate []int32
	cut       cut
}

// A cut is a separator, and the sides that it leaves.
type cut struct {
	where []side
	// members lists the separator.
	members []int32
	weight  [3]int
}

// cost is least for a small separator between equal sides. One that leaves a side nearly empty is of no use at all.
func (c *cut) cost() float64 {
	imbalance := math.Abs(float64(c.weight[left]-c.weight[right])) / float64(c.weight[left]+c.weight[right]+1)
	if imbalance > mostImbalance {
		return math.MaxInt32 * (1 + imbalance)
	}
	return float64(c.weight[separator]+1) * (1 + imbalancePenalty*imbalance*imbalance)
}

func (c *cut) copyFrom(other *cut) {
	c.where = append(c.where[:0], other.where...)
	c.members = append(c.members[:0], other.members...)
	c.weight = other.weight
}

// A bisector finds separators. Its memory serves one graph after another.
type bisector struct {
	on     *host.Host
	source random.Source
	levels []*level
	// total is the weight of the graph in hand.
	total int
	// triedFrom is the number of vertices from which several cuts are tried, and the best is kept.
	triedFrom int
	coarsener coarsener
	refiner   refiner
	queue     []int32
}

// bisect returns where each of p's vertices lies. The result is valid until the next call.
func (b *bisector) bisect(p *Pattern, seed uint64) []side {
	b.source = random.NewSource(seed)
	b.total = p.Unknowns()
	b.triedFrom = p.Len() / triedShrinking
	b.refiner.prepare(b.on, p.Len())
	b.level(0).Pattern = *p
	b.cutLevel(0, false)
	return b.level(0).cut.where
}

func (b *bisector) level(depth int) *level {
	if depth == len(b.levels) {
		b.levels = append(b.levels, new(level))
	}
	return b.levels[depth]
}

// cutLevel cuts the level at a depth. isTry says that this is one of several tries on a level above.
func (b *bisector) cutLevel(depth int, isTry bool) {
	l := b.level(depth)
	if !isTry && l.Len() <= b.triedFrom {
		bestOf(&l.cut, cutTries, func() { b.cutLevel(depth, true) })
		return
	}
	next := b.level(depth + 1)
	if l.Len() <= coarsestSize || !b.coarsen(l, next) {
		bestOf(&l.cut, growthTries, func() {
			b.grow(l)
			b.refiner.refine(&l.Pattern, &l.cut)
		})
		return
	}
	b.cutLevel(depth+1, isTry)
	b.project(l, &next.cut)
	b.refiner.refine(&l.Pattern, &l.cut)
}

// bestOf has try set a cut so many times, and leaves the best.
func bestOf(c *cut, tries int, try func()) {
	var best cut
	for i := range tries {
		try()
		if i == 0 || c.cost() < best.cost() {
			best.copyFrom(c)
		}
	}
	c.copyFrom(&best)
}

// project gives each vertex the side of its aggregate.
func (b *bisector) project(l *level, coarse *cut) {
	c := &l.cut
	c.where = memory.Resize(b.on, c.where, l.Len())
	c.members = c.members[:0]
	c.weight = coarse.weight
	for v, aggregate := range l.aggregate {
		c.where[v] = coarse.where[aggregate]
		if c.where[v] == separator {
			c.members = append(c.members, int32(v))
		}
	}
}

// grow cuts a level by a breadth-first search from a random vertex. What it has passed is the
// left side, and its front is the separator. It stops when the sides are even.
func (b *bisector) grow(l *level) {
	c := &l.cut
	c.where = memory.Resize(b.on, c.where, l.Len())
	for v := range c.where {
		c.where[v] = right
	}
	c.weight = [3]int{right: b.total}
	queue := b.queue[:0]
	reach := func(v int32) {
		c.move(v, l.Weight[v], separator)
		queue = append(queue, v)
	}
	root := int32(b.source.Uint64() % uint64(l.Len()))
	passed := 0
	for ; c.weight[left] < c.weight[right]; passed++ {
		if passed == len(queue) { // A component is used up.
			for c.where[root] != right {
				root = (root + 1) % int32(l.Len())
			}
			reach(root)
		}
		v := queue[passed]
		c.move(v, l.Weight[v], left)
		for _, u := range l.Row(v) {
			if c.where[u] == right {
				reach(u)
			}
		}
	}
	c.members = slices.Replace(c.members, 0, len(c.members), queue[passed:]...)
	b.queue = queue
}

// move puts a vertex of some weight on a side. It leaves the list of members as it is.
func (c *cut) move(v, weight int32, to side) {
	c.weight[c.where[v]] -= int(weight)
	c.weight[to] += int(weight)
	c.where[v] = to
}
