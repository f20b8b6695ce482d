package e2e

import (
	"runtime"
	"strings"
	"testing"
)

// clients has the line that builds each example in a copy of its folder, and the command that runs it.
var clients = []struct {
	name       string
	needs      []string
	build, run string
}{
	{"c", nil, "cc -std=c99 -Wall -Wextra -Werror solve.c $(pkg-config --cflags --libs sddkit) -o solve", "./solve"},
	{"fortran", []string{"gfortran"}, "gfortran -std=f2008 -Wall -Wno-maybe-uninitialized -Werror -fcheck=all -ffpe-trap=invalid,zero,overflow solve.f90 $(pkg-config --libs sddkit) -o solve", "./solve"},
	{"r", []string{"Rscript"}, "PKG_CPPFLAGS=$(pkg-config --cflags sddkit) PKG_LIBS=$(pkg-config --libs sddkit) R CMD SHLIB glue.c", "Rscript solve.R"},
	{"julia", []string{"julia"}, "", "JULIA_DEPOT_PATH=$PWD/depot: julia --startup-file=no solve.jl"},
	{"petsc", []string{"mpicc", "pkg-config:PETSc", openMPI}, "mpicc -Wall -Werror solve.c $(pkg-config --cflags --libs PETSc sddkit) -o solve", "PETSC_OPTIONS='-ksp_rtol 1e-11' mpirun -n 1 ./solve"},
}

// TestCLibrary installs the library outside the source, and uses it only through pkg-config.
func TestCLibrary(t *testing.T) {
	t.Parallel()
	installed := newShell(t)
	installed.needs("cc", "make", "pkg-config")
	installed.run(`make -s -C "$ROOT" install-lib PREFIX="$PWD" LIB="$PWD/built" RELEASE_FLAGS=-buildvcs=false; rm -r built`)
	using := func(t *testing.T) *shell {
		t.Parallel()
		s := newShell(t)
		s.env = append(s.env, "PKG_CONFIG_PATH="+installed.dir+"/lib/pkgconfig", "LD_LIBRARY_PATH="+installed.dir+"/lib")
		return s
	}
	t.Run("checks", func(t *testing.T) { checkFromC(using(t)) })
	t.Run("manual", func(t *testing.T) {
		s, example := using(t), programExamples(t, "docs/library.md", "c")[0]
		s.write("main.c", "#include <stdio.h>\n#include <sddkit.h>\nint main(void) {\n"+example+"}\n")
		s.printsItsComments("cc -Wall -Werror main.c $(pkg-config --cflags --libs sddkit) && ./a.out", example)
	})
	if runtime.GOOS == "linux" {
		t.Run("loading", func(t *testing.T) { checkLoading(using(t), installed.dir+"/lib/libsddkit.so") })
	}
	for _, client := range clients {
		t.Run(client.name, func(t *testing.T) {
			s := using(t)
			s.needs(client.needs...)
			s.run(`cp "$ROOT/examples/` + client.name + `"/* .; ` + client.build)
			checkClient(s, client.run)
		})
	}
}

func checkFromC(s *shell) {
	s.run(`cc -Wall -Wextra -Werror -pthread "$ROOT/e2e/testdata/capi/checks.c" $(pkg-config --cflags --libs sddkit) -lm -o checks`)
	for _, name := range strings.Fields("indices calls refusals threads leaks fork arithmetic") {
		if r := s.try("./checks " + name); r.status != 0 || r.stdout+r.stderr != "" {
			s.t.Errorf("%s: exit %d: %s", name, r.status, r.stdout+r.stderr)
		}
	}
	if runtime.GOOS == "linux" {
		s.run("ulimit -d 1200000; ./checks memory")
	}
}

// checkLoading demands that the library's own threads round to nearest, however the program that loaded it did.
func checkLoading(s *shell, library string) {
	s.run(`cc -Wall -Wextra -Werror "$ROOT/e2e/testdata/capi/loaded.c" $(pkg-config --cflags sddkit) -ldl -lm -o loaded
		./loaded ` + library + ` > usual; ./loaded ` + library + ` upwards | cmp - usual
		readelf -d ` + library + ` | grep -F '[libsddkit.so.1]'`)
	if others := s.run(`nm -D --defined-only ` + library + ` | awk '$3 !~ /^sddkit_/'`); others != "" {
		s.t.Errorf("the library also exports:\n%s", others)
	}
}

// checkClient compares a client with rpcheb, on a generated matrix and on a real power network if that is at hand.
func checkClient(s *shell, command string) {
	systems := []string{"lapgen poisson3 3000 --decades 2 -o A.mtx"}
	if hasShared() {
		systems = append(systems, `cat "$SHARED/corpus/matrices/1138_bus.mtx" > A.mtx`)
	}
	for _, system := range systems {
		s.run(system + `; awk '!/^%/ { for (i = 1; i <= $1; i++) print sin(i); exit }' A.mtx > b.txt`)
		want := s.run("rpcheb A.mtx -b b.txt --eps 1e-10")
		if err := near(1e-7, s.run(command+" A.mtx b.txt"), want); err != nil {
			s.t.Errorf("%s: %v", system, err)
		}
	}
}
