package elim

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/memory"
)

// eliminate approximates the order of minimum degree by sweeping the block under a rising limit on the degree.
// No two vertices of a sweep are neighbours, so a solver can substitute through them all at once.
// If the caller gave an order, it follows that instead.
func (b *block) eliminate() {
	if b.Order != nil {
		for _, v := range b.Order {
			if !b.frozen[v] && !b.gone[v] {
				b.try(int(v), b.limit)
			}
		}
		b.factor.endSweep()
		return
	}
	left := len(b.waiting)
	candidates := b.waiting
	for limit := min(2, b.limit); left > 0; {
		removed, deferred := b.sweepOver(candidates, limit)
		left -= removed
		switch {
		case limit < b.limit && (removed+deferred)*fewEligible <= left:
			limit = min(b.limit, limit+1+limit/limitGrowth)
		case removed == 0:
			return
		case len(b.changed)*fewChanged < left:
			b.retry = append(b.retry[:0], b.changed...)
			candidates = b.retry
			continue
		}
		b.waiting = slices.DeleteFunc(b.waiting, func(i int32) bool { return b.gone[i] })
		candidates = b.waiting
	}
}

// sweepOver eliminates the candidates of degree up to limit. It defers those that lose a neighbour during the sweep.
func (b *block) sweepOver(candidates []int32, limit int) (removed, deferred int) {
	b.sweep++
	b.changed = b.changed[:0]
	for _, i := range candidates {
		n := &b.nodes[i]
		if int(n.degree) > limit {
			continue
		}
		if n.touched == b.sweep {
			deferred++
		} else if b.try(int(i), limit) {
			removed++
		}
	}
	b.factor.endSweep()
	return removed, deferred
}

// try eliminates node i unless it has more than limit neighbours.
func (b *block) try(i, limit int) bool {
	if b.Sample {
		if int(b.nodes[i].degree) > limit {
			return false
		}
		for _, a := range b.list(i) {
			if j, listed := b.listed(a.To); listed {
				b.nodes[j].degree--
			}
		}
	}
	list := b.tidy(i)
	if len(list) > limit {
		return false
	}
	b.star = append(b.star[:0], list...)
	b.gone[i] = true
	pivot := b.detach(i)
	if b.Sample {
		b.sampleClique(pivot)
	} else {
		b.addClique(pivot)
	}
	return true
}

// detach records node i's column, passes its ground on to its neighbours, and returns its pivot.
func (b *block) detach(i int) (pivot float64) {
	ground := b.nodes[i].ground
	pivot = ground
	for _, a := range b.star {
		pivot += math.Abs(a.W)
	}
	b.factor.add(int32(b.lo+i), pivot, b.star)
	for _, a := range b.star {
		if ground != 0 {
			b.addGround(a.To, max(math.SmallestNonzeroFloat64, product(math.Abs(a.W), ground, pivot)))
		}
		if j, listed := b.listed(a.To); listed {
			n := &b.nodes[j]
			if !b.Sample {
				n.degree--
			}
			if n.touched != b.sweep {
				n.touched = b.sweep
				b.changed = append(b.changed, int32(j))
			}
		}
	}
	return pivot
}

// product returns a·b/pivot for 0 < a, b ≤ pivot, computed in the order that is least likely to underflow.
func product(a, b, pivot float64) float64 {
	if a > b {
		a, b = b, a
	}
	return a * (b / pivot)
}

// connect adds weight w between the far ends of two arcs, negative if just one of them is.
func (b *block) connect(first, second arc, w float64) {
	if first.To == second.To { // A negative loop: w(x + x)².
		b.addGround(first.To, 4*w)
	} else if (first.W < 0) == (second.W < 0) {
		b.join(first.To, second.To, w)
	} else {
		b.join(first.To, second.To, -w)
	}
}

// addClique is the star-mesh transform: it joins every two neighbours, which gives the exact Schur complement.
func (b *block) addClique(pivot float64) {
	for k, first := range b.star {
		for _, second := range b.star[k+1:] {
			b.connect(first, second, product(math.Abs(first.W), math.Abs(second.W), pivot))
		}
	}
}

// sampleClique adds a random tree whose expectation is that clique (Gao, Kyng and Spielman).
// It joins each neighbour to one heavier neighbour, drawn in proportion to weight.
func (b *block) sampleClique(pivot float64) {
	star := b.star
	sortByWeight(star)
	b.tail = memory.Resize(b.on, b.tail, len(star)+1)
	tail := b.tail // tail[k] is the weight of star[k:].
	tail[len(star)] = 0
	for k := len(star) - 1; k >= 0; k-- {
		tail[k] = tail[k+1] + math.Abs(star[k].W)
	}
	// Evenly spread draws have the expectation of independent ones, and less variance.
	const goldenStep = 0x9e3779b97f4a7c15
	draw := b.random.Uint64()
	for k := range len(star) - 1 {
		draw += goldenStep
		target := float64(int64(draw>>11)) * 0x1p-53 * tail[k+1]
		// Bisect for the last arc whose tail is above the target.
		pick := k + 1
		for span := len(star) - pick; span > 1; span -= span / 2 {
			if tail[pick+span/2] > target {
				pick += span / 2
			}
		}
		b.connect(star[k], star[pick], math.Abs(star[k].W)*(tail[k+1]/pivot))
	}
}

func sortByWeight(star []arc) {
	if len(star) > mostInserted {
		slices.SortFunc(star, func(a, b arc) int { return cmp.Compare(math.Abs(a.W), math.Abs(b.W)) })
		return
	}
	for i := 1; i < len(star); i++ {
		a := star[i]
		j := i
		for ; j > 0 && math.Abs(star[j-1].W) > math.Abs(a.W); j-- {
			star[j] = star[j-1]
		}
		star[j] = a
	}
}
