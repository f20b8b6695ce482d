package e2e

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestScripts runs testdata/*.txtar. Beyond testscript's own, they have the
// conditions [shared] and [python:MODULE], and these commands:
//
//	sh LINE              run LINE with bash, failing if any part of it does
//	status N CMD ARG...  run CMD, which must exit with status N; CMD may be sh
//	near TOL GOT WANT    the files agree, numbers to TOL times the largest in WANT
func TestScripts(t *testing.T) {
	variables := environment(t)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, variables...)
			return nil
		},
		Condition: scriptCondition,
		Cmds:      map[string]func(*testscript.TestScript, bool, []string){"sh": scriptShell, "status": scriptStatus, "near": scriptNear},
	})
}

func scriptCondition(name string) (bool, error) {
	if module, ok := strings.CutPrefix(name, "python:"); ok {
		return hasPythonModule(module), nil
	} else if name == "shared" {
		return hasShared(), nil
	}
	return false, fmt.Errorf("unknown condition %q", name)
}

func scriptExec(ts *testscript.TestScript, args []string) error {
	if args[0] == "sh" {
		return ts.Exec("bash", "-e", "-o", "pipefail", "-c", strings.Join(args[1:], " "))
	}
	return ts.Exec(args[0], args[1:]...)
}

func scriptExpect(ts *testscript.TestScript, wantFailure bool, err error) {
	if !wantFailure {
		ts.Check(err)
	} else if err == nil {
		ts.Fatalf("unexpected success")
	}
}

func scriptShell(ts *testscript.TestScript, negated bool, args []string) {
	scriptExpect(ts, negated, scriptExec(ts, append([]string{"sh"}, args...)))
}

func scriptStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N CMD ARG...")
	}
	got := "exit status 0"
	if err := scriptExec(ts, args[1:]); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("%s, want %s", got, args[0])
	}
}

func scriptNear(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 3 {
		ts.Fatalf("usage: near TOL GOT WANT")
	}
	tolerance, err := strconv.ParseFloat(args[0], 64)
	ts.Check(err)
	scriptExpect(ts, negated, near(tolerance, ts.ReadFile(args[1]), ts.ReadFile(args[2])))
}

// near compares two texts word by word. Finite numbers may differ by tolerance
// times the largest in want, not counting the labels that start rows of several words.
func near(tolerance float64, got, want string) error {
	largest := 0.0
	for line := range strings.Lines(want) {
		words := strings.Fields(line)
		for _, word := range words[max(0, min(1, len(words)-1)):] {
			if x, err := strconv.ParseFloat(word, 64); err == nil && math.Abs(x) < math.Inf(1) {
				largest = max(largest, math.Abs(x))
			}
		}
	}
	gotWords, wantWords := strings.Fields(got), strings.Fields(want)
	if len(gotWords) != len(wantWords) {
		return fmt.Errorf("got %d words, want %d", len(gotWords), len(wantWords))
	}
	for i, word := range wantWords {
		x, errX := strconv.ParseFloat(gotWords[i], 64)
		y, errY := strconv.ParseFloat(word, 64)
		if same := gotWords[i] == word || errX == nil && errY == nil && math.Abs(x-y) <= tolerance*largest; !same {
			return fmt.Errorf("word %d is %s, want %s to within %g", i+1, gotWords[i], word, tolerance*largest)
		}
	}
	return nil
}
