package e2e

import (
	"regexp"
	"strconv"
	"testing"
)

func TestExamplesWithRealTools(t *testing.T) {
	t.Parallel()
	const swap = `PATH="$ROOT/scripts/swap:$PATH"; `
	for name, example := range map[string]struct{ tool, line string }{
		"cover": {"python:scipy", `awk '{ print NR, $1; printf "%d %.17g\n", -NR, -$1 }' b.txt > both.txt
			cover.py A.mtx | buildchain | rpcheb -b both.txt |
				awk '{ x[$1] = $2 } END { for (i = 1; i in x; i++) printf "%.17g\n", (x[i] - x[-i]) / 2 }'`},
		"tree":   {"python:networkx", "lstree A.mtx --via tree.py | sparsify | greedyelim | rpcheb -b b.txt"},
		"sample": {"awk", `lstree A.mtx | sparsify --via 'awk -v kappa=10 -f "$ROOT/scripts/swap/sample.awk"' | greedyelim | rpcheb -b b.txt`},
		"order":  {"ndmetis", "greedyelim A.mtx --degree all --via-format metis --via 'order.sh {}' | rpcheb -b b.txt --max-iter 3"},
		"chain":  {"gpmetis", "chain.sh A.mtx | rpcheb -b b.txt"},
		"direct": {"python:scipy", "coarsen A.mtx | rpcheb -b b.txt --via 'direct.py {}'"},
		"cg":     {"python:scipy", "cg.py A.mtx b.txt"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			s.needs(example.tool)
			for _, system := range []string{"signed3 700 --grounded 0.01", "chimera 1200 --pieces 3"} {
				s.makeSystem(system)
				s.solves(swap + example.line)
				s.run("rm -f both.txt")
				s.holdsOnly("A.mtx", "b.txt")
			}
		})
	}
}

func TestOutsideToolsDoTheirJob(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("python:networkx", "python:scipy", "ndmetis")
	s.makeSystem("rough2 2500")
	s.run(`cmp <(lstree A.mtx --via "$ROOT/scripts/swap/tree.py" --to edges) <(lstree A.mtx --method heaviest --to edges)
		greedyelim A.mtx --degree all --via-format metis --via '"$ROOT/scripts/swap/order.sh" {}' --stats dissected.json > /dev/null
		greedyelim A.mtx --degree all --via 'seq 2500' --stats banded.json > /dev/null`)
	if dissected, banded := s.figures("dissected.json")["factor_entries"].(float64), s.figures("banded.json")["factor_entries"].(float64); dissected > banded/2 {
		t.Errorf("the factor has %v entries by nested dissection, and %v row by row", dissected, banded)
	}
	report := s.try(`"$ROOT/scripts/swap/cg.py" A.mtx b.txt`).stderr
	if applications, err := strconv.Atoi(regexp.MustCompile(`\d+`).FindString(report)); err != nil || applications > 100 {
		t.Errorf("the chain does not precondition: %s", report)
	}
}

// The graph of these tests is 2 MB as text, twice what a widened pipe holds.
func largeSystem(t *testing.T) *shell {
	s := newShell(t)
	s.run("lapgen rough2 4e4 --rhs b.txt -o A.mtx; sdd2lap A.mtx -u -o A.lap")
	return s
}

func TestAnOddButRightProgramIsServed(t *testing.T) {
	t.Parallel()
	s := largeSystem(t)
	s.run("lapcat A.lap --to edges > all; sparsify A.lap --use all --to mtx > want")
	if size := len(s.read("all")); size < 2*widenedPipe {
		t.Fatalf("the graph is only %d bytes", size)
	}
	for _, program := range []string{
		"cat",                                 // It writes before it has read everything.
		"cat all",                             // It reads nothing.
		"exec <&-; cat all",                   // It closes its input.
		"cat all; cat > /dev/null",            // It writes everything first.
		"sleep 0.2; cat; exec >&-; sleep 0.2", // It is slow.
		"sleep 600 & echo $! > ids; cat",      // It leaves a process that holds the pipe.
		`cat {}; touch {}.litter`,
	} {
		s.run("sparsify A.lap --to mtx --via '" + program + "' | cmp - want")
	}
	s.awaitEnd("ids")
	s.run(`mkdir "$TMPDIR/it's odd"; TMPDIR="$TMPDIR/it's odd" sparsify A.lap --to mtx --via-format mtx --via 'cat {}' | cmp - want; rmdir "$TMPDIR/it's odd"`)
	s.holdsOnly("A.mtx", "A.lap", "b.txt", "all", "want")
}

