// Package libmpi is the mpi.Transport on the machine's own library: Open MPI, MPICH and its
// descendants, or any with MPI 5's standard interface. Importing it makes a binary dynamic.
//
// All calls must come from the process's first thread. MPI's default handler ends the job
// on any error, so no call's result is looked at.
package libmpi

import (
	"errors"
	"os"
	"runtime"
	"slices"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// A Communicator implements mpi.Transport.
type Communicator struct {
	*library
	handle     uintptr
	rank, size int32
}

// Init joins the job, and returns its world. It returns that with an error if the job is not the launcher's.
func Init(launch Launch) (*Communicator, error) {
	// UCX, which many libraries load, would take SIGSEGV and SIGHUP from Go's runtime.
	if err := errors.Join(os.Setenv("UCX_ERROR_SIGNALS", ""), os.Setenv("UCX_DEBUG_SIGNO", "0")); err != nil {
		return nil, err
	}
	l, name, err := loadFirst(launch.candidates())
	if err != nil {
		return nil, err
	}
	var provided int32
	purego.SyscallN(l.initThread, 0, 0, l.funneled, uintptr(unsafe.Pointer(&provided)))
	world := l.communicator(l.world)
	return world, launch.check(name, world.Size())
}

func (l *library) communicator(handle uintptr) *Communicator {
	c := &Communicator{library: l, handle: handle}
	purego.SyscallN(l.commRank, handle, uintptr(unsafe.Pointer(&c.rank)))
	purego.SyscallN(l.commSize, handle, uintptr(unsafe.Pointer(&c.size)))
	return c
}

// Finalize leaves the job, together with the other ranks.
func (c *Communicator) Finalize() { purego.SyscallN(c.finalize) }

// Abort ends every rank, and the job with the given status.
func (c *Communicator) Abort(status int) { purego.SyscallN(c.abort, c.handle, uintptr(status)) }

// Rank implements mpi.Transport.
func (c *Communicator) Rank() int { return int(c.rank) }

// Size implements mpi.Transport.
func (c *Communicator) Size() int { return int(c.size) }

// longest is the most bytes in one call, since MPI counts in 32 bits. Longer data go in pieces.
const longest = 1 << 30

// Start implements mpi.Transport.
func (c *Communicator) Start(sends, receives []mpi.Message) (wait func()) {
	const tag = 0
	var pinned runtime.Pinner
	var requests []uintptr
	post := func(function uintptr, messages []mpi.Message) {
		for _, m := range messages {
			for piece := range slices.Chunk(m.Data, longest) {
				var request uintptr
				pinned.Pin(&piece[0])
				purego.SyscallN(function, uintptr(unsafe.Pointer(&piece[0])), uintptr(len(piece)), c.byte, uintptr(m.Rank), tag, c.handle, uintptr(unsafe.Pointer(&request)))
				requests = append(requests, request)
			}
		}
	}
	post(c.irecv, receives)
	post(c.isend, sends)
	return func() {
		var status [8]uint64 // No interface's MPI_Status is larger.
		for i := range requests {
			purego.SyscallN(c.wait, uintptr(unsafe.Pointer(&requests[i])), uintptr(unsafe.Pointer(&status)))
		}
		pinned.Unpin()
	}
}

// AllReduce implements mpi.Transport.
func (c *Communicator) AllReduce(out, in []float64, op mpi.Op) {
	handle := c.sum
	if op == mpi.Max {
		handle = c.max
	}
	purego.SyscallN(c.allreduce, uintptr(unsafe.Pointer(&in[0])), uintptr(unsafe.Pointer(&out[0])), uintptr(len(in)), c.double, handle, c.handle)
}

// Broadcast implements mpi.Transport.
func (c *Communicator) Broadcast(data []byte, root int) {
	for piece := range slices.Chunk(data, longest) {
		purego.SyscallN(c.bcast, uintptr(unsafe.Pointer(&piece[0])), uintptr(len(piece)), c.byte, uintptr(root), c.handle)
	}
}

// AllGather implements mpi.Transport.
func (c *Communicator) AllGather(out, in []byte) {
	size := uintptr(len(in))
	purego.SyscallN(c.allgather, uintptr(unsafe.Pointer(&in[0])), size, c.byte, uintptr(unsafe.Pointer(&out[0])), size, c.byte, c.handle)
}

// AllToAll implements mpi.Transport.
func (c *Communicator) AllToAll(out, in []int64) {
	const size = unsafe.Sizeof(in[0])
	purego.SyscallN(c.alltoall, uintptr(unsafe.Pointer(&in[0])), size, c.byte, uintptr(unsafe.Pointer(&out[0])), size, c.byte, c.handle)
}

// Split implements mpi.Transport.
func (c *Communicator) Split(side bool) mpi.Transport {
	var colour, handle uintptr
	if side {
		colour = 1
	}
	purego.SyscallN(c.commSplit, c.handle, colour, uintptr(c.rank), uintptr(unsafe.Pointer(&handle)))
	return c.communicator(handle)
}
