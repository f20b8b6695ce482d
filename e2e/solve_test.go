package e2e

import (
	"bufio"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestPowerGridHasItsPublishedVoltagesWhereverThePipelineIsCut(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("shared", "zstd")
	const answers = `"$SHARED"/corpus/answers/ibmpg1-`
	want := s.numbersIn(s.run("zstd -dc " + answers + "x.mtx.zst"))
	stages := []string{"cat " + answers + "A.mtx*", "sdd2lap", "lstree", "sparsify", "greedyelim", "buildchain"}
	for cut := 1; cut <= len(stages); cut++ {
		line := strings.Join(stages[:cut], " | ") + " | rpcheb -b " + answers + "b.mtx*"
		got, worst := s.numbersIn(s.run(line)), 0.0
		if len(got) != len(want) {
			t.Fatalf("%s\nprints %d numbers, want %d", line, len(got), len(want))
		}
		for i := range want {
			worst = max(worst, math.Abs(got[i]-want[i]))
		}
		if t.Logf("%.3g V off after %s", worst, stages[cut-1]); !(worst <= 1e-5) {
			t.Errorf("%s\nis off by %g V", line, worst)
		}
	}
}

func TestOneProcessAndAPipelineGiveTheSameBytesAtAnyThreadCount(t *testing.T) {
	t.Parallel()
	for _, system := range []string{"grid2 4e4", "rough3 1e4", "signed3 1e4", "social 1e4", "chimera 1e4 --pieces 3 --grounded 0.001 --decades 4"} {
		t.Run(system, func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			s.makeSystem(system)
			s.run(`rpcheb A.mtx -b b.txt -j 1 --stats s.json > want
				buildchain A.mtx -j 1 > want.chain
				buildchain A.mtx -j 8 | cmp - want.chain
				for j in 1 2 8; do
					rpcheb A.mtx -b b.txt -j$j | cmp - want
					sdd2lap A.mtx -j$j | buildchain -j$j | rpcheb -b b.txt -j$j | cmp - want
				done
				sdd2lap A.mtx --seed 5 | buildchain --method kmp -j 1 | rpcheb -b b.txt --tol 0.1 -j 8 | cmp - <(rpcheb A.mtx -b b.txt --tol 0.1 --seed 5 --method kmp)`)
			s.solves("cat want")
		})
	}
}

func TestEveryOrderOfStagesSolvesTheUsersSystem(t *testing.T) {
	t.Parallel()
	for _, system := range []string{"poisson3 1500", "signed3 1000", "chimera 1500 --pieces 4 --crossed 0.001 --grounded 0.001", "path 1 --grounded 1"} {
		t.Run(system, func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			s.makeSystem(system)
			for _, stages := range []string{
				"sdd2lap --cover", "sdd2lap --cover | coarsen", "coarsen | coarsen | coarsen | coarsen | coarsen", "greedyelim --degree 5 | coarsen -u | lstree",
				"greedyelim --degree all", "greedyelim --degree all --sample", "sparsify | greedyelim | buildchain | coarsen",
				"buildchain --method kmp", "buildchain --method direct", "coarsen | buildchain --method direct", "buildchain --kappa 20 | buildchain", "buildchain --level 'lstree | sparsify | greedyelim'", "buildchain --level buildchain",
			} {
				s.solves("cat A.mtx | " + stages + " | rpcheb -b b.txt")
			}
			s.solves("rpcheb A.mtx -b b.txt --outer chebyshev")
		})
	}
}

func TestAccuracyNotReached(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.makeSystem("grid2 3000")
	s.write("x.txt", "an earlier answer\n")
	best := s.fails("rpcheb A.mtx -b b.txt --max-iter 2", 3, `^rpcheb: accuracy not reached in 2 iterations: .*raise --max-iter\n$`).stdout
	if residual := s.residualOf("A.mtx", "b.txt", best); !(residual < 1) {
		t.Errorf("the best x has a residual of %g", residual)
	}
	s.fails("rpcheb A.mtx -b b.txt --max-iter 2 -o x.txt --currents i.txt --stats s.json", 3, `wrote x.txt.partial`)
	if s.read("x.txt") != "an earlier answer\n" || s.read("x.txt.partial") != best || s.figures("s.json")["iterations"] != 2.0 {
		t.Error("the best x is not in x.txt.partial alone, with its figures")
	}
	s.holdsOnly("A.mtx", "b.txt", "x.txt", "x.txt.partial", "i.txt.partial", "s.json")

	s.fails("rpcheb A.mtx -b b.txt --tol 1e-30", 3, `residual is .*no longer improves`)
	s.fails("rpcheb A.mtx -b b.txt --tol 0.1 --eps 1e-30", 3, `error bound is `)
	s.fails("awk '{ print 0, $1 }' b.txt | rpcheb A.mtx -b - --max-iter 1", 3, `1 of 2 right-hand sides fell short, first number 2`)
}

