package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// withEachMake runs a test with the make on the path, and with that in each directory of $SDDKIT_MAKES.
func withEachMake(t *testing.T, test func(t *testing.T, s *shell)) {
	t.Parallel()
	for _, dir := range append([]string{""}, filepath.SplitList(os.Getenv("SDDKIT_MAKES"))...) {
		t.Run(dir, func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			s.needs("make")
			if dir != "" {
				s.env = append(s.env, "PATH="+dir+":"+s.run(`test -x "`+dir+`/make"; printf %s "$PATH"`))
			}
			test(t, s)
		})
	}
}

func TestMakeFollowsFlagsAndTheirFiles(t *testing.T) { withEachMake(t, checkFlagsAreFollowed) }

func TestMakeTakesNamesAsText(t *testing.T) { withEachMake(t, checkNamesAreText) }

func TestMakeRunsEachStage(t *testing.T) { withEachMake(t, checkStagesAreRun) }

// remade runs a line, and returns the files that it gave to -o. The clock may be coarser than a test's steps, so all files are first made old.
func (s *shell) remade(line string) string {
	var made []string
	log := s.run("touch -t 200001010000 *; " + line)
	for _, output := range regexp.MustCompile(`(?m) -o (\S+)$`).FindAllStringSubmatch(log, -1) {
		made = append(made, output[1])
	}
	return strings.Join(made, " ")
}

func checkStagesAreRun(t *testing.T, s *shell) {
	s.write("Makefile", `include $(ROOT)/scripts/sddkit.mk
SDDKIT_STAGES = lstree sparsify greedyelim
.PRECIOUS: %.mine
%.mine: %.lstree; sparsify $< --via cat -o $@
`)
	s.makeSystem("grid2 900")
	s.run("cp b.txt A.b; lstree A.mtx --method heaviest --to edges > tree.txt")
	const all = "A.lstree A.sparsify A.greedyelim A.chain A.x"
	for _, step := range []struct{ line, made, level string }{
		{"make A.x", "A.lap " + all, "sparsification"},
		{"make A.x; make -q A.x", "", "sparsification"},
		{"make A.x GREEDYELIM_FLAGS='--degree 3'", "A.greedyelim A.chain A.x", "sparsification"},
		{"make A.x LSTREE_FLAGS='--use tree.txt'", all, "sparsification"},
		{"touch tree.txt; make A.x LSTREE_FLAGS='--use tree.txt'", all, "sparsification"},
		{"make A.x SDDKIT_STAGES='coarsen greedyelim'", "A.coarsen A.greedyelim A.chain A.x", "contraction"},
		{"make A.x SDDKIT_STAGES=greedyelim", "A.greedyelim A.chain A.x", "elimination"},
		{"make A.x SDDKIT_STAGES='lstree mine'", "A.lstree A.mine A.chain A.x", "sparsification"},
		{"make A.x SDDKIT_STAGES=", "A.chain A.x", "contraction"},
	} {
		if got := s.remade(step.line); got != step.made {
			t.Fatalf("%s made %q, want %q", step.line, got, step.made)
		}
		s.run("lapinfo A.chain | grep '^ *0 .* " + step.level + "$'")
		s.solves("cat A.x")
	}
	s.fails("make A.x SDDKIT_STAGES='coarsen greedyelim coarsen'", 2, "names a stage twice")
}

func checkNamesAreText(t *testing.T, s *shell) {
	s.write("Makefile", "include $(ROOT)/scripts/sddkit.mk\nSDD2LAP_FLAGS = --fix $*.fix\nRPCHEB_FLAGS = --stats $@.json\n")
	s.run("mkdir d.1; echo a b 9 > g.edges; echo a 9 > g.fix") // No solution is to come from these.
	for _, name := range []string{"plain", "R&D", "a;touch>ran", "`touch>ran`", "$(touch>ran)x", "${HOME}", "it's", `"`, "T[K]", `a\b`, "#1", "-r", "{a,b}", "Z\u00fcrich"} {
		for _, files := range [][2]string{{"d.1/g", "d.1/g." + name}, {name, name + ".one"}, {name + "/g", name + "/g"}} {
			s.env = append(s.env, "name="+name, "system=./"+files[0], "load=./"+files[1])
			got := s.run(`mkdir -p "./$name"; echo a b 1 > "$system.edges"; echo a 1 > "$system.fix"; echo b 1 > "$load.b"
				make -s "$load.x"; make -q "$load.x"; test -e "$load.x.json"; test ! -e ran; cat "$load.x"`)
			if err := near(1e-7, got, "a 1\nb 2"); err != nil {
				t.Errorf("%s: %v", files[1], err)
			}
		}
	}
	for _, name := range []string{"g g", "g|g", "g\ntouch ran", "[g]"} {
		s.env = append(s.env, "name="+name)
		s.fails(`echo a b 1 > "$name.edges"; echo b 1 > "$name.b"; make "$name.x"`, 2, "rename the files")
	}
}

func checkFlagsAreFollowed(t *testing.T, s *shell) {
	s.write("Makefile", `include $(ROOT)/scripts/sddkit.mk
all: g.one.x g.two.x
SDD2LAP_FLAGS = --fix=$*.fix --ground 'to earth'
RPCHEB_FLAGS = --stats $<.json --currents=$@.currents
g.two.x: RPCHEB_FLAGS += --x0 guess $(MORE)
guess: draft; cp draft $@
`)
	s.run(`echo a b 1 > g.edges; echo a 1 > g.fix; echo b 1 | tee 'to earth' draft g.one.b g.two.b; cp draft guess`)
	const all = "g.lap g.chain g.one.x g.two.x"
	for _, step := range []struct{ line, made, b string }{
		{"make", all, "1"},
		{"touch *.json *.currents; make; make -q", "", "1"},
		{"echo a 5 > g.fix; make", all, "3"},
		{"echo b 2 > 'to earth'; make", all, "2"},
		{"touch draft; make", "g.two.x", "2"},
		{`make MORE='--tol 1e-9'; make MORE='--tol 1e-9'`, "g.two.x", "2"},
		{"make", "g.two.x", "2"},
		{`make -n BUILDCHAIN_FLAGS='--seed 2' > /dev/null; make`, "", "2"},
		{`make BUILDCHAIN_FLAGS='--seed 2'`, "g.chain g.one.x g.two.x", "2"},
		{`rm g.lap g.chain; make SDD2LAP_FLAGS='--fix g.fix'`, all, "6"},
	} {
		if got := s.remade(step.line); got != step.made {
			t.Fatalf("%s made %q, want %q", step.line, got, step.made)
		}
		if err := near(1e-7, s.run("grep ^b g.two.x"), "b "+step.b); err != nil {
			t.Errorf("%s: %v", step.line, err)
		}
	}
}
