package e2e

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// numbersIn returns the numbers in a text, without its comment lines.
func (s *shell) numbersIn(text string) (numbers []float64) {
	s.t.Helper()
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "%") {
			continue
		}
		for word := range strings.FieldsSeq(line) {
			number, err := strconv.ParseFloat(word, 64)
			if err != nil {
				s.t.Fatal(err)
			}
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// residualOf returns |b - Ax| / |b| for a symmetric Matrix Market file, with none of the toolkit's code.
func (s *shell) residualOf(matrix, load, x string) float64 {
	s.t.Helper()
	a, r, solution := s.numbersIn(s.read(matrix)), s.numbersIn(s.read(load)), s.numbersIn(x)
	if len(solution) != len(r) {
		s.t.Fatalf("x has %d numbers, want %d", len(solution), len(r))
	}
	size := math.Sqrt(innerProduct(r, r))
	for entry := range slices.Chunk(a[3:], 3) {
		i, j := int(entry[0])-1, int(entry[1])-1
		if r[i] -= entry[2] * solution[j]; i != j {
			r[j] -= entry[2] * solution[i]
		}
	}
	return math.Sqrt(innerProduct(r, r)) / size
}

func innerProduct(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// makeSystem writes A.mtx and b.txt, given lapgen's arguments.
func (s *shell) makeSystem(arguments string) {
	s.t.Helper()
	s.run("lapgen " + arguments + " --rhs b.txt -o A.mtx")
}

// solves runs a line that must print the solution for A.mtx and b.txt, by the levels that it builds.
func (s *shell) solves(line string) {
	s.t.Helper()
	if s.solvesSomehow(line) {
		s.t.Errorf("%s\nneeds a stronger chain than its own", line)
	}
}

// solvesSomehow is solves for a poor chain, and reports whether rpcheb gave that up.
func (s *shell) solvesSomehow(line string) (fellBack bool) {
	s.t.Helper()
	r := s.try(line)
	if r.status != 0 {
		s.t.Fatalf("%s\nexit %d: %s", line, r.status, r.stderr)
	}
	if residual := s.residualOf("A.mtx", "b.txt", r.stdout); residual > 1e-6 || math.IsNaN(residual) {
		s.t.Errorf("%s\nleaves a residual of %g", line, residual)
	}
	return strings.Contains(r.stderr, "stronger chain")
}

// figures reads a --stats file.
func (s *shell) figures(name string) (figures map[string]any) {
	s.t.Helper()
	if err := json.Unmarshal([]byte(s.read(name)), &figures); err != nil {
		s.t.Fatal(err)
	}
	return figures
}

// holdsOnly checks that the shell's directory has just these files, and that its TMPDIR is empty.
func (s *shell) holdsOnly(names ...string) {
	s.t.Helper()
	slices.Sort(names)
	if got := strings.Fields(s.run(`ls -A; ls -A "$TMPDIR"`)); !slices.Equal(got, names) {
		s.t.Errorf("the files are %v, want %v", got, names)
	}
}

// eventually waits until something is so.
func (s *shell) eventually(what string, so func() bool) {
	s.t.Helper()
	for deadline := time.Now().Add(patience / 4); !so(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func (s *shell) awaitFile(name string) {
	s.t.Helper()
	s.eventually(name+" is written", func() bool {
		info, err := os.Stat(s.path(name))
		return err == nil && info.Size() > 0
	})
}

// awaitEnd waits until the processes whose numbers are in the file have all ended, and removes it.
func (s *shell) awaitEnd(name string) {
	s.t.Helper()
	for id := range strings.FieldsSeq(s.read(name)) {
		s.eventually("process "+id+" has ended", func() bool {
			state, _ := exec.Command("ps", "-o", "stat=", "-p", id).Output()
			return len(state) == 0 || state[0] == 'Z'
		})
	}
	s.run("rm " + name)
}
