package libmpi

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// A Launch is what the launcher has told a process, before any library is loaded.
type Launch struct {
	// ByLauncher is false for a process that was started by itself.
	ByLauncher bool
	// Rank is 0 without a launcher, and Size is 0 if it is not told.
	Rank, Size int
	// families are the kinds of library that may suit the launcher, the likeliest first.
	families []family
}

// launchers has the variables in which each kind of launcher gives the rank and the size.
var launchers = []struct {
	rank, size string
	families   []family
}{
	{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", []family{openMPI, standard}},
	{"PMI_RANK", "PMI_SIZE", []family{mpich, standard, openMPI}},
	{"PMIX_RANK", "SLURM_STEP_NUM_TASKS", anyFamily},
}

// Launched reads the variables that launchers set.
func Launched() Launch {
	for _, launcher := range launchers {
		if rank, err := strconv.Atoi(os.Getenv(launcher.rank)); err == nil {
			size, _ := strconv.Atoi(os.Getenv(launcher.size))
			return Launch{true, rank, size, launcher.families}
		}
	}
	// A batch script has SLURM_PROCID too. Only srun gives the size of a step.
	size, _ := strconv.Atoi(os.Getenv("SLURM_STEP_NUM_TASKS"))
	rank, err := strconv.Atoi(os.Getenv("SLURM_PROCID"))
	if size > 0 && err == nil {
		return Launch{true, rank, size, anyFamily}
	}
	return Launch{families: anyFamily}
}

// check refuses a world that is not the launcher's. A library that does not know the launcher makes each rank a world of one.
func (l Launch) check(library string, size int) error {
	var started string
	switch {
	case l.Size > 0 && l.Size != size:
		started = fmt.Sprintf("%d ranks", l.Size)
	case l.Rank >= size:
		started = fmt.Sprintf("at least %d ranks", l.Rank+1)
	default:
		return nil
	}
	return fmt.Errorf("the launcher started %s, but %s found %d, so the two do not belong together; name the launcher's own library in %s, or give srun the --mpi that suits it",
		started, library, size, LibraryVariable)
}

// Redirected reports whether a launcher takes standard output to something other than a
// terminal. A rank cannot tell from its own, since Open MPI gives each a pseudo-terminal.
func (l Launch) Redirected() bool {
	if !l.ByLauncher {
		return false
	}
	process, _ := findLauncher()
	if process == "" {
		return true
	}
	output, _ := os.Readlink(process + "/fd/1")
	return !strings.HasPrefix(output, "/dev/pts/") && !strings.HasPrefix(output, "/dev/tty")
}

// launcherName matches the launchers that come with a library, and their daemons on other machines.
var launcherName = regexp.MustCompile(`^(mpirun|mpiexec|mpispawn|orte|prte|hydra_)`)

var parentField = regexp.MustCompile(`(?m)^PPid:\s*(\d+)`)

// findLauncher returns the nearest launcher among the process's ancestors: its directory
// in /proc and its program. Both are empty if there is none, or no /proc.
func findLauncher() (process, program string) {
	for process = "/proc/self"; ; {
		status, _ := os.ReadFile(process + "/status")
		parent := parentField.FindSubmatch(status)
		if parent == nil {
			return "", ""
		}
		process = "/proc/" + string(parent[1])
		program, _ = os.Readlink(process + "/exe")
		if launcherName.MatchString(filepath.Base(program)) {
			return process, program
		}
	}
}
