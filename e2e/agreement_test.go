package e2e

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
)

// TestMPIAgreesWithRpchebOnEveryCaseAndCorpusFile compares exit statuses, messages and x, on one rank and on three.
func TestMPIAgreesWithRpchebOnEveryCaseAndCorpusFile(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("shared", openMPI)
	refusals := documentedRefusals(s)
	inputs := slices.Concat(caseInputs(t), corpusInputs(t))

	var lock sync.Mutex
	counts := map[string]int{}
	// A job spends most of its time waiting for its launcher, so more run at once than there are cores.
	slots := make(chan struct{}, 4)
	var running sync.WaitGroup
	for _, in := range inputs {
		running.Go(func() {
			slots <- struct{}{}
			defer func() { <-slots }()
			t.Run(in.name, func(t *testing.T) {
				outcome := compareSolvers(newShell(t), in, refusals)
				t.Log(outcome)
				lock.Lock()
				defer lock.Unlock()
				counts[outcome]++
			})
		})
	}
	running.Wait()

	ran := 0
	for _, outcome := range slices.Sorted(maps.Keys(counts)) {
		t.Logf("%3d %s", counts[outcome], outcome)
		ran += counts[outcome]
	}
	compared := counts[sameSolution] + counts[sameFailure]
	if ran == len(inputs) && (2*counts[sameSolution] < ran || 3*compared < 2*ran) {
		t.Errorf("of %d inputs, only %d were compared, and %d solved", ran, compared, counts[sameSolution])
	}
}

// The outcomes of a comparison, besides a documented refusal.
const (
	sameSolution = "solved alike"
	sameFailure  = "refused by both"
	noSystem     = "no system to solve"
)

// documentedRefusals returns the list in rpcheb-mpi's manual, of which each item is "what: remedy".
func documentedRefusals(s *shell) (refusals []string) {
	_, list, _ := strings.Cut(s.run("rpcheb-mpi --help"), "and are refused:")
	for _, item := range regexp.MustCompile(`(?m)^ *- ([^:\n]+):`).FindAllStringSubmatch(list, -1) {
		refusals = append(refusals, item[1])
	}
	if len(refusals) == 0 {
		s.t.Fatal("the manual has no list of refusals")
	}
	return refusals
}

// An answer is what one solver did with an input.
type answer struct {
	result
	// accuracy is the error that it claims for the entries of x, relative to the largest.
	accuracy float64
}

// compareSolvers returns the outcome on three ranks.
func compareSolvers(s *shell, in input, refusals []string) (outcome string) {
	arguments := in.prepare(s)
	if arguments == "" {
		return noSystem
	}
	want := s.answer("rpcheb", arguments)
	s.t.Logf("rpcheb %s exits %d: %s", arguments, want.status, want.stderr)
	for _, launcher := range []string{withoutLauncher, "mpirun -n 3"} {
		got := s.answer(launcher+" rpcheb-mpi", arguments)
		var err error
		outcome, err = compareAnswers(got, want, refusals)
		if err != nil {
			s.t.Errorf("under %s: %v\nrpcheb-mpi exits %d: %s", launcher, err, got.status, got.stderr)
		}
	}
	return outcome
}

// withoutLauncher runs one rank, which needs neither a daemon nor a network, and so starts sooner.
const withoutLauncher = "env OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_plm=isolated OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_pml=ob1 OMPI_MCA_btl=self"

func (s *shell) answer(solver, arguments string) answer {
	// unproved is the accuracy that is asked of an x with neither a bound nor an estimate.
	const unproved = 1e-6
	a := answer{result: s.try("rm -f x.txt* run.json; " + solver + " " + arguments + " -o x.txt --stats run.json")}
	if a.status != 0 {
		return a
	}
	figures := s.figures("run.json")
	bound, isProved := figures["entry_bound"].(float64)
	estimate, _ := figures["entry_estimate"].(float64)
	a.accuracy = cmp.Or(estimate, unproved)
	if isProved {
		a.accuracy = bound
	}
	a.stdout = s.read("x.txt")
	return a
}

func compareAnswers(got, want answer, refusals []string) (outcome string, err error) {
	if strings.Contains(got.stderr, "not supported across ranks") {
		return checkRefusal(got, refusals)
	}
	if got.status != want.status {
		return "", fmt.Errorf("the exit status is %d, not %d", got.status, want.status)
	}
	if ours, theirs := messages(got.stderr), messages(want.stderr); !slices.Equal(ours, theirs) {
		return "", fmt.Errorf("the messages are\n%q, not\n%q", ours, theirs)
	}
	if want.status != 0 {
		return sameFailure, nil
	}
	return sameSolution, compareSolutions(got, want)
}

// checkRefusal wants exit 1, and a last line that names an item of the manual's list and has a remedy.
func checkRefusal(got answer, refusals []string) (outcome string, err error) {
	for _, what := range refusals {
		message := regexp.MustCompile(`(?i)(^|\n)rpcheb-mpi: .*` + regexp.QuoteMeta(what) + ` are not supported across ranks; .+\n$`)
		if got.status == 1 && message.MatchString(got.stderr) {
			return "refused as documented: " + what, nil
		}
	}
	return "", fmt.Errorf("the refusal is not one of %q", refusals)
}

var (
	programName = regexp.MustCompile(`rpcheb(-mpi)?`)
	// Figures that depend on the order of a sum, or on the levels, have a point or an exponent.
	inexactFigure = regexp.MustCompile(`\d+(\.\d+(e[-+]\d+)?|e[-+]\d+)`)
	// Which of the bounds a failed solve did reach depends on the levels too.
	shortcoming = regexp.MustCompile(`(accuracy not reached).*`)
	// This notice follows from a difference that the manual states.
	documentedNotice = regexp.MustCompile(`(?m)^rpcheb: the stream's tree is not used.*\n`)
)

// messages returns the lines of a solver's standard error, without what may differ.
func messages(stderr string) []string {
	stderr = programName.ReplaceAllString(stderr, "rpcheb")
	stderr = documentedNotice.ReplaceAllString(stderr, "")
	stderr = shortcoming.ReplaceAllString(stderr, "$1")
	return slices.Collect(strings.Lines(inexactFigure.ReplaceAllString(stderr, "#")))
}

// compareSolutions wants the same labels, and values within the sum of the errors that are claimed.
func compareSolutions(got, want answer) error {
	const rounding, loosest = 1e-15, 1e-3
	tolerance := got.accuracy + want.accuracy + rounding
	if !(tolerance <= loosest) {
		return fmt.Errorf("the errors that are claimed, %g and %g, say too little of x", got.accuracy, want.accuracy)
	}
	if !slices.Equal(labelsOf(got.stdout), labelsOf(want.stdout)) {
		return fmt.Errorf("x has other labels: it starts %.60q, not %.60q", got.stdout, want.stdout)
	}
	return near(tolerance, got.stdout, want.stdout)
}

// labelsOf returns what precedes a tab in each line.
func labelsOf(x string) (labels []string) {
	for line := range strings.Lines(x) {
		if label, _, found := strings.Cut(line, "\t"); found {
			labels = append(labels, label)
		}
	}
	return labels
}
