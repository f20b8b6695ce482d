package distributed

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// Ranges shares out the numbers from 0: rank r owns those from Ranges[r] up to Ranges[r+1].
type Ranges []int64

// EvenRanges gives each of the ranks about as many of the first n numbers.
func EvenRanges(n int64, ranks int) Ranges {
	r := make(Ranges, ranks+1)
	for rank := range r {
		r[rank] = n/int64(ranks)*int64(rank) + min(int64(rank), n%int64(ranks))
	}
	return r
}

// Total returns how many numbers there are.
func (r Ranges) Total() int64 { return r[len(r)-1] }

// Len returns how many numbers a rank owns.
func (r Ranges) Len(rank int) int { return int(r[rank+1] - r[rank]) }

// Owner returns the rank that owns v.
func (r Ranges) Owner(v int64) int {
	owner := 0
	for left := len(r) - 1; left > 1; left -= left / 2 {
		owner += left / 2 & int((r[owner+left/2]-1-v)>>63) // A branch could not be predicted.
	}
	return owner
}

// A plan carries values between the owners of some numbers and the ranks that want them.
// Making one is collective. Using it involves only the ranks that have something to exchange.
type plan struct {
	comm *mpi.Comm
	// owned lists this rank's numbers, counted from its first, as the readers want them.
	owned           []int32
	readers, owners []peer
	// slot is where each wanted value lies among those from the owners.
	slot []int32
}

// A peer is a rank, with its run of a buffer.
type peer struct{ rank, lo, hi int }

// newPlan returns the plan for the numbers that this rank wants, which may repeat.
func newPlan(comm *mpi.Comm, ranges Ranges, wanted []int64) *plan {
	p := &plan{comm: comm, slot: make([]int32, len(wanted))}
	next := make([]int, comm.Size)
	for i, v := range wanted {
		p.slot[i] = int32(ranges.Owner(v))
		next[p.slot[i]]++
	}
	requests, all, at := make([][]int32, comm.Size), make([]int32, len(wanted)), 0
	for rank, count := range next {
		requests[rank], next[rank], at = all[at:at+count], at, at+count
	}
	for i, owner := range p.slot {
		p.slot[i], all[next[owner]] = int32(next[owner]), int32(wanted[i]-ranges[owner])
		next[owner]++
	}
	p.owners = peersOf(requests)
	requests = mpi.Deliver(comm, requests)
	p.readers, p.owned = peersOf(requests), slices.Concat(requests...)
	return p
}

func peersOf(lists [][]int32) (peers []peer) {
	at := 0
	for rank, list := range lists {
		if len(list) > 0 {
			peers, at = append(peers, peer{rank, at, at + len(list)}), at+len(list)
		}
	}
	return peers
}

// exchange starts to send the runs of out, and to fill those of in.
func exchange[T any](comm *mpi.Comm, to []peer, out []T, from []peer, in []T) (wait func()) {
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

// A carrier is a plan with its buffers, for repeated use.
type carrier[T any] struct {
	*plan
	atOwner, atReader []T
}

func newCarrier[T any](p *plan) carrier[T] {
	return carrier[T]{p, make([]T, len(p.owned)), make([]T, len(p.slot))}
}

// receive returns the wanted values in the order of their owners, which is their own if the numbers ascend.
func (c carrier[T]) receive(values []T) []T {
	for i, v := range c.owned {
		c.atOwner[i] = values[v]
	}
	exchange(c.comm, c.readers, c.atOwner, c.owners, c.atReader)()
	return c.atReader
}

// fetch fills wanted from the values of each owner's numbers.
func (c carrier[T]) fetch(wanted, values []T) []T {
	c.receive(values)
	for i, slot := range c.slot {
		wanted[i] = c.atReader[slot]
	}
	return wanted
}

// collect takes an item for each wanted number to its owner, and returns those that arrive, in the order of owned.
func (c carrier[T]) collect(items []T) []T {
	for i, slot := range c.slot {
		c.atReader[slot] = items[i]
	}
	exchange(c.comm, c.owners, c.atReader, c.readers, c.atOwner)()
	return c.atOwner
}

// restore undoes fetch, where each number is wanted once.
func (c carrier[T]) restore(values, wanted []T) []T {
	for i, item := range c.collect(wanted) {
		values[c.owned[i]] = item
	}
	return values
}

func fetch[T any](p *plan, values []T) []T {
	return newCarrier[T](p).fetch(make([]T, len(p.slot)), values)
}

// Fetch returns the values of some numbers, given those of this rank's own.
func Fetch[T any](comm *mpi.Comm, ranges Ranges, wanted []int64, values []T) []T {
	return fetch(newPlan(comm, ranges, wanted), values)
}

// A pool combines, for each of some numbers, one item from every rank that has the number.
type pool struct {
	*plan
	// size counts this rank's own numbers that any rank has. The plan's owned are indices among them.
	size int
}

// newPool takes different numbers.
func newPool(comm *mpi.Comm, ranges Ranges, numbers []int64) pool {
	p := newPlan(comm, ranges, numbers)
	owned := make([]int64, len(p.owned))
	for i, v := range p.owned {
		owned[i] = int64(v)
	}
	owned, p.owned = Distinct(owned)
	return pool{p, len(owned)}
}

// combine returns each number's items merged, in the order of the ranks, starting from zero.
func combine[T any](p pool, items []T, merge func(total, item T) T) []T {
	c, totals := newCarrier[T](p.plan), make([]T, p.size)
	for i, item := range c.collect(items) {
		totals[p.owned[i]] = merge(totals[p.owned[i]], item)
	}
	return c.fetch(make([]T, len(items)), totals)
}