func TestFiguresDescribeTheSolve(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.makeSystem("grid2 2500")
	x := s.run("rpcheb A.mtx -b b.txt --tol 1e-5 --stats s.json")
	figures, residual := s.figures("s.json"), s.residualOf("A.mtx", "b.txt", x)
	for _, key := range []string{"n", "edges", "levels", "iterations", "residual", "error_bound", "read_s", "setup_s", "solve_s"} {
		if value, ok := figures[key].(float64); !ok || value <= 0 {
			t.Fatalf("%s is %v", key, figures[key])
		}
	}
	if figures["n"] != 2500.0 || figures["edges"] != 4900.0 || float64(len(figures["history"].([]any))) != figures["iterations"] {
		t.Errorf("the figures are %v", figures)
	}
	if residual > 1e-5 || math.Abs(figures["residual"].(float64)/residual-1) > 1e-3 {
		t.Errorf("the residual is %g, reported as %v", residual, figures["residual"])
	}
	if x != s.run("rpcheb A.mtx -b b.txt --tol 1e-5") {
		t.Error("--stats changes x")
	}
	s.write("x.txt", x)
	s.solves("rpcheb A.mtx -b b.txt --x0 x.txt")
	if s.run("rpcheb A.mtx -b b.txt --tol 1e-4 --x0 x.txt --stats s.json"); s.figures("s.json")["iterations"] != 0.0 {
		t.Error("a good enough --x0 is iterated on")
	}
}

func TestAnOldChainSolvesNewWeights(t *testing.T) {
	t.Parallel()
	for _, family := range []string{"grid2", "rough2", "social"} {
		s := newShell(t)
		s.run("lapgen " + family + ` 4000 --rhs b.txt -o old.mtx; buildchain old.mtx -o old.chain
			lapcat old.mtx --to edges | awk '{ print $1, $2, $3 * (0.9 + 0.2 * rand()) }' | lapcat -o A.mtx`)
		x := s.run("rpcheb A.mtx -b b.txt --precond old.chain --eps 1e-9 --stats s.json")
		if bound := s.figures("s.json")["error_bound"].(float64); bound > 1e-9 {
			t.Errorf("%s: the bound is %g", family, bound)
		}
		now, before := s.residualOf("A.mtx", "b.txt", x), s.residualOf("old.mtx", "b.txt", x)
		if t.Logf("%s: residuals %.2g on the new system, %.2g on the old; %v", family, now, before, s.figures("s.json")["iterations"]); !(now < 1e-6 && before > 1e-3) {
			t.Errorf("%s: x does not solve the new system alone", family)
		}
	}
}

func TestEachAnswersALineBeforeItGetsTheNext(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.makeSystem("grid2 900")
	cmd := s.command("rpcheb --each A.mtx")
	requests, _ := cmd.StdinPipe()
	output, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	replies, good := bufio.NewReader(output), strings.Join(strings.Fields(s.read("b.txt")), " ")
	var first string
	for _, request := range []string{good, "1 2 3", good, "", strings.Repeat("1 ", 900), strings.Repeat("nan ", 900), good + "\r"} {
		_, _ = fmt.Fprintln(requests, request)
		reply, _ := replies.ReadString('\n')
		if first == "" {
			first = reply
		}
		if isGood := strings.HasPrefix(request, good); isGood && reply != first || !isGood && !strings.HasPrefix(reply, "error: ") {
			t.Errorf("%.30q gets the reply %.80q", request, reply)
		}
	}
	_ = requests.Close()
	if status := s.statusOf(cmd.Wait()); status != 1 {
		t.Errorf("exit %d, want 1", status)
	}
	if !slices.Equal(s.numbersIn(first), s.numbersIn(s.run("rpcheb A.mtx -b b.txt"))) {
		t.Error("--each and -b give different solutions")
	}
	if r := s.fails("paste -s b.txt | rpcheb --each A.mtx --max-iter 1", 3, "accuracy not reached"); !strings.HasPrefix(r.stdout, "error: accuracy") {
		t.Errorf("an inaccurate line gets the reply %.80q", r.stdout)
	}
	if r := s.fails("paste -s b.txt | rpcheb --each A.mtx --via false", 1, "exit status 1"); !strings.HasPrefix(r.stdout, "error: ") {
		t.Errorf("a line that the solver fails on gets the reply %.80q", r.stdout)
	}
	s.fails("head -c 3000000 /dev/zero | tr '\\0' 1 | rpcheb --each A.mtx", 1, "standard input:1: .*too long")
}

func TestApplyIsLinearSymmetricAndPositive(t *testing.T) {
	t.Parallel()
	for _, system := range []string{"grid2 5000", "signed3 3000", "rough2 5000"} {
		s := newShell(t)
		s.makeSystem(system)
		u := s.numbersIn(s.run(`awk '{ a = $1; b = rand(); printf "%.17g %.17g %.17g\n", a, b, a + 3 * b }' b.txt | tee u.txt`))
		z := s.numbersIn(s.run("rpcheb A.mtx --apply -b u.txt"))
		var products [3][3]float64
		var defect float64
		for row := 0; row < len(u); row += 3 {
			defect = max(defect, math.Abs(z[row]+3*z[row+1]-z[row+2]))
			for k := range 9 {
				products[k/3][k%3] += u[row+k/3] * z[row+k%3]
			}
		}
		if scale := math.Sqrt(products[0][0] * products[1][1]); !(products[0][0] > 0 && math.Abs(products[0][1]-products[1][0]) < 1e-4*scale) {
			t.Errorf("%s: the products are %v", system, products)
		}
		if defect > 1e-4*slices.Max(z) {
			t.Errorf("%s: off linear by %g", system, defect)
		}
	}
}
