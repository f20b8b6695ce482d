package policy

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
)

// An Expansion is what is asked of the share of a ball's volume that leaves it: of each ball as it grows, and of their mean at the end.
type Expansion struct {
	balls      int
	each, mean float64
}

func (e Expansion) isMetBy(least, mean float64) bool { return least >= e.each && mean >= e.mean }

// leaving returns the least and the mean share of a ball's volume that leaves it.
func leaving[T graph.Real](balls []*ball[T]) (least, mean float64) {
	least = 1
	for _, b := range balls {
		share := 1.0
		if b.volume > 0 {
			share = b.cut / b.volume
		}
		least = min(least, share)
		mean += share / float64(len(balls))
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

func sampleBalls[T graph.Real](g *graph.Graph, want Expansion, seed uint64) []*ball[T] {
	source, n := random.New(seed), g.Free()
	return newBalls[T](n, g.Edges(), int32(n), want, func() int32 { return int32(source.IntN(n)) })
}

func newBalls[T graph.Real](n, edges int, ground int32, want Expansion, sample func() int32) []*ball[T] {
	balls := make([]*ball[T], want.balls)
	for i := range balls {
		balls[i] = &ball[T]{
			ground:       ground,
			queue:        []int32{sample()},
			inside:       map[int32]bool{},
			size:         min(ballSize, n/4),
			budget:       max(leastBallArcs, min(mostBallArcs, edges/16)),
			meanDegree:   1 + 2*edges/n,
			leastLeaving: want.each,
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

func allWanted[T graph.Real](balls []*ball[T]) (wanted []int32) {
	for _, b := range balls {
		wanted = append(wanted, b.wanted()...)
	}
	return wanted
}

// growBy takes in the wanted vertices, given their rows.
func (b *ball[T]) growBy(rows map[int32][]graph.Arc[T]) {
	b.grow(len(b.wanted()), func(v int32) []graph.Arc[T] { return rows[v] })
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
			b.volume += w
			b.cut += w
			isStrong := w >= strong*float64(heaviest) && a.To != b.ground
			if in { // The edge left the ball until now.
				b.cut -= 2 * w
			} else if isStrong && !queued && len(b.queue) <= b.size {
				b.inside[a.To] = false
				b.queue = append(b.queue, a.To)
			}
		}
		b.queue = b.queue[1:]
		b.size--
		b.budget -= len(row)
		b.bottleneck = b.cut < b.leastLeaving*b.volume
	}
}
