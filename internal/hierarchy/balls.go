package hierarchy

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
)

// An expansion is what is asked of the share of a ball's volume that leaves it: of each ball as it grows, and of their mean at the end.
type expansion struct {
	balls      int
	each, mean float64
}

var (
	// firm is more than a mesh in three dimensions has.
	firm = expansion{balls: 8, each: 0.3}
	// likely forgives a few pockets, for where a smoother is far cheaper to try than levels are to build.
	likely = expansion{balls: 8, each: 0.12, mean: 0.38}
	// thorough is for a graph across machines, where every product of a smoother sends most of a vector.
	thorough = expansion{balls: 48, each: 0.3}
)

// isExpanding reports whether sampled balls are well connected to the rest, or to the ground.
//
// Where an answer of yes would mean that the adjacency is never needed, the caller asks to scan. The
// balls' rows are then first sought by a few scans, each of which costs about a thirtieth as much.
func (p *autoPolicy[T]) isExpanding(l *Level, want expansion, scan bool) bool {
	const mostScans = 8
	balls := sampleBalls[T](l.Graph, want, p.seed())
	for scans := 0; scan && scans < mostScans && isOpen(balls); scans++ {
		var wanted []int32
		for _, b := range balls {
			wanted = append(wanted, b.wanted()...)
		}
		rows := graph.SomeRows[T](p.on, l.Graph, wanted, 1/p.Weights.Unit())
		parallel.For(p.on, len(balls), func(i int) { balls[i].grow(len(balls[i].wanted()), func(v int32) []graph.Arc[T] { return rows[v] }) })
	}
	if isOpen(balls) {
		arcs := p.adjacency(l)
		grow := func(i int) { balls[i].grow(math.MaxInt, func(v int32) []graph.Arc[T] { return arcs.Row(int(v)) }) }
		if grow(0); !balls[0].bottleneck {
			parallel.For(p.on, len(balls), grow)
		}
	}
	return want.isMetBy(leaving(balls))
}

func (e expansion) isMetBy(least, mean float64) bool { return least >= e.each && mean >= e.mean }

// leaving returns the least and the mean share of a ball's volume that leaves it.
func leaving[T graph.Real](balls []*ball[T]) (least, mean float64) {
	least = 1
	for _, b := range balls {
		share := 1.0
		if b.volume > 0 {
			share = b.cut / b.volume
		}
		least, mean = min(least, share), mean+share/float64(len(balls))
	}
	return least, mean
}

// isOpen reports whether no ball has a bottleneck yet, and some may still find one.
func isOpen[T graph.Real](balls []*ball[T]) (open bool) {
	for _, b := range balls {
		if b.bottleneck {
			return false
		}
		open = open || b.isGrowing()
	}
	return open
}

// A ball grows breadth first along strong edges, until little of its volume leaves it or it is large.
type ball[T graph.Real] struct {
	ground int32
	queue  []int32
	// inside is false for a vertex in the queue.
	inside      map[int32]bool
	volume, cut float64
	// size and budget are the vertices and arcs that it may still take.
	size, budget int
	meanDegree   int
	// bottleneck says that less than leastLeaving of its volume leaves it.
	bottleneck   bool
	leastLeaving float64
}

func sampleBalls[T graph.Real](g *graph.Graph, want expansion, seed uint64) []*ball[T] {
	source, n := random.New(seed), g.Free()
	return newBalls[T](n, g.Edges(), int32(n), want, func() int32 { return int32(source.IntN(n)) })
}

func newBalls[T graph.Real](n, edges int, ground int32, want expansion, sample func() int32) []*ball[T] {
	balls := make([]*ball[T], want.balls)
	for i := range balls {
		balls[i] = &ball[T]{
			ground: ground, queue: []int32{sample()}, inside: map[int32]bool{}, leastLeaving: want.each,
			size: min(256, n/4), budget: max(1<<12, min(1<<16, edges/16)), meanDegree: 1 + 2*edges/n,
		}
	}
	return balls
}

func (b *ball[T]) isGrowing() bool {
	return !b.bottleneck && len(b.queue) > 0 && b.size > 0 && b.budget > 0
}

// wanted returns the vertices in the queue that the ball is likely to take.
func (b *ball[T]) wanted() []int32 {
	if !b.isGrowing() {
		return nil
	}
	return b.queue[:min(len(b.queue), b.size, 1+2*b.budget/b.meanDegree)]
}

// grow takes in at most so many vertices.
func (b *ball[T]) grow(vertices int, rowOf func(v int32) []graph.Arc[T]) {
	const strong = 0.25
	for ; vertices > 0 && b.isGrowing(); vertices-- {
		row := rowOf(b.queue[0])
		_, heaviest := graph.Weigh(row)
		b.inside[b.queue[0]] = true
		for _, a := range row {
			w := math.Abs(float64(a.W))
			in, queued := b.inside[a.To]
			if b.volume, b.cut = b.volume+w, b.cut+w; in {
				b.cut -= 2 * w
			} else if !queued && w >= strong*float64(heaviest) && a.To != b.ground && len(b.queue) <= b.size {
				b.inside[a.To], b.queue = false, append(b.queue, a.To)
			}
		}
		b.queue, b.size, b.budget, b.bottleneck = b.queue[1:], b.size-1, b.budget-len(row), b.cut < b.leastLeaving*b.volume
	}
}
