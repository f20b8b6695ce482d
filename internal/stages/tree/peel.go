package tree

import (
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A peeler orders a forest, children before parents, by removing leaves in stages: a parallel form of Kahn's topological sort.
// Each thread has a span of the vertices, and removes the edges whose parents are there. A leaf whose parent
// is in another span is sent to that span, which removes it in the next stage.
type peeler struct {
	on *host.Host
	graph.Spans
	// up has each vertex's packed arc to its parent, or 0 for a root.
	up []uint64
	// waiting counts each vertex's children that have not been removed. A root has one more, so it never becomes a leaf.
	waiting []int32
	spans   []peeledSpan
}

type peeledSpan struct {
	// queue has the span's own vertices that have become leaves.
	queue []int32
	// run has the vertices whose edges the span removed in the last stage.
	run []int32
	// outbox has the leaves that go to each span. There are two, for even and odd stages, so that one is read while the other is written.
	outbox [2][][]leaf
}

type leaf struct{ vertex, parent int32 }

// peel returns the forest whose packed arcs are in up. waiting is scratch space for a count at each vertex.
func peel(on *host.Host, up []uint64, waiting []int32) *Rooted {
	n := len(up)
	shift := max(leastPeelShift, bits.Len(uint(n/mostPeelSpans)))
	p := &peeler{on: on, Spans: graph.Spans{N: n, Shift: uint(shift)}, up: up, waiting: waiting}
	p.spans = make([]peeledSpan, p.Count())
	parallel.For(on, len(p.spans), p.countChildren)
	r := &Rooted{Order: memory.Raw[int32](on, n+1)[:0]}
	for stage, taken := 0, n; stage < 2 || taken >= leastStage; stage++ {
		parallel.For(on, len(p.spans), func(span int) { p.advance(span, stage) })
		taken = p.collect(r)
	}
	done := len(r.Order)
	r.Order = p.finish(r.Order, len(r.Stages))
	r.Stages = append(r.Stages, []int{done, len(r.Order)})
	r.Parent = memory.Raw[int32](on, len(r.Order))
	r.Weight = memory.Raw[float64](on, len(r.Order))
	parallel.Range(on, len(r.Order), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			arc := up[r.Order[k]]
			r.Parent[k] = headOf(arc)
			r.Weight[k] = math.Float64frombits(uint64(weightOf(arc)) << 32)
		}
	})
	return r
}

// countChildren counts the children whose parents are in their own span. It sends the others to their parents' spans,
// where the first stage counts them.
func (p *peeler) countChildren(span int) {
	lo, hi := p.Bounds(span)
	s := &p.spans[span]
	waiting := p.waiting[lo:hi]
	counts := make([]int, len(p.spans))
	clear(waiting)
	for i, arc := range p.up[lo:hi] {
		parent := int(headOf(arc))
		if arc == 0 {
			waiting[i]++
		} else if uint(parent-lo) < uint(len(waiting)) {
			waiting[parent-lo]++
		} else {
			counts[parent>>p.Shift]++
		}
	}
	leaving := 0
	for _, count := range counts {
		leaving += count
	}
	room := memory.Raw[leaf](p.on, 2*leaving)
	for _, count := range counts {
		s.outbox[0] = append(s.outbox[0], room[:0:count])
		s.outbox[1] = append(s.outbox[1], room[count:count:2*count])
		room = room[2*count:]
	}
	for i := lo; i < hi && leaving > 0; i++ {
		parent := headOf(p.up[i])
		if p.up[i] != 0 && int(parent>>p.Shift) != span {
			s.outbox[0][parent>>p.Shift] = append(s.outbox[0][parent>>p.Shift], leaf{int32(i), parent})
		}
	}
}

// advance is one span's part of a stage.
func (p *peeler) advance(span, stage int) {
	s := &p.spans[span]
	out := s.outbox[(stage+1)%2]
	for i := range out {
		out[i] = out[i][:0]
	}
	if stage == 0 {
		p.firstStage(span, out)
		return
	}
	s.run = s.run[:0]
	s.queue = s.queue[:0]
	for from := range p.spans {
		for _, l := range p.spans[from].outbox[stage%2][span] {
			s.run = append(s.run, l.vertex)
			s.queue = p.release(s.queue, l.parent, math.MaxInt32)
		}
	}
	p.drain(span, out, math.MaxInt32)
}

// firstStage counts the children that other spans have sent, and then removes the span's own leaves.
// It follows the leaves of one window of vertices upwards before it scans the next, so that the order stays local.
func (p *peeler) firstStage(span int, out [][]leaf) {
	lo, hi := p.Bounds(span)
	s := &p.spans[span]
	arriving := 0
	for from := range p.spans {
		for _, l := range p.spans[from].outbox[0][span] {
			p.waiting[l.parent]++
			arriving++
		}
	}
	s.queue = memory.Raw[int32](p.on, hi-lo+1)
	s.run = memory.Raw[int32](p.on, hi-lo+arriving)[:0]
	for scanned := int32(lo); int(scanned) < hi; {
		queue := s.queue[:cap(s.queue)]
		queued := 0
		for end := scanned + min(int32(hi)-scanned, peelWindow); scanned < end; scanned++ {
			queue[queued] = scanned
			queued += 1 - differ(p.waiting[scanned], 0)
		}
		s.queue = queue[:queued]
		p.drain(span, out, scanned)
	}
}

// release counts one child of parent as removed, and queues parent if it is then a leaf and its number is below end.
// It has no branch, and so needs room in queue for one more in any case.
func (p *peeler) release(queue []int32, parent, end int32) []int32 {
	p.waiting[parent]--
	isLeaf := 1 - differ(p.waiting[parent], 0)
	isBelow := int(uint32(parent-end) >> 31)
	return append(queue, parent)[:len(queue)+isLeaf&isBelow]
}

// drain removes a span's queued leaves, or sends them to their parents' spans. It does the same with each parent below end
// that becomes a leaf.
func (p *peeler) drain(span int, out [][]leaf, end int32) {
	s := &p.spans[span]
	shift := p.Shift & 31
	queue := s.queue
	run := s.run
	for done := 0; done < len(queue); done++ {
		v := queue[done]
		parent := headOf(p.up[v])
		to := int(parent >> shift)
		if to == span {
			run = append(run, v)
			queue = p.release(queue, parent, end)
		} else {
			out[to] = append(out[to], leaf{v, parent})
		}
	}
	s.run = run
}

// collect adds the spans' runs to r as a stage, and returns their length.
func (p *peeler) collect(r *Rooted) int {
	stage := []int{len(r.Order)}
	for i, s := range p.spans {
		stage = append(stage, stage[i]+len(s.run))
	}
	r.Order = r.Order[:stage[len(p.spans)]]
	r.Stages = append(r.Stages, stage)
	parallel.For(p.on, len(p.spans), func(i int) { copy(r.Order[stage[i]:], p.spans[i].run) })
	return len(r.Order) - stage[0]
}

// finish removes the rest of the forest on one thread: the leaves that were sent for the given stage, and all that is above them.
func (p *peeler) finish(order []int32, stage int) []int32 {
	done := len(order)
	for _, s := range p.spans {
		for _, leaves := range s.outbox[stage%2] {
			for _, l := range leaves {
				order = append(order, l.vertex)
			}
		}
	}
	for ; done < len(order); done++ {
		order = p.release(order, headOf(p.up[order[done]]), math.MaxInt32)
	}
	return order
}
