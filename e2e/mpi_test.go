package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

const openMPI = "mpirun.openmpi"

// localLauncher is the tests' mpirun. It starts ranks on this machine alone, which talk through
// shared memory and give up their core while they wait, and it adds no words of its own.
const localLauncher = `export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_plm=isolated OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
export OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_odls_base_sigkill_timeout=0
export OMPI_MCA_hwloc_base_binding_policy=none
exec ` + openMPI + ` --quiet --oversubscribe "$@"`

// newMPIShell has a system A.mtx with b.txt, and rpcheb's solution in want.txt.
func newMPIShell(t *testing.T) *shell {
	t.Helper()
	s := newShell(t)
	s.needs(openMPI)
	s.run("lapgen poisson3 30000 --rhs b.txt -o A.mtx; rpcheb A.mtx -b b.txt --eps 1e-11 -o want.txt")
	return s
}

// agrees runs a line that prints x.
func (s *shell) agrees(line string) {
	s.t.Helper()
	if err := near(1e-6, s.run(line), s.read("want.txt")); err != nil {
		s.t.Errorf("%s: %v", line, err)
	}
}

func TestMPISolvesAsRpchebDoes(t *testing.T) {
	t.Parallel()
	s := newMPIShell(t)
	s.agrees("mpirun -n 3 rpcheb-mpi A.mtx -b b.txt --eps 1e-11 --entry-eps 1e-7 --stats run.json | tee x.txt")
	s.run("mpirun -n 3 rpcheb-mpi -j 2 A.mtx -b b.txt --eps 1e-11 --entry-eps 1e-7 -o again.txt.gz; zcat again.txt.gz | cmp - x.txt")
	s.agrees("rpcheb-mpi A.mtx -b - --eps 1e-11 < b.txt") // Open MPI's launcher can crash while it forwards input.

	var ours, theirs map[string]any
	if err := json.Unmarshal([]byte(s.read("run.json")), &ours); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(s.run("rpcheb A.mtx -b b.txt -o /dev/null --stats -")), &theirs); err != nil {
		t.Fatal(err)
	}
	for key := range theirs {
		if _, found := ours[key]; !found {
			t.Errorf("--stats lacks rpcheb's %s", key)
		}
	}
	positive := func(key string, most float64) bool {
		value, _ := ours[key].(float64)
		return value > 0 && value <= most
	}
	if ours["ranks"] != 3.0 || ours["edges"] != theirs["edges"] || !positive("error_bound", 1e-11) || !positive("entry_bound", 1e-7) || !positive("solve_messages", 1e4) {
		t.Errorf("--stats has %v", ours)
	}

	r := s.fails("mpirun -n 2 rpcheb-mpi A.mtx -b b.txt --max-iter 2 -o short.npy", 3, "^rpcheb-mpi: accuracy not reached in 2 iterations[^\n]*wrote short.npy.partial\n$")
	s.agrees("test ! -e short.npy; mpirun -n 2 rpcheb-mpi A.mtx -b b.txt --x0 short.npy.partial --tol 1e-12" + r.stdout)
}

func TestMPITakesPartsFromMETIS(t *testing.T) {
	t.Parallel()
	s := newMPIShell(t)
	s.needs("gpmetis")
	s.run("lapcat A.mtx --to metis > A.graph; gpmetis A.graph 3")
	s.agrees("mpirun -n 3 rpcheb-mpi A.mtx -b b.txt --eps 1e-11 --parts A.graph.part.3")
	s.fails("mpirun -n 2 rpcheb-mpi A.mtx -b b.txt --parts A.graph.part.3", 1, "^rpcheb-mpi: A.graph.part.3: row [0-9]+ is not one whole number from 0 to 1;[^\n]*\n$")
}