func TestAMisbehavingProgramFailsTheStage(t *testing.T) {
	t.Parallel()
	s := largeSystem(t)
	for _, stage := range []string{"lstree --via", "sparsify --via", "greedyelim --via", "coarsen --via", "rpcheb -b b.txt --via", "buildchain --level"} {
		for program, message := range map[string]string{
			"true":                          `--(via|level) reply`,
			"echo trouble >&2; exit 7":      `(?s)trouble.*exit status 7`,
			"no-such-program":               `exit status 127`,
			"head -c 99999; kill -9 $$":     `killed by SIGKILL`,
			"echo such rubbish here":        `--(via|level) reply`,
			"yes rubbish":                   `--(via|level) reply`,
			"cat /dev/zero":                 `--(via|level) reply`,
			"sleep 600 & echo $! >> ids; :": `--(via|level) reply`,
		} {
			s.fails(stage+" '"+program+"' A.lap -o out", 1, message)
		}
	}
	s.fails("sparsify A.lap --via 'cat; exit 4' -o out", 1, `"cat; exit 4" failed with exit status 4\n$`)
	s.fails(`lapgen path 9 | sparsify --via 'yes "1 2"' -o out`, 1, `may never end`)
	s.fails(`coarsen A.lap --via 'echo $$ >> ids; echo rubbish; exec sleep 600' -o out`, 1, `reply:1: "rubbish"`)
	s.fails(`TMPDIR=/no/such coarsen A.lap --via 'cat {}' -o out`, 1, `set TMPDIR`)
	s.awaitEnd("ids")
	s.holdsOnly("A.mtx", "A.lap", "b.txt")
}

func TestAnOutsideSolver(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, system := range []string{"poisson3 1500", "signed3 700", "chimera 1500 --pieces 5 --grounded 0.001"} {
		s.makeSystem(system)
		s.solves("rpcheb A.mtx -b b.txt --via 'rpcheb --each {}' --max-iter 3")
		for _, form := range []string{"mtx", "edges", "metis"} {
			s.solves("greedyelim A.mtx | coarsen | rpcheb -b b.txt --via 'rpcheb --each {}' --via-format " + form)
		}
		s.solves("greedyelim A.mtx --degree all | rpcheb -b b.txt --via cat")
	}
	s.fails("rpcheb A.mtx -b b.txt --via 'rpcheb --each {}; exit 5' -o x.txt", 1, "exit status 5")
	s.fails("rpcheb A.mtx -b b.txt --via 'rpcheb --each {} --tol 1e-30' -o x.txt", 1, "could not solve it: accuracy")
	s.fails("rpcheb A.mtx -b b.txt --via 'head -n 1' -o x.txt", 1, "reply:2: the program printed no solution")
	s.holdsOnly("A.mtx", "b.txt")
	if !s.solvesSomehow(`rpcheb A.mtx -b b.txt --via 'while read -r line; do echo "$line" | sed "s/[^[:space:]]*/0/g"; done'`) {
		t.Error("rpcheb does not say that it gave up a solver that answers zeros")
	}

	// These lines are longer than a pipe, and cat echoes each as it arrives.
	s.makeSystem("expander 6e4")
	s.fails("rpcheb A.mtx -b b.txt --via cat --max-iter 2", 3, "accuracy not reached in 2 iterations")
}

