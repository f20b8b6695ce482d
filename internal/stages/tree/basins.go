package tree

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Basins is a heavy spanning forest in two tiers, which takes a third of Quick's time, since it is never put in order.
//
// Most vertices drain to a lower neighbour, or to the ground. So the numbering itself is an order of those edges, and one pass
// finds them. A vertex is an outlet instead if its way down has an edge that is far fainter than its own heaviest. The vertices
// that drain to one outlet are a basin. The upper tier is Borůvka's forest of the basins, and its edges are called passes.
type Basins struct {
	// Spans are the threads' runs of vertices. No vertex drains out of its own.
	spans graph.Spans
	// drains has each vertex's, packed. basin is its number, where the ground's is the last.
	drains []uint64
	basin  []int32
	// outlets has each basin's but the ground's, and first the number of each span's first basin, and then the ground's.
	outlets []int32
	first   []int
	// passes joins the basins, with resistances in place of weights.
	passes *Rooted
	// ends lists, for each span, the passes' ends in it: U is the vertex, V the basin below the pass, and W is 1 if its flow arrives there and -1 if it leaves.
	ends [][]graph.Entry[float32]
	// Roots has a vertex of each component that lacks a ground.
	Roots []int32
}

// NewBasins spans a graph without negative edges, whose weights FitSingle. Resistances are times their Unit, and rounded up.
// It also returns a bound on each vertex's resistance to its root.
func NewBasins(on *host.Host, g *graph.Graph, weights graph.Weights) (_ *Basins, resistances []float64) {
	n := g.Free()
	b := &Basins{spans: drainageSpans(g), drains: memory.Make[uint64](on, n), basin: memory.Make[int32](on, n+1)}
	d := &drainer{Basins: b, g: g, unit: weights.Unit(), depths: memory.Raw[float64](on, n+1)}
	d.depths[n] = 0
	outlets := make([][]int32, b.spans.Count())
	if mayBeFaint := weights.Most > weights.Least*(1<<faintClasses); mayBeFaint {
		parallel.For(on, len(outlets)-1, d.announceBeyond)
	}
	parallel.For(on, len(outlets), func(span int) { outlets[span] = d.drain(span) })
	b.number(on, outlets)
	d.join(on)
	return b, d.depths
}

// drainageSpans makes as many spans as it can without cutting many edges.
func drainageSpans(g *graph.Graph) graph.Spans {
	spans := graph.Spans{N: g.Free(), Shift: leastDrainShift}
	for spans.Shift < mostDrainShift && graph.CutShare(g, 1<<spans.Shift) > mostUndrained {
		spans.Shift++
	}
	return spans
}

// A drainer makes the lower tier. Until a vertex has had its turn, its drain is the best offer from a lower neighbour,
// and its basin is the class of its heaviest edge from an earlier span. One from its own span comes with an offer that is good enough for it.
type drainer struct {
	*Basins
	g    *graph.Graph
	unit float64
	// depths has each vertex's resistance to its outlet.
	depths []float64
}

// An offer is packed so that the greatest is the best. From the top, it has the class of the faintest edge on the way down,
// that of the edge itself, a hash that breaks ties, the lower end's place in its span, and the leading fineBits of the weight's mantissa.
// A class is the exponent of a float32.
const (
	offerHashShift  = fineBits + mostDrainShift
	offerClassShift = 48
	offerFloorShift = 56
	topClass        = math.MaxUint8
)

// shortened returns the class and the leading fineBits of a weight over the unit.
func shortened(weight, perUnit float64) uint64 {
	return uint64(math.Float32bits(float32(weight*perUnit)) >> (23 - fineBits))
}

// offerOf returns the parts of an offer that come from a shortened weight, given the class of the faintest edge below it.
func offerOf(weight, floor uint64) uint64 {
	class := weight >> fineBits
	return min(floor, class)<<offerFloorShift | class<<offerClassShift | weight&fineMask
}

// resistanceOf returns that of an offer's edge, times the unit. It allows for the rounding of the weight, of itself, and of its sums.
func resistanceOf(offer uint64) float32 {
	const roundUp = 1 + 0x1p-22
	weight := offer>>offerClassShift&topClass<<fineBits | offer&fineMask
	return roundUp / math.Float32frombits(uint32(weight<<(23-fineBits)))
}

