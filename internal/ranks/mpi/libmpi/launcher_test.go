package libmpi

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// launchedWith returns the launch in an environment that has only the given variables of a launcher's.
func launchedWith(t *testing.T, variables string) Launch {
	for _, launcher := range launchers {
		t.Setenv(launcher.rank, "")
		t.Setenv(launcher.size, "")
	}
	t.Setenv("SLURM_PROCID", "")
	t.Setenv(LibraryVariable, "")
	for variable := range strings.FieldsSeq(variables) {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	return Launched()
}

func TestOnlyTheLaunchersWorldIsAccepted(t *testing.T) {
	for _, c := range []struct {
		variables string
		size      int
		accepted  bool
	}{
		{"", 1, true},
		{"SLURM_PROCID=3", 1, true},
		{"SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=2", 1, false},
		{"OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2", 2, true},
		{"PMI_RANK=0 PMI_SIZE=2", 1, false},
		{"PMI_RANK=1", 1, false},
		{"PMI_RANK=1", 2, true},
		{"PMIX_RANK=4", 4, false},
	} {
		if err := launchedWith(t, c.variables).check("libmpi.so", c.size); (err == nil) != c.accepted {
			t.Errorf("%q in a world of %d: %v", c.variables, c.size, err)
		}
	}
}

func TestLibrariesAreFoundAsTheyAreInstalled(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("the names are Linux's")
	}
	root, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	const cray, mvapich = "/cray[8]/libmpi_gnu_123.so.12", "/mvapich/lib/libmpi.so.0"
	for _, file := range []string{cray, mvapich, "/mvapich/bin/mpiexec"} {
		if err := os.MkdirAll(filepath.Dir(root+file), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(root+file, nil, 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("LD_LIBRARY_PATH", "")
	t.Setenv("CRAY_LD_LIBRARY_PATH", filepath.Dir(root+cray))
	t.Setenv("PATH", root+"/mvapich/bin")

	found := launchedWith(t, "PMI_RANK=0").candidates()
	if found[0] != root+cray || !slices.Contains(found, root+mvapich) || !slices.Contains(found, "libmpi.so.0") {
		t.Errorf("the candidates are %q", found)
	}
	if _, _, err := loadFirst(found[:1:1]); err == nil || !strings.Contains(err.Error(), cray) {
		t.Errorf("loading an empty file: %v", err)
	}
	if found := launchedWith(t, "OMPI_COMM_WORLD_RANK=0").candidates(); slices.Contains(found, root+cray) {
		t.Errorf("under Open MPI's launcher the candidates are %q", found)
	}
}
