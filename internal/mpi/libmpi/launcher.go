package libmpi

import (
	"os"
	"runtime"
	"strconv"
)

// LibraryVariable is the environment variable that names the library to load.
const LibraryVariable = "SDDKIT_MPI_LIBRARY"

// A Launch is what the environment says of the job before any library is loaded.
type Launch struct {
	// Rank is 0 without a launcher, and Size is 0 if it is not told.
	Rank, Size int
	// libraries are the names to try, in order.
	libraries []string
}

// Launched reads the variables that launchers set.
func Launched() Launch {
	openMPI, mpich := []string{"libmpi.so.40"}, []string{"libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12"}
	standard := []string{"libmpi_abi.so.1", "libmpi_abi.so.0"}
	if runtime.GOOS == "darwin" {
		openMPI, mpich, standard = []string{"libmpi.40.dylib"}, []string{"libmpi.12.dylib"}, []string{"libmpi_abi.dylib"}
	}
	l := Launch{libraries: append(append(openMPI, mpich...), standard...)}
	switch {
	case l.read("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"):
		l.libraries = append(openMPI, standard...)
	case l.read("PMI_RANK", "PMI_SIZE"):
		l.libraries = append(append(mpich, standard...), openMPI...)
	case l.read("PMIX_RANK", "SLURM_STEP_NUM_TASKS"):
	case os.Getenv("SLURM_STEP_NUM_TASKS") != "":
		l.read("SLURM_PROCID", "SLURM_STEP_NUM_TASKS")
	}
	if named := os.Getenv(LibraryVariable); named != "" {
		l.libraries = []string{named}
	}
	return l
}

// read takes the rank and the size from two variables, and reports whether the first is set.
func (l *Launch) read(rank, size string) bool {
	number, err := strconv.Atoi(os.Getenv(rank))
	if err == nil {
		l.Rank = number
		l.Size, _ = strconv.Atoi(os.Getenv(size))
	}
	return err == nil
}
