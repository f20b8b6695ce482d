package libmpi

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// LibraryVariable is the environment variable that names the library to load.
const LibraryVariable = "SDDKIT_MPI_LIBRARY"

// A family is the file names of the libraries that work with the same launchers. A name may have a *.
type family struct{ elf, darwin []string }

var (
	openMPI = family{[]string{"libmpi.so.40"}, []string{"libmpi.40.dylib"}}
	// libmpi.so.0 is MVAPICH's. Cray's names have the compiler in them, and often its version.
	mpich = family{
		[]string{"libmpich.so.12", "libmpi.so.12", "libmpi.so.0", "libmpi_cray.so.12", "libmpi_gnu.so.12", "libmpi_gnu*.so.12"},
		[]string{"libmpi.12.dylib"},
	}
	standard  = family{[]string{"libmpi_abi.so.1", "libmpi_abi.so.0"}, []string{"libmpi_abi.dylib"}}
	anyFamily = []family{openMPI, mpich, standard}
)

// crayLibraries is where a Cray's loader finds its default MPI.
const crayLibraries = "/opt/cray/pe/lib64"

func (f family) names() []string {
	if runtime.GOOS == "darwin" {
		return f.darwin
	}
	return f.elf
}

// candidates returns the libraries to try, in order. One without a directory is for the system's loader to find.
func (l Launch) candidates() (libraries []string) {
	if named := os.Getenv(LibraryVariable); named != "" {
		return []string{named}
	}
	_, launcher := findLauncher()
	onPath, _ := exec.LookPath("mpiexec")
	chosen := slices.Concat(listed("LD_LIBRARY_PATH"), beside(launcher), listed("CRAY_LD_LIBRARY_PATH"))
	others := append(beside(onPath), crayLibraries)
	for _, family := range l.families {
		libraries = append(libraries, family.in(chosen)...)
		for _, name := range family.names() {
			if !strings.Contains(name, "*") {
				libraries = append(libraries, name)
			}
		}
		libraries = append(libraries, family.in(others)...)
	}
	return libraries
}

// in returns the family's files in some directories.
func (f family) in(dirs []string) (paths []string) {
	for _, dir := range dirs {
		for _, pattern := range f.names() {
			names, _ := fs.Glob(os.DirFS(dir), pattern) // The patterns are well formed.
			for _, name := range names {
				paths = append(paths, dir+"/"+name)
			}
		}
	}
	return paths
}

// listed returns the directories in an environment variable.
func listed(variable string) []string {
	return slices.DeleteFunc(filepath.SplitList(os.Getenv(variable)), func(dir string) bool { return dir == "" })
}

// beside returns the directories of libraries that were installed with a program. lib/release is Intel's.
func beside(program string) []string {
	program, err := filepath.EvalSymlinks(program)
	if err != nil || !filepath.IsAbs(program) {
		return nil
	}
	prefix := filepath.Dir(filepath.Dir(program))
	return []string{filepath.Join(prefix, "lib"), filepath.Join(prefix, "lib64"), filepath.Join(prefix, "lib", "release")}
}

// loadFirst returns the first library that loads. If none does, it gives the reason for a file that is there, or else the names.
func loadFirst(names []string) (l *library, name string, err error) {
	var reasons []string
	for _, name := range names {
		if l, err = load(name); err == nil {
			return l, name, nil
		}
		if len(names) == 1 || strings.Contains(name, "/") {
			reasons = append(reasons, err.Error())
		}
	}
	reasons = append(reasons, "there is no "+strings.Join(names, " or "))
	return nil, "", fmt.Errorf("no MPI library can be loaded: %s; install Open MPI or MPICH, load its module, or give its path in %s", reasons[0], LibraryVariable)
}
