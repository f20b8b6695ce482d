package e2e

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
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
	for _, ranks := range []int{1, 3} {
		got := s.answer(fmt.Sprintf("mpirun -n %d rpcheb-mpi", ranks), arguments)
		var err error
		if outcome, err = compareAnswers(got, want, refusals); err != nil {
			s.t.Errorf("%s, on %d ranks: %v\nrpcheb-mpi exits %d: %srpcheb exits %d: %s", arguments, ranks, err, got.status, got.stderr, want.status, want.stderr)
		}
	}
	return outcome
}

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
	inexactFigure = regexp.MustCompile(`\d+(\.\d+(e[-+]\d+)?|e[-+]\d+| iterations?)`)
	// These two notices follow from differences that the manual states.
	documentedNotice = regexp.MustCompile(`(?m)^rpcheb: (\d+ of the entries are too small beside the largest|the stream's tree is not used).*\n`)
)

// messages returns the lines of a solver's standard error, without what may differ.
func messages(stderr string) []string {
	stderr = programName.ReplaceAllString(stderr, "rpcheb")
	stderr = documentedNotice.ReplaceAllString(stderr, "")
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

// An input is a system for both solvers.
type input struct {
	name string
	// prepare makes any files in the shell's directory. It returns the solvers' arguments, or nothing if there is no system.
	prepare func(s *shell) (arguments string)
}

// corpusFlags has further ways to solve some files: with their own right-hand sides, or with the flag that makes them solvable.
var corpusFlags = map[string]string{
	"sherman1.mtx":                           "--compensate -b corpus/matrices/sherman1_rhs1.mtx",
	"bcsstk13.mtx.zst":                       "--compensate",
	"ibmpg1-A.mtx.zst":                       "-b corpus/answers/ibmpg1-b.mtx.zst",
	"mgNetworkVerify2_graph_resistances.txt": "--resistances --ground corpus/answers/mgNetworkVerify2_grounds_resistances.txt -b corpus/answers/mgNetworkVerify2_sources.txt",
}

func corpusInputs(t *testing.T) (inputs []input) {
	add := func(name, arguments string) {
		inputs = append(inputs, input{name, func(s *shell) string {
			s.run(`ln -s "$SHARED"/corpus .`)
			if strings.Contains(arguments, " -b ") {
				return arguments
			}
			return s.withRightSide(arguments)
		}})
	}
	for _, path := range sharedPaths(t, "corpus/*/*") {
		add(path, path)
		file := filepath.Base(path)
		if flags := cmp.Or(corpusFlags[file], corpusRemedies[file].flag); flags != "" {
			add(path+" with flags", path+" "+flags)
		}
	}
	return inputs
}

// sharedPaths returns those that match a pattern, relative to the reference files' directory.
func sharedPaths(t *testing.T, pattern string) []string {
	paths, err := fs.Glob(os.DirFS(shared), pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("there is no %s: %v", pattern, err)
	}
	return paths
}

// withRightSide adds a b to the arguments of a system that has none.
func (s *shell) withRightSide(arguments string) string {
	n := 1 // That will do for a file that is refused.
	_, _ = fmt.Sscanf(s.try("lapinfo "+arguments).stdout, "%d unknown", &n)
	var b strings.Builder
	fmt.Fprintf(&b, "%%%%MatrixMarket matrix array real general\n%d 1\n", n)
	for i := range n {
		fmt.Fprintln(&b, i*i%7-3)
	}
	s.write("made-b.mtx", b.String())
	return arguments + " -b made-b.mtx --project"
}

func caseInputs(t *testing.T) (inputs []input) {
	for _, path := range slices.Concat(sharedPaths(t, "cases/*/expect.txt"), sharedPaths(t, "cases/*/*/expect.txt")) {
		name := filepath.Dir(path)
		inputs = append(inputs, input{name, func(s *shell) string { return s.systemOfCase(filepath.Join(shared, name)) }})
	}
	return inputs
}

// recorder stands in for the commands that read a system. The first to be called keeps its name,
// its arguments, its standard input and the files around it in ../recorded, and ends the case.
const recorder = `mkdir ../recorded || exit 1
cat > ../recorded/stdin
cp -a . ../recorded
printf '%s\n' "${0##*/}" "$@" > ../recorded/call
exit 1`

// systemOfCase runs a case's command, among links to its files, until it has made its system.
func (s *shell) systemOfCase(dir string) (arguments string) {
	s.run(`mkdir case recorders; ln -s '` + dir + `'/* case`)
	for _, command := range []string{"rpcheb", "launcher", "effres", "fiedler", "greedyelim", "lapcat"} {
		if err := writeProgram(s.path("recorders"), command, recorder); err != nil {
			s.t.Fatal(err)
		}
	}
	s.try(`export PATH="$PWD/recorders:$PATH" MPIRUN=launcher SCRIPTS="$ROOT/scripts"
		cd case
		rpcheb-mpi() { rpcheb "$@"; }
		set -o noclobber # Nothing may write through a link.
		[ ! -e command ] || . ./command
		system=$(ls A.mtx graph.txt 2> /dev/null || true)
		[ ! -e b.txt ] || rpcheb $system -b b.txt
		lapcat $system`)
	if _, err := os.Stat(s.path("recorded/call")); err != nil {
		return ""
	}
	s.dir = s.path("recorded")
	call := strings.Split(strings.TrimSuffix(s.read("call"), "\n"), "\n")
	command, words := call[0], call[1:]
	if command == "launcher" {
		command, words = "rpcheb", words[slices.Index(words, "rpcheb-mpi")+1:]
	}
	if command == "rpcheb" {
		return quoted(solveArguments(words, s.read("stdin") != ""))
	}
	return s.withRightSide(quoted(readingArguments(words)))
}

// solveArguments drops rpcheb's outputs, and names the file that has what came on its standard input.
func solveArguments(words []string, isPiped bool) []string {
	for _, output := range []string{"-o", "--currents"} {
		if i := slices.Index(words, output); i >= 0 {
			words = slices.Delete(words, i, i+2)
		}
	}
	if i := slices.Index(words, "-"); i >= 0 {
		words[i] = "stdin"
	} else if isPiped {
		words = append(words, "stdin")
	}
	return words
}

// readingArguments keeps another command's operand, and the flags that say how it is read.
func readingArguments(words []string) []string {
	kept := []string{"stdin"}
	if len(words) > 0 && !strings.HasPrefix(words[0], "-") {
		kept[0] = words[0]
	}
	for i, word := range words {
		switch word {
		case "--graph", "--resistances", "--compensate", "--strict":
			kept = append(kept, word)
		case "--from", "--columns", "--mirrors", "--decimal", "--laplacian", "--ground", "--fix":
			kept = append(kept, word, words[i+1])
		}
	}
	return kept
}

func quoted(words []string) string { return "'" + strings.Join(words, "' '") + "'" }
