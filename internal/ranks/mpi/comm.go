// Package mpi has the few collective operations that the ranks of one job need, on a Transport:
// the machine's own library (libmpi), or goroutines in tests (mpitest).
//
// Unless it says otherwise, every function is collective: all ranks call it, in the same order.
package mpi

import (
	"errors"
	"math"

	"github.com/sddkit/sddkit/internal/base/memory"
)

// A Message is some bytes on their way to a rank, or the room for those from one.
type Message struct {
	Rank int
	Data []byte
}

// An Op is a way to combine one number from each rank.
type Op int

// The reductions.
const (
	Sum Op = iota
	Max
)

// A Transport is a communicator. It has no errors: a failure ends the job.
type Transport interface {
	Rank() int
	Size() int
	// Start begins to send and receive, and is not collective. Messages between two ranks keep their order.
	Start(sends, receives []Message) (wait func())
	// AllReduce gives every rank the same combination of in.
	AllReduce(out, in []float64, op Op)
	// Broadcast gives every rank root's data, and AllGather gives it each rank's, one after another. All have the same length.
	Broadcast(data []byte, root int)
	AllGather(out, in []byte)
	// AllToAll sends in[r] to rank r, from which out[r] comes.
	AllToAll(out, in []int64)
	// Split returns the communicator of the ranks that give the same side, in their order.
	Split(side bool) Transport
}

// Traffic counts what one rank has sent.
type Traffic struct {
	// Messages and Bytes are those to single ranks.
	Messages, Bytes int64
	Collectives     int64
}

// Since returns what has been sent since an earlier count.
func (t Traffic) Since(earlier Traffic) Traffic {
	return Traffic{t.Messages - earlier.Messages, t.Bytes - earlier.Bytes, t.Collectives - earlier.Collectives}
}

// A Comm is a Transport that counts its traffic, together with those split from it.
type Comm struct {
	transport  Transport
	Rank, Size int
	Traffic    *Traffic
}

// NewComm returns the communicator on t. It is not collective.
func NewComm(t Transport) *Comm { return &Comm{t, t.Rank(), t.Size(), &Traffic{}} }

// First returns the communicator of the first so many ranks, or nil on the others.
func (c *Comm) First(ranks int) *Comm {
	if ranks == c.Size {
		return c
	}
	c.Traffic.Collectives++
	t := c.transport.Split(c.Rank < ranks)
	if c.Rank >= ranks {
		return nil
	}
	return &Comm{t, c.Rank, ranks, c.Traffic}
}

// Start is the Transport's.
func (c *Comm) Start(sends, receives []Message) (wait func()) {
	for _, m := range sends {
		c.Traffic.Messages++
		c.Traffic.Bytes += int64(len(m.Data))
	}
	return c.transport.Start(sends, receives)
}

// Reduce replaces each value by its combination over the ranks. To Max, NaN is +Inf.
func (c *Comm) Reduce(op Op, values []float64) {
	in := make([]float64, len(values))
	for i, value := range values {
		in[i] = value
		if op == Max && math.IsNaN(value) {
			in[i] = math.Inf(1)
		}
	}
	c.Traffic.Collectives++
	c.transport.AllReduce(values, in, op)
}

func (c *Comm) reduceOne(op Op, value float64) float64 {
	values := []float64{value}
	c.Reduce(op, values)
	return values[0]
}

// Sum returns the total over the ranks.
func (c *Comm) Sum(value float64) float64 { return c.reduceOne(Sum, value) }

// Max returns the greatest value on any rank.
func (c *Comm) Max(value float64) float64 { return c.reduceOne(Max, value) }

// All returns the ranks' values, in order.
func (c *Comm) All(value float64) []float64 { return AllGather(c, value) }

// Count is Sum for whole numbers, whose total is below 2^53.
func (c *Comm) Count(value int) int { return int(c.Sum(float64(value))) }

// Any reports whether a condition holds on some rank.
func (c *Comm) Any(condition bool) bool {
	if condition {
		return c.Max(1) > 0
	}
	return c.Max(0) > 0
}

// Offsets returns the total of count over the ranks before each, and last over all.
func (c *Comm) Offsets(count int) []int64 {
	offsets := make([]int64, c.Size+1)
	for rank, count := range AllGather(c, int64(count)) {
		offsets[rank+1] = offsets[rank] + count
	}
	return offsets
}

// Lowest returns the first rank on which a condition holds, or Size.
func (c *Comm) Lowest(condition bool) int {
	rank := c.Size
	if condition {
		rank = c.Rank
	}
	return int(-c.Max(float64(-rank)))
}

// Agree returns the error of the first rank that has one. Only there does it keep its type.
func (c *Comm) Agree(err error) error {
	first := c.Lowest(err != nil)
	switch first {
	case c.Size:
		return nil
	case c.Rank:
		Broadcast(c, first, []byte(err.Error()))
		return err
	}
	return errors.New(string(Broadcast[byte](c, first, nil)))
}

// Deliver sends out[r] to rank r, and returns what came from each. T has no pointers.
func Deliver[T any](c *Comm, out [][]T) (in [][]T) { return DeliverInto(c, make([][]T, c.Size), out) }

// DeliverInto is Deliver that reuses the lists of an earlier call.
func DeliverInto[T any](c *Comm, in, out [][]T) [][]T {
	sent, received := make([]int64, c.Size), make([]int64, c.Size)
	for rank, items := range out {
		sent[rank] = int64(len(items))
	}
	c.Traffic.Collectives++
	c.transport.AllToAll(received, sent)
	var sends, receives []Message
	for rank := range in {
		if rank == c.Rank {
			in[rank] = out[rank]
			continue
		}
		if sent[rank] > 0 {
			sends = append(sends, Message{rank, memory.View[byte](out[rank])})
		}
		// A list that is far too long is let go, or each would stay as long as it has ever been.
		if count := int(received[rank]); cap(in[rank]) < count || cap(in[rank]) > 4*count {
			in[rank] = make([]T, count, count+min(count/8, 1<<12))
		}
		in[rank] = in[rank][:received[rank]]
		if received[rank] > 0 {
			receives = append(receives, Message{rank, memory.View[byte](in[rank])})
		}
	}
	c.Start(sends, receives)()
	return in
}

// Broadcast returns root's items. T has no pointers.
func Broadcast[T any](c *Comm, root int, items []T) []T {
	count := []int64{int64(len(items))}
	c.Traffic.Collectives += 2
	c.transport.Broadcast(memory.View[byte](count), root)
	if c.Rank != root {
		items = make([]T, count[0])
	}
	if count[0] > 0 {
		c.transport.Broadcast(memory.View[byte](items), root)
	}
	return items
}

// Gather gives rank 0 the items of each rank.
func Gather[T any](c *Comm, items []T) [][]T {
	out := make([][]T, c.Size)
	out[0] = items
	return Deliver(c, out)
}

// AllGather returns one item from each rank. T has no pointers.
func AllGather[T any](c *Comm, item T) []T {
	all := make([]T, c.Size)
	c.Traffic.Collectives++
	c.transport.AllGather(memory.View[byte](all), memory.View[byte]([]T{item}))
	return all
}

// FirstOf returns the item of the first rank that has found one.
func FirstOf[T any](c *Comm, item T, found bool) (T, bool) {
	first := c.Lowest(found)
	if first == c.Size {
		return item, false
	}
	return Broadcast(c, first, []T{item})[0], true
}
