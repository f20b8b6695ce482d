package tree

import (
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A peeler lists a forest by taking off leaves, in stages. An edge is taken by the span of vertices that has
// its parent, so a leaf whose parent is in another span goes there by mail, for the next stage.
type peeler struct {
	on *host.Host
	graph.Spans
	// up has each vertex's packed arc, and waiting its number of children that are still on. A root waits for ever.
	up      []uint64
	waiting []int32
	spans   []peeledSpan
}

type peeledSpan struct {
	// queue has the span's own vertices that have become leaves, and run the edges that it took in the last stage.
	queue, run []int32
	// mail has, for even and odd stages, the leaves that go to each span.
	mail [2][][]leaf
}

type leaf struct{ vertex, parent int32 }

// peel takes a forest of packed arcs. waiting is room for a count at each vertex.
func peel(on *host.Host, up []uint64, waiting []int32) *Rooted {
	const leastShift, mostSpans, leastStage = 14, 32, 1 << 11
	n := len(up)
	p := &peeler{on: on, Spans: graph.Spans{N: n, Shift: uint(max(leastShift, bits.Len(uint(n/mostSpans))))}, up: up, waiting: waiting}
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
	r.Parent, r.Weight = memory.Raw[int32](on, len(r.Order)), memory.Raw[float64](on, len(r.Order))
	parallel.Range(on, len(r.Order), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			arc := up[r.Order[k]]
			r.Parent[k], r.Weight[k] = headOf(arc), math.Float64frombits(uint64(weightOf(arc))<<32)
		}
	})
	return r
}

// countChildren counts within a span, and mails the other edges for the first stage to count.
func (p *peeler) countChildren(span int) {
	lo, hi := p.Bounds(span)
	s, waiting, counts := &p.spans[span], p.waiting[lo:hi], make([]int, len(p.spans))
	clear(waiting)
	for i, arc := range p.up[lo:hi] {
		if parent := int(headOf(arc)); arc == 0 {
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
		s.mail[0], s.mail[1], room = append(s.mail[0], room[:0:count]), append(s.mail[1], room[count:count:2*count]), room[2*count:]
	}
	for i := lo; i < hi && leaving > 0; i++ {
		if parent := headOf(p.up[i]); p.up[i] != 0 && int(parent>>p.Shift) != span {
			s.mail[0][parent>>p.Shift] = append(s.mail[0][parent>>p.Shift], leaf{int32(i), parent})
		}
	}
}

// advance is one span's part of a stage.
func (p *peeler) advance(span, stage int) {
	s := &p.spans[span]
	out := s.mail[(stage+1)%2]
	for i := range out {
		out[i] = out[i][:0]
	}
	if stage == 0 {
		p.takeFirst(span, out)
		return
	}
	s.run, s.queue = s.run[:0], s.queue[:0]
	for from := range p.spans {
		for _, l := range p.spans[from].mail[stage%2][span] {
			s.run, s.queue = append(s.run, l.vertex), p.release(s.queue, l.parent, math.MaxInt32)
		}
	}
	p.drain(span, out, math.MaxInt32)
}

// takeFirst follows each window of leaves upwards before the next, so the order stays local.
func (p *peeler) takeFirst(span int, out [][]leaf) {
	const window = 1024
	lo, hi := p.Bounds(span)
	s, arriving := &p.spans[span], 0
	for from := range p.spans {
		for _, l := range p.spans[from].mail[0][span] {
			p.waiting[l.parent]++
			arriving++
		}
	}
	s.queue, s.run = memory.Raw[int32](p.on, hi-lo+1), memory.Raw[int32](p.on, hi-lo+arriving)[:0]
	for scanned := int32(lo); int(scanned) < hi; {
		queue, queued := s.queue[:cap(s.queue)], 0
		for end := scanned + min(int32(hi)-scanned, window); scanned < end; scanned++ {
			queue[queued] = scanned
			queued += 1 - differ(p.waiting[scanned], 0)
		}
		s.queue = queue[:queued]
		p.drain(span, out, scanned)
	}
}

// release takes a child off a parent, and queues the parent if it is then a leaf and below end. queue has room for one more.
func (p *peeler) release(queue []int32, parent, end int32) []int32 {
	p.waiting[parent]--
	return append(queue, parent)[:len(queue)+(1-differ(p.waiting[parent], 0))&int(uint32(parent-end)>>31)]
}

// drain takes off or mails a span's queued leaves, and those below end that they leave in turn.
func (p *peeler) drain(span int, out [][]leaf, end int32) {
	s, shift := &p.spans[span], p.Shift&31
	queue, run := s.queue, s.run
	for done := 0; done < len(queue); done++ {
		v := queue[done]
		parent := headOf(p.up[v])
		if to := int(parent >> shift); to == span {
			run, queue = append(run, v), p.release(queue, parent, end)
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
	r.Order, r.Stages = r.Order[:stage[len(p.spans)]], append(r.Stages, stage)
	parallel.For(p.on, len(p.spans), func(i int) { copy(r.Order[stage[i]:], p.spans[i].run) })
	return len(r.Order) - stage[0]
}

// finish appends, on one thread, the leaves that are in the mail for a stage and all that is above them.
func (p *peeler) finish(order []int32, stage int) []int32 {
	done := len(order)
	for _, s := range p.spans {
		for _, leaves := range s.mail[stage%2] {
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