func TestAPoorReplyStillGivesTheRightAnswer(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.makeSystem("grid2 900 --decades 1")
	for _, stages := range []string{
		`lstree --via 'lstree --resistances --method heaviest --to edges' | sparsify --edges 0`,
		`lstree | sparsify --via "awk '\$5 { print \$1, \$2, 1e6 * rand() }'"`,
		`sparsify --via 'seq 2 900 | sed "s/^/1 /"'`,
		`greedyelim --degree 6 --via 'yes 0 | head -n 900'`,
		`coarsen --via 'yes 0 | head -n 900'`,
		`coarsen --via 'seq 900'`,
		`coarsen --via "seq 900 | awk '{ print \$1 % 7 }'"`,
	} {
		s.solvesSomehow("cat A.mtx | " + stages + " | rpcheb -b b.txt")
	}
	s.solvesSomehow("rpcheb A.mtx -b b.txt --via cat")
}

func TestLevelPipelines(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.makeSystem("grid2 1e4")
	s.run(`buildchain A.mtx --level 'echo >> rounds; coarsen' --stats s.json -o A.chain
		cmp <(lapcat A.chain --level 2 --to edges) <(coarsen A.mtx | coarsen --to edges)`)
	if rounds := float64(len(s.read("rounds"))); rounds < 2 || s.figures("s.json")["levels"] != rounds+1 {
		t.Errorf("%v rounds gave %v levels", rounds, s.figures("s.json")["levels"])
	}
	s.solves("rpcheb A.chain -b b.txt")
	s.fails("buildchain A.mtx --level cat", 1, "did not shrink level 0: 10000 vertices and 19800 edges became 10000 and 19800")
	s.fails("buildchain A.mtx --level greedyelim", 1, "did not shrink level 1")
	s.fails("buildchain A.mtx --level 'coarsen --to edges'", 1, "must print a stream")
	s.fails("buildchain A.mtx --level 'lapgen rough2 1e4 | lstree | coarsen'", 1, "another chain")
}

func TestTheExampleProject(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("make")
	s.run(`cp "$ROOT"/scripts/project/{Makefile,plate.mtx,plate.*.b} .`)
	const make = `make -j4 SDDKIT_MK="$ROOT/scripts/sddkit.mk" `
	runs := func(line string, want ...int) {
		t.Helper()
		log := s.try(line).stdout
		for i, command := range []string{"sdd2lap", "buildchain", "rpcheb"} {
			if got := len(regexp.MustCompile("(?m)^"+command+" ").FindAllString(log, -1)); got != want[i] {
				t.Errorf("%s\nran %s %d times, want %d:\n%s", line, command, got, want[i], log)
			}
		}
	}
	solved := func() {
		t.Helper()
		for _, load := range []string{"centre", "corner", "even", "side"} {
			if residual := s.residualOf("plate.mtx", "plate."+load+".b", s.read("plate."+load+".x")); !(residual < 1e-8) {
				t.Errorf("%s has a residual of %g", load, residual)
			}
		}
	}
	// The clock may be coarser than these steps.
	const age = "touch -t 200001010000 plate.*; "
	runs(make, 1, 1, 4)
	solved()
	runs(make, 0, 0, 0)
	runs(age+"seq 9 > plate.even.b; "+make, 0, 0, 1)
	solved()

	s.fails(age+"seq 5 > plate.even.b; "+make, 2, "rpcheb: plate.even.b")
	s.fails("seq 2 10 > plate.even.b; "+make+"RPCHEB_FLAGS='--tol 1e-30' plate.even.x", 2, "plate.even.x.partial")
	runs(make, 0, 0, 1)
	for _, signal := range []string{"INT", "KILL"} {
		s.fails(age+"rm plate.side.x; "+make+`RPCHEB_FLAGS="--via 'kill -`+signal+` \$\$PPID'" plate.side.x`, 2, "plate.side.x")
		runs(make, 0, 0, 1)
	}
	runs(age+"touch plate.mtx; "+make, 1, 1, 4)
	solved()
}
