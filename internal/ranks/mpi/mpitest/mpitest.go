// Package mpitest runs the ranks of a job as goroutines, so that tests need no MPI.
package mpitest

import (
	"fmt"
	"slices"
	"sync"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// Run calls body on each of so many ranks, and waits for them all.
func Run(ranks int, body func(c *mpi.Comm)) {
	post := &post{queues: map[route][][]byte{}}
	post.arrived.L = &post.lock
	world := make([]int, ranks)
	for rank := range world {
		world[rank] = rank
	}
	var all sync.WaitGroup
	for rank := range ranks {
		all.Go(func() { body(mpi.NewComm(&transport{post: post, members: world, rank: rank})) })
	}
	all.Wait()
}

// A post holds the messages that have been sent and not yet received.
type post struct {
	lock    sync.Mutex
	arrived sync.Cond
	queues  map[route][][]byte
}

// A route is two ranks of the world, and what keeps their messages apart from others.
type route struct {
	from, to   int
	comm       string
	collective bool
}

type transport struct {
	*post
	name string
	// members has each rank's number in the world.
	members      []int
	rank, splits int
}

func (t *transport) Rank() int { return t.rank }

func (t *transport) Size() int { return len(t.members) }

func (t *transport) send(to int, collective bool, data []byte) {
	t.lock.Lock()
	defer t.lock.Unlock()
	r := route{t.members[t.rank], t.members[to], t.name, collective}
	t.queues[r] = append(t.queues[r], slices.Clone(data))
	t.arrived.Broadcast()
}

func (t *transport) receive(from int, collective bool, room []byte) {
	t.lock.Lock()
	defer t.lock.Unlock()
	r := route{t.members[from], t.members[t.rank], t.name, collective}
	for len(t.queues[r]) == 0 {
		t.arrived.Wait()
	}
	if len(t.queues[r][0]) != len(room) {
		panic(fmt.Sprintf("rank %d sent %d bytes, and rank %d expects %d", r.from, len(t.queues[r][0]), r.to, len(room)))
	}
	copy(room, t.queues[r][0])
	t.queues[r] = t.queues[r][1:]
}

// Start reads what it sends as late as it may, so that a buffer that is reused too soon shows.
func (t *transport) Start(sends, receives []mpi.Message) (wait func()) {
	return func() {
		for _, m := range sends {
			t.send(m.Rank, false, m.Data)
		}
		for _, m := range receives {
			t.receive(m.Rank, false, m.Data)
		}
	}
}

func (t *transport) AllReduce(out, in []float64, op mpi.Op) {
	if t.rank > 0 {
		t.send(0, true, memory.View[byte](in))
		t.receive(0, true, memory.View[byte](out))
		return
	}
	copy(out, in)
	theirs := make([]float64, len(in))
	for rank := 1; rank < t.Size(); rank++ {
		t.receive(rank, true, memory.View[byte](theirs))
		for i, value := range theirs {
			if op == mpi.Sum {
				out[i] += value
			} else {
				out[i] = max(out[i], value)
			}
		}
	}
	for rank := 1; rank < t.Size(); rank++ {
		t.send(rank, true, memory.View[byte](out))
	}
}

func (t *transport) Broadcast(data []byte, root int) {
	for rank := 0; rank < t.Size() && t.rank == root; rank++ {
		t.send(rank, true, data)
	}
	t.receive(root, true, data)
}

func (t *transport) AllGather(out, in []byte) {
	for rank := range t.Size() {
		t.send(rank, true, in)
	}
	for rank := range t.Size() {
		t.receive(rank, true, out[rank*len(in):][:len(in)])
	}
}

func (t *transport) AllToAll(out, in []int64) {
	for rank := range in {
		t.send(rank, true, memory.View[byte](in[rank:rank+1]))
	}
	for rank := range out {
		t.receive(rank, true, memory.View[byte](out[rank:rank+1]))
	}
}

func (t *transport) Split(side bool) mpi.Transport {
	own, sides := make([]float64, t.Size()), make([]float64, t.Size())
	if side {
		own[t.rank] = 1
	}
	t.AllReduce(sides, own, mpi.Sum)
	t.splits++
	part := &transport{post: t.post, name: fmt.Sprint(t.name, "/", t.splits)}
	for rank, member := range t.members {
		if rank == t.rank {
			part.rank = len(part.members)
		}
		if sides[rank] == sides[t.rank] {
			part.members = append(part.members, member)
		}
	}
	return part
}
