package e2e

import (
	"regexp"
	"strings"
	"testing"
)

func TestMakeFollowsFlagsAndTheirFiles(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("make")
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
		var made []string
		// The clock may be coarser than these steps.
		log := s.run("touch -t 200001010000 *; " + step.line)
		for _, output := range regexp.MustCompile(`(?m) -o (\S+)$`).FindAllStringSubmatch(log, -1) {
			made = append(made, output[1])
		}
		if got := strings.Join(made, " "); got != step.made {
			t.Fatalf("%s made %q, want %q:\n%s", step.line, got, step.made, log)
		}
		if err := near(1e-7, s.run("grep ^b g.two.x"), "b "+step.b); err != nil {
			t.Errorf("%s: %v", step.line, err)
		}
	}
}
