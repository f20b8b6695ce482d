package ordering

import (
	"context"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Nested dissection (George, 1973) finds a few vertices, the separator, without which the graph falls in two.
// It orders each side in the same way, and the separator last, so that no fill joins the sides.
// Sides that are small are left to minimum degree, which is as good there and quicker.

// Dissect returns an order of p's vertices. It gives up if some part's own factor passes a limit.
func Dissect(ctx context.Context, on *host.Host, p *Pattern, limit Limit) ([]int32, error) {
	order := graph.Identity(on, p.Len())
	var dissectors parallel.Scratch[dissector]
	for parts := []part{{vertices: order}}; len(parts) > 0; {
		sides := make([][]part, len(parts))
		errs := make([]error, len(parts))
		parallel.ForUsing(on, &dissectors, len(parts), func(d *dissector, i int) {
			if d.whole == nil {
				d.start(ctx, on, p, limit)
			}
			sides[i], errs[i] = d.divide(parts[i])
		})
		if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
			return nil, errs[i]
		}
		parts = slices.Concat(sides...)
	}
	return order, nil
}

// A part is a run of the order, whose vertices are still to be arranged.
type part struct {
	vertices []int32
	// seed depends only on the part's place in the dissection.
	seed uint64
	// isLeaf says that it is not to be dissected further.
	isLeaf bool
}

// A dissector is one thread's space for dividing parts.
type dissector struct {
	ctx   context.Context
	on    *host.Host
	whole *Pattern
	limit Limit
	// number is one more than each vertex's number in the part in hand, or else zero.
	number []int32
	// vertices lists the part's own, and then its halo's. pattern has them by their numbers.
	vertices []int32
	pattern  Pattern
	bisector bisector
	quotient quotient
}

func (d *dissector) start(ctx context.Context, on *host.Host, whole *Pattern, limit Limit) {
	*d = dissector{ctx: ctx, on: on, whole: whole, limit: limit, number: memory.Make[int32](on, whole.Len())}
	d.bisector.on = on
	d.quotient.on = on
}

// divide arranges a part's vertices, and returns the runs of them that are still to be arranged.
func (d *dissector) divide(p part) ([]part, error) {
	if err := d.ctx.Err(); err != nil {
		return nil, err
	}
	if p.isLeaf || len(p.vertices) <= leafSize {
		return nil, d.orderLeaf(p.vertices)
	}
	d.enter(p.vertices)
	pattern := d.whole
	if len(p.vertices) < d.whole.Len() {
		pattern = d.induced()
	}
	d.leave()
	where := d.bisector.bisect(pattern, p.seed)
	var counts [3]int
	for _, side := range where {
		counts[side]++
	}
	if d.limit.isPassedWith(0, 0, float64(counts[separator])) {
		return nil, ErrFill
	}
	next := [3]int{left: 0, right: counts[left], separator: counts[left] + counts[right]}
	for i, side := range where {
		p.vertices[next[side]] = d.vertices[i]
		next[side]++
	}
	// A part that hardly shrinks has no separator to speak of.
	isLeaf := float64(max(counts[left], counts[right])) > unshrunkShare*float64(len(where))
	return []part{
		{p.vertices[:counts[left]], random.Derive(p.seed, int(left)), isLeaf},
		{p.vertices[counts[left]:][:counts[right]], random.Derive(p.seed, int(right)), isLeaf},
	}, nil
}

// enter numbers a part's vertices, and leave forgets the numbers.
func (d *dissector) enter(vertices []int32) {
	d.vertices = append(d.vertices[:0], vertices...)
	for i, v := range vertices {
		d.number[v] = int32(i + 1)
	}
}

func (d *dissector) leave() {
	for _, v := range d.vertices {
		d.number[v] = 0
	}
}

// induced returns the pattern of the vertices that are numbered.
func (d *dissector) induced() *Pattern {
	arcs := 0
	for _, v := range d.vertices {
		arcs += d.whole.degree(v)
	}
	p := &d.pattern
	p.Start = memory.Resize(d.on, p.Start, len(d.vertices)+1)
	p.Weight = memory.Resize(d.on, p.Weight, len(d.vertices))
	to := memory.Resize(d.on, p.To, arcs)
	number := d.number
	size := 0
	for i, v := range d.vertices {
		p.Start[i] = size
		p.Weight[i] = d.whole.Weight[v]
		for _, u := range d.whole.Row(v) {
			to[size] = number[u] - 1
			size += int(min(1, number[u]))
		}
	}
	p.Start[len(d.vertices)] = size
	p.To = to[:size]
	return p
}

// orderLeaf arranges some vertices by minimum degree.
func (d *dissector) orderLeaf(vertices []int32) error {
	d.enter(vertices)
	defer d.leave()
	order, err := d.quotient.order(d.ctx, d.withHalo(), len(vertices), d.limit)
	for k, i := range order {
		vertices[k] = d.vertices[i]
	}
	return err
}

// withHalo numbers the neighbours of the numbered vertices too, and returns the pattern of them all.
// The halo's own rows may be far longer than the part, so its arcs are found by reversing those that lead to it.
func (d *dissector) withHalo() *Pattern {
	inner := int32(len(d.vertices))
	p := &d.pattern
	*p = Pattern{Start: append(p.Start[:0], 0), To: p.To[:0], Weight: p.Weight[:0]}
	var haloDegrees []int
	for i := range inner {
		for _, u := range d.whole.Row(d.vertices[i]) {
			if d.number[u] == 0 {
				d.vertices = append(d.vertices, u)
				d.number[u] = int32(len(d.vertices))
				haloDegrees = append(haloDegrees, 0)
			}
			j := d.number[u] - 1
			if j >= inner {
				haloDegrees[j-inner]++
			}
			p.To = append(p.To, j)
		}
		p.Start = append(p.Start, len(p.To))
	}
	for _, v := range d.vertices {
		p.Weight = append(p.Weight, d.whole.Weight[v])
	}
	end := len(p.To)
	for _, degree := range haloDegrees {
		end += degree
		p.Start = append(p.Start, end)
	}
	p.To = slices.Grow(p.To, end-len(p.To))[:end]
	for i := range inner {
		for _, j := range p.Row(i) {
			if j >= inner {
				p.To[p.Start[j+1]-haloDegrees[j-inner]] = i
				haloDegrees[j-inner]--
			}
		}
	}
	return p
}
