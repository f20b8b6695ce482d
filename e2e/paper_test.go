package e2e

import (
	"math"
	"strings"
	"testing"
)

func (s *shell) figure(key string) float64 {
	s.t.Helper()
	value, ok := s.figures("s.json")[key].(float64)
	if !ok {
		s.t.Fatalf("%s is not a number in %s", key, s.read("s.json"))
	}
	return value
}

func TestThePaperRunsAsSixPrograms(t *testing.T) {
	s := newShell(t)
	s.makeSystem("signed3 216")
	s.solves("sdd2lap --cover A.mtx | lstree --method star | sparsify --kappa 5000 | greedyelim | buildchain --method paper | rpcheb --outer chebyshev -b b.txt")
}

func TestEveryTreeAndSparsifierSolves(t *testing.T) {
	s := newShell(t)
	for _, system := range []string{"signed3 300", "chimera 500 --pieces 3 --grounded 0.01", "path 2"} {
		s.makeSystem(system)
		for _, stages := range []string{
			"lstree --method star | sparsify --edges 0", "lstree --method heaviest | sparsify --kappa 30 --oversample 2",
			"lstree --method uniform | sparsify --edges 50%", "sparsify --spectral 0.9", "sparsify --ultra 4", "sparsify --local",
		} {
			s.solves("< A.mtx " + stages + " --stats s.json | rpcheb -b b.txt")
		}
	}
}

func TestTreeAndSparsifierFigures(t *testing.T) {
	s := newShell(t)
	expect := func(line, key string, want float64) {
		t.Helper()
		if s.run("lapgen " + line + " --stats s.json > /dev/null"); math.Abs(s.figure(key)-want) > 1e-3*want {
			t.Errorf("%s gives %s = %g, want %g", line, key, s.figure(key), want)
		}
	}
	// Any tree of a cycle stretches one edge by n-1, and has 1/n of the cycle's energy at worst.
	for _, method := range []string{"cluster", "star", "heaviest", "uniform"} {
		expect("cycle 50 | lstree --method "+method, "average_stretch", 2*49.0/50)
	}
	expect("cycle 50 | sparsify --edges 0", "lambda_min", 1.0/50)
	expect("cycle 50 | sparsify --edges 0", "lambda_max", 1)
	for budget, offTree := range map[string]float64{"7": 7, "1e9": 81, "100%": 81, "33.3%": 27} {
		expect("grid2 100 | sparsify --edges "+budget, "edges_out", 99+offTree)
	}
	// On a tree, t is n-1, and 1/ξ is 4·ln n, doubled for Sample.
	expect("path 101 | sparsify --kappa 9 --oversample 50", "draws", 50*100*math.Log(100)*math.Log(8*math.Log(101)))
}

func TestSparsifyExplainsItself(t *testing.T) {
	s := newShell(t)
	s.makeSystem("grid2 400")
	for flags, message := range map[string]string{
		"--edges -1": "whole number", "--edges 2.5": "whole number", "--edges 101%": "percentage", "--edges inf": "whole number",
		"--kappa 0.5": "at least 1", "--ultra 0": "at least 1", "--spectral 1": "between 0 and 1", "--kappa 2 --oversample 0": "above 0",
		"--oversample 2": "only affects", "--kappa 2 --local": "--kappa.*--local", "--edges 3 --via cat": "--edges.*--via",
	} {
		s.fails("sparsify A.mtx -o H.lap "+flags, 2, message)
	}
	for flags, message := range map[string]string{
		"--kappa 2 --oversample 1e-4": "pieces.*raise --oversample", "--kappa 1e308": "float64; scale",
		"--spectral 1e-12": "too many draws.*raise --spectral", "--kappa 2 --oversample 1e20": "too many draws.*lower --oversample",
	} {
		s.fails("sparsify A.mtx -o H.lap "+flags, 1, message)
	}
	s.fails("lstree A.mtx --method star --via cat", 2, "--method.*--via")
	s.holdsOnly("A.mtx", "b.txt")
	for line, message := range map[string]string{
		"sparsify A.mtx --spectral 0.5":                            "none was dropped",
		"lapgen grid2 400 --decades 100 | sparsify --stats s.json": "lambda_max are null",
	} {
		if r := s.try(line + " -o H.lap"); r.status != 0 || !strings.Contains(r.stderr, message) {
			t.Errorf("%s exits %d with %q, want 0 and %q", line, r.status, r.stderr, message)
		}
	}
}

func TestMethodTablesRegenerate(t *testing.T) {
	s := newShell(t)
	s.needs("python3")
	s.run(`cp "$ROOT/docs/method.md" .; "$ROOT/bench/method-tables" --quick --update method.md`)
	if page := s.read("method.md"); !strings.Contains(page, "| `road` | 150 |") || strings.Contains(page, "| `road` | 1,000,000 |") {
		t.Errorf("the tables were not replaced:\n%s", page)
	}
}
