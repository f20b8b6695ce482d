package e2e

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

// writers are command lines that print more than a widened pipe holds, given a system of 2e5 unknowns.
var writers = []string{"sdd2lap A.mtx -u", "lstree A.mtx -u", "sparsify A.mtx -u", "greedyelim A.mtx --to mtx", "coarsen A.mtx -u", "buildchain A.mtx -u", "rpcheb A.mtx -b b.txt --currents /dev/fd/1", "lapcat A.mtx --to mtx", "lapgen rough2 2e5 -u"}

func TestAFullDiskOrAClosedPipeLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.run("lapgen rough2 2e5 --rhs b.txt -o A.lap; mv A.lap A.mtx; echo kept > old")
	for _, line := range writers {
		name, _, _ := strings.Cut(line, " ")
		if _, err := os.Stat("/dev/full"); err == nil {
			s.fails(line+" --stats s.json > /dev/full", 1, "^"+name+": standard output: no space left on device; make room[^\n]*\n$")
		}
		s.fails("ulimit -f 100; "+line+" -o old", 1, "^"+name+": old: file too large\n$")
		// Output that fits in the pipe could be written before its reader has gone.
		if size := len(s.run(line)); size < 2*widenedPipe {
			t.Fatalf("%s prints only %d bytes", line, size)
		}
		s.fails(line+" --stats s.json | head -c 1", 128+int(syscall.SIGPIPE), "^$")
	}
	if s.read("old") != "kept\n" {
		t.Error("a failed write has damaged the earlier file")
	}
	s.holdsOnly("A.mtx", "b.txt", "old")
}

func TestADeadStageFailsEveryLaterOne(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.makeSystem("rough2 3000")
	for _, upstream := range []string{"sdd2lap missing.mtx", "sdd2lap A.mtx | head -c 9000", "lstree A.mtx --via 'kill -9 $PPID'", "sparsify A.mtx --via false", "head -n 500 A.mtx"} {
		r := s.try("set +e; { " + upstream + `; } 2>/dev/null | greedyelim | buildchain | rpcheb -b b.txt -o x.txt; echo "${PIPESTATUS[@]:1}"`)
		lines := strings.Split(strings.TrimSpace(r.stderr), "\n")
		if r.stdout != "1 1 1\n" || len(lines) != 3 || strings.Count(r.stderr, ": standard input") != 3 {
			t.Errorf("after %s the statuses are %sand the messages\n%s", upstream, r.stdout, r.stderr)
		}
	}
	s.holdsOnly("A.mtx", "b.txt")
}

func TestASignalLeavesNoFileAndNoProcess(t *testing.T) {
	t.Parallel()
	const sleeper = `sleep 600 & echo $$ $! > ids; wait`
	for name, test := range map[string]struct {
		signal syscall.Signal
		line   string
	}{
		"SIGINT":        {syscall.SIGINT, `lstree A.mtx --via '` + sleeper + `; cat {}'`},
		"SIGTERM":       {syscall.SIGTERM, `rpcheb A.mtx -b b.txt --via '` + sleeper + `; cat {}'`},
		"SIGHUP":        {syscall.SIGHUP, `sparsify A.mtx --via 'trap "" TERM; ` + sleeper + `'`},
		"SIGINT nested": {syscall.SIGINT, `buildchain A.mtx --level "lstree | coarsen --via 'trap : TERM; ` + strings.ReplaceAll(sleeper, "$", `\$`) + `; sleep 600; cat {}'"`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			s.makeSystem("grid2 2000")
			process, wait := s.start("exec " + test.line + " -o out --stats s.json")
			s.awaitFile("ids")
			if err := process.Signal(test.signal); err != nil {
				t.Fatal(err)
			}
			want := strings.Fields(test.line)[0] + ": stopped by " + strings.Fields(name)[0] + "\n"
			if r := wait(); r.status != 128+int(test.signal) || !strings.HasSuffix(r.stderr, want) {
				t.Errorf("exit %d and %q, want death by the signal and %q", r.status, r.stderr, want)
			}
			s.awaitEnd("ids")
			s.holdsOnly("A.mtx", "b.txt")
		})
	}
}

func TestAnIgnoredSignalStaysIgnored(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.makeSystem("grid2 100")
	s.solves(`trap '' HUP; sparsify A.mtx --via 'kill -HUP $PPID; cat' | rpcheb -b b.txt`)
}

func TestAJobThatCannotFitIsRefusedInOneLine(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("only Linux's limits are known")
	}
	s := newShell(t)
	s.run("lapgen grid2 2e6 --rhs b.npy -u -o A.lap")
	s.fails(`ulimit -d 200000; rpcheb -j 2 A.lap -b b.npy -o x.npy`, 1, "^rpcheb: [^\n]*memory[^\n]*\n$")
	s.fails(`ulimit -d 200000; printf 'p sp 5000000 0\n' | lapinfo`, 1, "^lapinfo: standard input:1: [^\n]* 205 MB here[^\n]*\n$")
	s.holdsOnly("A.lap", "b.npy")
}

// The runtime reserves 0.7 GB of addresses, and 0.5 GB more if it can. So these limits leave from no room to plenty.
func TestALimitOnAddressesGivesAnAnswerOrOneLine(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("only Linux's limits are known")
	}
	s := newShell(t)
	s.run("lapgen grid2 3e5 --rhs b.npy -o A.mtx")
	for _, megabytes := range []int{840, 900, 960, 1400, 1460} {
		r := s.try(fmt.Sprintf("ulimit -v %d; rpcheb -j 2 A.mtx -b b.npy -o x.npy", megabytes<<10))
		if r.status != 0 && (r.status != 1 || !regexp.MustCompile("^rpcheb: [^\n]*memory[^\n]*\n$").MatchString(r.stderr)) {
			t.Errorf("under %d MB: exit %d, %.300s", megabytes, r.status, r.stderr)
		}
	}
	s.run("ulimit -v 2000000; rpcheb -j 2 A.mtx -b b.npy -o x.npy")
}
