package distributed

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// An exchange is the pattern of a halo exchange: which values each owner sends to the ranks that read them. It also moves
// vectors to another distribution. Making one is collective. Using it involves only the ranks that have something to send or receive.
type exchange struct {
	comm *mpi.Comm
	// owned lists the indices of this rank's values that are read, reader by reader.
	owned []int32
	// readers are the ranks that this one sends to, and owners those that it receives from.
	readers, owners []peer
	// slot has, for each wanted number, the place of its value in the buffer that is received.
	slot []int32
}

// A peer is another rank, and the part of a buffer that goes to it or comes from it.
type peer struct{ rank, lo, hi int }

// newExchange takes the global numbers whose values this rank wants. They may repeat.
func newExchange(comm *mpi.Comm, ranges Ranges, wanted []int64) *exchange {
	p := &exchange{comm: comm, slot: make([]int32, len(wanted))}
	// A counting sort groups the wanted numbers by owner. Until they are placed, slot has their owners.
	next := make([]int, comm.Size)
	for i, v := range wanted {
		p.slot[i] = int32(ranges.Owner(v))
		next[p.slot[i]]++
	}
	sorted := make([]int32, len(wanted))
	requests := make([][]int32, comm.Size)
	at := 0
	for rank, count := range next {
		requests[rank] = sorted[at : at+count]
		next[rank] = at
		at += count
	}
	for i, owner := range p.slot {
		p.slot[i] = int32(next[owner])
		sorted[next[owner]] = int32(wanted[i] - ranges[owner])
		next[owner]++
	}
	p.owners = peersOf(requests)
	received := mpi.Deliver(comm, requests)
	p.readers = peersOf(received)
	p.owned = slices.Concat(received...)
	return p
}

func peersOf(lists [][]int32) (peers []peer) {
	at := 0
	for rank, list := range lists {
		if len(list) > 0 {
			peers = append(peers, peer{rank, at, at + len(list)})
			at = at + len(list)
		}
	}
	return peers
}

// startTransfer starts to send each peer its part of out, and to receive each one's part of in. A rank's own part is copied.
func startTransfer[T any](comm *mpi.Comm, to []peer, out []T, from []peer, in []T) (wait func()) {
	messages := func(peers []peer, buffer []T) (all []mpi.Message, own []T) {
		for _, p := range peers {
			if p.rank == comm.Rank {
				own = buffer[p.lo:p.hi]
			} else {
				all = append(all, mpi.Message{Rank: p.rank, Data: memory.View[byte](buffer[p.lo:p.hi])})
			}
		}
		return all, own
	}
	sends, source := messages(to, out)
	receives, target := messages(from, in)
	copy(target, source)
	return comm.Start(sends, receives)
}

// A bufferedExchange is an exchange with its buffers, for repeated use.
type bufferedExchange[T any] struct {
	*exchange
	atOwner, atReader []T
}

func newBuffered[T any](p *exchange) bufferedExchange[T] {
	return bufferedExchange[T]{p, make([]T, len(p.owned)), make([]T, len(p.slot))}
}

// receive returns the wanted values, grouped by owner. If the wanted numbers ascend, that is their own order.
func (c bufferedExchange[T]) receive(values []T) []T {
	for i, v := range c.owned {
		c.atOwner[i] = values[v]
	}
	startTransfer(c.comm, c.readers, c.atOwner, c.owners, c.atReader)()
	return c.atReader
}

// fetch fills wanted, in the order of the wanted numbers. values are those of this rank's own numbers.
func (c bufferedExchange[T]) fetch(wanted, values []T) []T {
	c.receive(values)
	for i, slot := range c.slot {
		wanted[i] = c.atReader[slot]
	}
	return wanted
}

// collect is the exchange in reverse: it sends an item for each wanted number to its owner.
// It returns the items that arrive, in the order of owned.
func (c bufferedExchange[T]) collect(items []T) []T {
	for i, slot := range c.slot {
		c.atReader[slot] = items[i]
	}
	startTransfer(c.comm, c.owners, c.atReader, c.readers, c.atOwner)()
	return c.atOwner
}

// restore undoes fetch, where each number is wanted once.
func (c bufferedExchange[T]) restore(values, wanted []T) []T {
	for i, item := range c.collect(wanted) {
		values[c.owned[i]] = item
	}
	return values
}

func fetch[T any](p *exchange, values []T) []T {
	return newBuffered[T](p).fetch(make([]T, len(p.slot)), values)
}

// Fetch returns the values of some numbers, given those of this rank's own.
func Fetch[T any](comm *mpi.Comm, ranges Ranges, wanted []int64, values []T) []T {
	return fetch(newExchange(comm, ranges, wanted), values)
}