func TestMPIFaultsEndTheJobWithOneMessageAndNoFile(t *testing.T) {
	t.Parallel()
	s := newMPIShell(t)
	s.run("mkdir out; sed '100000s/ / x/' A.mtx > bad.mtx; mkfifo never")
	const solve = " rpcheb-mpi A.mtx -b b.txt -o out/x.txt --stats out/run.json"
	for _, c := range []struct {
		line    string
		status  int
		message string
	}{
		{"mpirun -n 3" + strings.Replace(solve, "A.mtx", "bad.mtx", 1), 1, "bad.mtx:100000: "},
		{"mpirun -n 3" + solve + " --currents c.txt", 2, "--currents is not supported across ranks"},
		{"mpirun -n 3" + strings.Replace(solve, "out/x.txt", "nowhere/x.txt", 1), 1, "nowhere/x.txt: no such directory"},
		{"mpirun -n 3" + strings.Replace(solve, "out/x.txt", "/dev/full", 1), 1, "/dev/full: no space left"},
		{"mpirun -n 2" + solve + " : -n 1 -wdir out" + solve, 1, `A.mtx: no such file.*on rank 2`},
		{"SDDKIT_MPI_LIBRARY=libnone.so mpirun -n 3" + solve, 1, "no MPI library can be loaded"},
		{"mpirun -n 1" + solve + " : -n 1 env SDDKIT_MPI_LIBRARY=libnone.so" + solve, 1, "no MPI library can be loaded"},
	} {
		r := s.try(c.line)
		said := strings.Replace(r.stderr, "rpcheb-mpi: stopped by SIGTERM\n", "", 1) // The launcher ends rank 0 for another's fault.
		if r.status != c.status || !regexp.MustCompile("^rpcheb-mpi: "+c.message+"[^\n]*\n$").MatchString(said) || s.run("ls -A out") != "" {
			t.Errorf("%s: %+v, want exit %d and /%s/", c.line, r, c.status, c.message)
		}
	}

	// Rank 0 has opened the pipe, so the job is under way, when the last rank is killed.
	stalled := strings.Replace(solve, "b.txt", "never", 1)
	_, wait := s.start(fmt.Sprintf(`mpirun -n 2 %s : -n 1 sh -c 'echo $$ > pid; exec %s'`, stalled, stalled))
	pipe, err := os.OpenFile(s.path("never"), os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	s.run(`kill -KILL "$(cat pid)"`)
	if r := wait(); r.status != 137 || strings.Count(r.stderr, "rpcheb-mpi: ") > 1 || s.run("ls -A out") != "" {
		t.Errorf("with a rank killed: %+v", r)
	}
}

func TestMPIKeepsAStiffnessMatrixOnItsOwnLevels(t *testing.T) {
	t.Parallel()
	s, a := newShell(t), newPlate(true)
	s.needs(openMPI)
	a.onEdge(func(u int, row map[int]float64) { row[u] = 1e30 })
	a.save(s)
	wrong := a.errorOf(s, s.run("mpirun -n 3 rpcheb-mpi A.mtx -b b.txt --compensate --tol 1e-10 --stats run.json"))
	if figures := s.figures("run.json"); !(wrong <= 1e-6) || figures["fallback"] != false || figures["iterations"].(float64) > 40 {
		t.Errorf("an entry is off by %g, with %v", wrong, figures)
	}
}

func TestMPITakesLabelsOfSixtyFourBits(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs(openMPI)
	s.run(`lapgen rough2 3000 --rhs short.txt --to edges | awk '{ print $1 "000000007", $2 "000000007", $3 }' > edges.txt
		awk '{ print NR "000000007", $1 }' short.txt > b.txt
		rpcheb edges.txt -b b.txt --eps 1e-11 > want.txt
		mpirun -n 3 rpcheb-mpi edges.txt -b b.txt --eps 1e-11 -o x.txt
		cut -f 1 x.txt | cmp - <(cut -f 1 want.txt)
		cut -f 2 want.txt > values.txt; mv values.txt want.txt`)
	s.agrees("cut -f 2 x.txt")
}

func TestMPIFitsItsLauncher(t *testing.T) {
	t.Parallel()
	s := newMPIShell(t)
	s.run(`lapgen poisson3 30000 --rhs b.npy -o /dev/null; mpirun -n 2 rpcheb-mpi A.mtx -b b.npy -o x.npy
		mpirun -n 2 rpcheb-mpi A.mtx -b b.npy | cmp - x.npy`)
	s.fails("mpirun -n 2 rpcheb-mpi A.mtx -b b.txt -o A.mtx", 2, "would replace this input")
	s.fails("sdd2lap A.mtx -o A.lap; mpirun -n 2 rpcheb-mpi A.lap -b b.txt --resistances", 2, "^rpcheb-mpi: A.lap: --resistances contradicts this stream[^\n]*\n$")
	if runtime.GOOS != "linux" {
		return
	}

	s.needs("taskset")
	const bound = `mpirun -n 2 taskset -c "$(taskset -cp $$ | grep -o '[0-9]*$')" rpcheb-mpi A.mtx -b b.txt -o x.txt`
	s.fails(bound+" -j 2", 0, "^rpcheb-mpi: -j 2 has only 1 core[^\n]*--bind-to none[^\n]*\n$")
	s.fails(bound, 0, "^$")
	// A core may have several hardware threads, each of which counts.
	const toCore = "mpirun -n 1 --bind-to core "
	processors := int(numberIn(t, s.run(toCore+"env -u OMP_NUM_THREADS nproc")))
	notice := fmt.Sprintf("^rpcheb-mpi: -j %d has only %d core[^\n]*\n$", processors+1, processors)
	s.fails(fmt.Sprintf("%s rpcheb-mpi A.mtx -b b.txt -o x.txt -j %d", toCore, processors+1), 0, notice)

	share := func(ranks int) (gigabytes float64) {
		said := s.try(fmt.Sprintf("mpirun -n %d rpcheb-mpi A.mtx -b b.txt -v -o x.txt", ranks)).stderr
		if _, err := fmt.Sscanf(said, "rpcheb-mpi: each rank may take at least %g GB", &gigabytes); err != nil {
			t.Fatal(said)
		}
		return gigabytes
	}
	if one, three := share(1), share(3); math.Abs(one/three-3) > 0.05 {
		t.Errorf("one rank may take %g GB, and each of three %g", one, three)
	}
}

// On a path with a leak at every vertex, x falls by a constant factor at each step from the source.
func TestMPIFindsTheTailsOnOneRank(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs(openMPI)
	s.run(`awk 'BEGIN { n = 200; print "%%MatrixMarket matrix coordinate real symmetric"; print 5*n, 5*n, 5*n + 5*(n-1) + 4*n
		for (i = 0; i < 5*n; i++) {
			print i+1, i+1, 1 + (i >= 5) + (i < 5*n-5) + (i%5 > 0) + (i%5 < 4)
			if (i >= 5) print i+1, i-4, -1
			if (i%5) print i+1, i, -1
			print (i < 5) > "b.txt"
		} }' > A.mtx`)
	x := strings.Fields(s.run("mpirun -n 3 rpcheb-mpi A.mtx -b b.txt --strict"))
	decay := (3 - math.Sqrt(5)) / 2
	want := math.Pow(decay, 150) / (2 - decay)
	if got, _ := strconv.ParseFloat(x[5*150], 64); !(math.Abs(got/want-1) < 1e-9) {
		t.Errorf("150 steps from the source, x is %g, not %g", got, want)
	}
}

// Rounding leaves every pair of mirrors the same way apart, so that it adds up round the ring.
func TestRoundingRoundALongCycleOfScaledRowsIsNoAsymmetry(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs(openMPI)
	const ring = `awk -v left=%s 'BEGIN { n = 3000; print "%%%%MatrixMarket matrix coordinate real general"; print n, n, 3*n
		for (i = 0; i < n; i++) {
			scale = 10^(i%%3)
			printf "%%d %%d %%.6e\n", i+1, i+1, 3.100001*scale
			printf "%%d %%d %%.6e\n", i+1, (i+1)%%n+1, -1.234567*scale
			printf "%%d %%d %%.6e\n", i+1, (i+n-1)%%n+1, -left*scale
			printf "%%.17g\n", (3.100001-1.234567-left)*scale > "b.txt"
		} }' > A.mtx`
	for _, solver := range []string{"rpcheb", "mpirun -n 3 rpcheb-mpi"} {
		s.run(fmt.Sprintf(ring, "1.234568"))
		if err := near(1e-6, s.run(solver+" A.mtx -b b.txt"), strings.Repeat("1\n", 3000)); err != nil {
			t.Errorf("%s: %v", solver, err)
		}
		s.run(fmt.Sprintf(ring, "1.234571"))
		if got := s.try(solver + " A.mtx -b b.txt"); got.status != 1 || !strings.Contains(got.stderr, "not symmetric") {
			t.Errorf("%s takes a drift for rounding: %s", solver, got.stderr)
		}
	}
}