// A drain has the place in its span of the vertex that it leads to, or the span's size for none, and then its resistance.
func packDrain(place int, resistance float32) uint64 {
	return uint64(place)<<32 | uint64(math.Float32bits(resistance))
}

// announceBeyond tells the vertices in later spans of their heaviest edge from this one.
func (d *drainer) announceBeyond(span int) {
	lo, hi := d.spans.Bounds(span)
	perUnit := 1 / d.unit
	first, later := d.g.Start[lo], uint(d.spans.N-hi)
	for k, v := range d.g.To[first:d.g.Start[hi]] {
		if uint(int(v)-hi) < later {
			class, heaviest := int32(shortened(d.g.Weight[first+k], perUnit)>>fineBits), &d.basin[v]
			for old := atomic.LoadInt32(heaviest); old < class && !atomic.CompareAndSwapInt32(heaviest, old, class); {
				old = atomic.LoadInt32(heaviest)
			}
		}
	}
}

// drain settles the vertices of a span, and returns its outlets. It numbers their basins from 1, and the ground's 0.
func (d *drainer) drain(span int) (outlets []int32) {
	const toGround = 1<<offerClassShift - 1 - fineMask // It wins ties, and has a place that no lower vertex has.
	lo, hi := d.spans.Bounds(span)
	g, ground, perUnit := d.g, int32(d.spans.N), 1/d.unit
	drains := d.drains[lo:hi]
	basin, depths := d.basin[lo:hi], d.depths[lo:hi]
	for i := range drains {
		offer := drains[i]
		to, weight := g.Row(lo + i)
		if last := len(to) - 1; last >= 0 && to[last] == ground {
			offer = max(offer, offerOf(shortened(weight[last], perUnit), topClass)|toGround)
		}
		floor, own := offer>>offerFloorShift, rankOf(int32(lo+i+1))>>12<<offerHashShift|uint64(i)<<fineBits
		heaviest := max(uint64(basin[i]), offerAlong(drains, lo, to, weight, perUnit, floor, own))

		place := int(offer >> fineBits & (1<<mostDrainShift - 1))
		resistance := resistanceOf(offer)
		switch {
		case offer == 0 || floor+faintClasses < heaviest:
			outlets = append(outlets, int32(lo+i))
			drains[i], basin[i], depths[i] = packDrain(len(drains), 0), int32(len(outlets)), 0
			offerAlong(drains, lo, to, weight, perUnit, topClass, own) // These offers beat its others.
		case place >= i:
			drains[i], basin[i], depths[i] = packDrain(len(drains), resistance), 0, float64(resistance)
		default:
			drains[i], basin[i], depths[i] = packDrain(place, resistance), basin[place], depths[place]+float64(resistance)
		}
	}
	return outlets
}

// offerAlong makes a vertex's offers to its neighbours in the span that starts at lo, and returns the class of its row's heaviest edge.
// own has the parts of an offer that name the vertex.
func offerAlong(offers []uint64, lo int, to []int32, weight []float64, perUnit float64, floor, own uint64) (heaviest uint64) {
	weight = weight[:len(to)]
	for k, v := range to {
		w := shortened(weight[k], perUnit)
		heaviest = max(heaviest, w)
		if j := int(v) - lo; uint(j) < uint(len(offers)) {
			offers[j] = max(offers[j], offerOf(w, floor)|own)
		}
	}
	return heaviest >> fineBits
}

// number gives the basins of all the spans their final numbers.
func (b *Basins) number(on *host.Host, outlets [][]int32) {
	b.first = make([]int, len(outlets)+1)
	for span, some := range outlets {
		b.first[span+1] = b.first[span] + len(some)
	}
	b.outlets = slices.Concat(outlets...)
	ground := int32(len(b.outlets))
	b.basin[b.spans.N] = ground
	parallel.For(on, len(outlets), func(span int) {
		lo, hi := b.spans.Bounds(span)
		before := int32(b.first[span] - 1)
		for v, own := range b.basin[lo:hi] {
			number := own + before
			if own == 0 {
				number = ground
			}
			b.basin[lo+v] = number
		}
	})
}
