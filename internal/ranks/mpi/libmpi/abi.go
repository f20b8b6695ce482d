package libmpi

import (
	"fmt"
	"unsafe"

	"github.com/ebitengine/purego"
)

// An abi has the constants that differ between the three binary interfaces. Each handle fits a word.
type abi struct {
	world, byte, double, sum, max uintptr
	funneled                      uintptr
}

var (
	mpichABI    = abi{world: 0x44000000, byte: 0x4c00010d, double: 0x4c00080b, sum: 0x58000003, max: 0x58000001, funneled: 1}
	standardABI = abi{world: 0x101, byte: 0x247, double: 0x214, sum: 0x21, max: 0x23, funneled: 1024}
)

// A library is a loaded MPI: its constants, and the addresses of the functions that are used.
type library struct {
	abi
	initThread, finalize, abort, commRank, commSize, commSplit uintptr
	isend, irecv, wait, allreduce, alltoall, bcast, allgather  uintptr
}

func load(name string) (*library, error) {
	// Open MPI's plug-ins look for its symbols among the global ones.
	handle, err := purego.Dlopen(name, purego.RTLD_LAZY|purego.RTLD_GLOBAL)
	if err != nil {
		return nil, err
	}
	l := &library{abi: abiOf(handle)}
	for symbol, address := range map[string]*uintptr{
		"MPI_Init_thread": &l.initThread, "MPI_Finalize": &l.finalize, "MPI_Abort": &l.abort,
		"MPI_Comm_rank": &l.commRank, "MPI_Comm_size": &l.commSize, "MPI_Comm_split": &l.commSplit,
		"MPI_Isend": &l.isend, "MPI_Irecv": &l.irecv, "MPI_Wait": &l.wait, "MPI_Allreduce": &l.allreduce, "MPI_Alltoall": &l.alltoall,
		"MPI_Bcast": &l.bcast, "MPI_Allgather": &l.allgather,
	} {
		if *address, err = purego.Dlsym(handle, symbol); err != nil {
			return nil, fmt.Errorf("%s is no MPI library", name)
		}
	}
	return l, nil
}

// abiOf asks a library whether it has the standard's interface, and tells Open MPI's by its handles, which are addresses.
func abiOf(handle uintptr) abi {
	find := func(symbol string) uintptr {
		address, _ := purego.Dlsym(handle, symbol) // It is zero if there is none.
		return address
	}
	if getVersion := find("MPI_Abi_get_version"); getVersion != 0 {
		var major, minor int32
		if purego.SyscallN(getVersion, uintptr(unsafe.Pointer(&major)), uintptr(unsafe.Pointer(&minor))); major > 0 {
			return standardABI
		}
	}
	if world := find("ompi_mpi_comm_world"); world != 0 {
		return abi{world, find("ompi_mpi_byte"), find("ompi_mpi_double"), find("ompi_mpi_op_sum"), find("ompi_mpi_op_max"), 1}
	}
	return mpichABI
}
