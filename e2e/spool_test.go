package e2e

import (
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// tiny is a budget in which the graphs here do not fit.
const tiny = "export GOMEMLIMIT=12MiB TMPDIR=$PWD/tmp; "

// denseShell has a graph of 700 vertices with nearly all their edges, in no order and some repeated, and a load for it.
func denseShell(t *testing.T) *shell {
	s := newShell(t)
	s.run(`mkdir tmp; awk 'BEGIN { srand(1); for (k = 0; k < 500000; k++) print int(700*rand()), int(700*rand()), 1 + int(9*rand()) }' > g.txt`)
	s.write("b.txt", "3 1\n650 -1\n")
	return s
}

func (s *shell) mustAgree(one, other string) {
	s.t.Helper()
	a, b := strings.Fields(s.read(one)), strings.Fields(s.read(other))
	for i := range a {
		x, _ := strconv.ParseFloat(a[i], 64)
		y, _ := strconv.ParseFloat(b[i], 64)
		if len(a) != len(b) || x-y > 1e-8 || y-x > 1e-8 {
			s.t.Fatalf("%s has %s where %s has %s", one, a[i], other, b[i])
		}
	}
}

func TestAGraphThatDoesNotFitIsSolved(t *testing.T) {
	t.Parallel()
	s := denseShell(t)
	s.run("printf '5 1\n6 0\n' > fix.txt; echo 9 2.5 > ground.txt")
	for _, reading := range []string{"--mirrors sum", "--mirrors once --fix fix.txt --ground ground.txt"} {
		s.run("rpcheb g.txt -b b.txt -o held.txt " + reading)
		r := s.try(tiny + "cat g.txt | rpcheb -b b.txt -o x.txt " + reading)
		if r.status != 0 || !strings.HasSuffix(r.stderr, "spooled to "+s.path("tmp")+"\n") || strings.Count(r.stderr, "\n") != 1 {
			t.Fatalf("exit %d: %s", r.status, r.stderr)
		}
		s.mustAgree("x.txt", "held.txt")
		s.run(tiny + "for j in 1 5; do rpcheb -j $j -b b.txt " + reading + " < <(cat g.txt) | cmp - x.txt; done")
		s.run(tiny + "sdd2lap g.txt " + reading + " | sparsify --spectral 0.5 | buildchain | tee g.chain | rpcheb -b b.txt -o x.txt")
		s.mustAgree("x.txt", "held.txt")
		s.run(tiny + "rpcheb g.chain -b b.txt | cmp - x.txt; lapinfo --check g.chain | cmp - <(GOMEMLIMIT=off lapinfo --check g.chain)")
	}
	for _, line := range []string{"buildchain", "lapcat -u"} {
		for _, flags := range []string{"", "--method kmp", "--method direct", "--outer chebyshev", "--precond <(sdd2lap g.txt --mirrors sum)"} {
			s.run("rpcheb g.txt --mirrors sum -b b.txt -o held.txt; " + line + " g.txt --mirrors sum -o g.chain")
			s.run(tiny + "rpcheb g.chain -b b.txt -o x.txt " + flags)
			s.mustAgree("x.txt", "held.txt")
		}
	}
}

func TestSortingThroughTheDiskWritesTheSameBytes(t *testing.T) {
	t.Parallel()
	s := denseShell(t)
	s.run("head -n 1000 g.txt > few.txt; sdd2lap -q g.txt -o g.lap")
	for _, line := range []string{"sdd2lap g.txt", "lapcat g.txt --to mtx", "lapcat few.txt g.txt g.lap few.txt", "lapcat -u g.lap", "cat g.lap | lapcat"} {
		s.run(line + " > held; " + tiny + line + " 2> said | cmp - held; grep -q 'too large' said")
	}
}

func TestOnePassNeedsNoDisk(t *testing.T) {
	t.Parallel()
	s := denseShell(t)
	const onePass = "GOMEMLIMIT=12MiB TMPDIR=/missing sparsify --spectral 0.9 --to edges"
	s.run("lapcat g.txt --mirrors sum > once.txt; awk '{ print $2, $1, $3 }' once.txt | cat once.txt - | tr '\t' ' ' > twice.txt")
	total := func(line string) float64 {
		sum, _ := strconv.ParseFloat(strings.TrimSpace(s.run(line+" | awk '{ sum += $3 } END { print sum }'")), 64)
		return sum
	}
	want := total("cat once.txt")
	for _, line := range []string{"cat g.txt | " + onePass + " --mirrors sum", onePass + " once.txt", "cat twice.txt | " + onePass} {
		if got := total(line + " | tee h.txt"); got < 0.97*want || got > 1.03*want || strings.Count(s.read("h.txt"), "\n") > 50_000 {
			t.Errorf("%s: the weights add up to %g of %g, or too many are kept", line, got, want)
		}
	}
	s.fails("tail -n +1000 twice.txt | "+onePass+" -q", 1, "^sparsify: standard input: about 99% of the edges are listed in both directions[^\n]*--mirrors once[^\n]*\n$")
}

func TestAStageThatCannotFitNamesAPipeline(t *testing.T) {
	t.Parallel()
	s := denseShell(t)
	s.run("sdd2lap g.txt --mirrors sum -o g.lap")
	for _, line := range []string{"lstree", "sparsify", "greedyelim", "coarsen", "fiedler", "effres --all-edges", "rpcheb -b b.txt --currents c.txt", "lapinfo --logdet"} {
		for _, input := range []string{" g.txt", " g.lap", " < <(cat g.lap)"} {
			s.fails("GOMEMLIMIT=4MiB "+line+input+" -o out", 1, "^[^\n]*too large[^\n]*sparsify --spectral 0.5 \\| buildchain \\| rpcheb\n$")
		}
	}
	// The large graph only passes through these, so they need no disk either.
	s.run("sparsify --spectral 0.9 g.lap | (export GOMEMLIMIT=4MiB TMPDIR=/missing; greedyelim | buildchain) | rpcheb -b b.txt")
	s.holdsOnly("g.txt", "g.lap", "b.txt", "tmp")
}

func TestASpoolLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	s := denseShell(t)
	const solve = "rpcheb -q --mirrors sum -b b.txt -o x.txt"
	s.fails(tiny+"TMPDIR=/missing "+solve+" g.txt", 1, "^rpcheb: the spool in /missing: no such file or directory; set TMPDIR[^\n]*\n$")
	s.fails(tiny+"ulimit -f 300; "+solve+" g.txt", 1, "^rpcheb: the spool in [^\n]*: file too large; set TMPDIR[^\n]*\n$")
	s.fails(tiny+"gzip -1 < g.txt > cut; truncate -s -9000 cut; "+solve+" cut", 1, "^rpcheb: cut: [^\n]*cut short[^\n]*\n$")
	s.fails(tiny+"sdd2lap -q g.txt > cut; truncate -s -9000 cut; cat cut | "+solve, 1, "^rpcheb: standard input: [^\n]*cut short[^\n]*\n$")
	// The command holds its own input open, so it is still reading when the signal comes.
	process, wait := s.start(tiny + "rm cut; mkfifo cut; exec 3<> cut; { cat g.txt >&3; echo > sent; } & exec " + solve + " cut")
	s.awaitFile("sent")
	if err := process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if r := wait(); r.stderr != "rpcheb: stopped by SIGTERM\n" {
		t.Errorf("exit %d: %s", r.status, r.stderr)
	}
	if left := s.run("ls -A tmp"); left != "" {
		t.Errorf("TMPDIR has %s", left)
	}
	s.holdsOnly("g.txt", "b.txt", "tmp", "cut", "sent")
}
