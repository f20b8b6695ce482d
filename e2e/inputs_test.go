package e2e

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// An input is a system from the reference files, for both rpcheb and rpcheb-mpi.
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
