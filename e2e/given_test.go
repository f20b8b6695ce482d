package e2e

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// chainOf writes a general matrix with three diagonals, whose rows are given from 0, with so many digits.
func chainOf(n, digits int, row func(i int) (left, middle, right float64)) string {
	var entries []string
	for i := range n {
		left, middle, right := row(i)
		for j, value := range []float64{left, middle, right} {
			if column := i + j - 1; value != 0 && column >= 0 && column < n {
				entries = append(entries, fmt.Sprintf("%d %d %.*g\n", i+1, column+1, digits, value))
			}
		}
	}
	return fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %[1]d %d\n%s", n, len(entries), strings.Join(entries, ""))
}

func columnOf(n int, value func(i int) float64) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintln(&text, value(i))
	}
	return text.String()
}

func indicator(rows ...int) func(int) float64 {
	return func(i int) (value float64) {
		for _, row := range rows {
			if i == row {
				value++
			}
		}
		return value
	}
}

// roughPath is the Laplacian of a path with uneven weights, plus a shift.
func roughPath(n int, shift float64) func(i int) (left, middle, right float64) {
	weight := func(i int) float64 {
		if i < 0 || i >= n-1 {
			return 0
		}
		return 2 + math.Cos(float64(i*i))
	}
	return func(i int) (float64, float64, float64) {
		return -weight(i - 1), weight(i-1) + weight(i) + shift, -weight(i)
	}
}

func TestConvectionIsNotAveragedAway(t *testing.T) {
	t.Parallel()
	const n, ratio = 3000, 1.0005
	s := newShell(t)
	s.write("A.mtx", chainOf(n, 5, func(int) (float64, float64, float64) { return -ratio, 1 + ratio, -1 }))
	s.write("b.txt", columnOf(n, indicator(n-1)))
	x := s.numbersIn(s.run("rpcheb A.mtx -b b.txt --strict --entry-eps 1e-8"))
	for i, got := range x {
		if want := (math.Pow(ratio, float64(i+1)) - 1) / (math.Pow(ratio, n+1) - 1); math.Abs(got-want) > 1e-8 {
			t.Fatalf("x[%d] is %g, not %g", i, got, want)
		}
	}
}

func TestARepairIsSaidInAFieldAndRefusedByStrict(t *testing.T) {
	t.Parallel()
	const n = 500
	s := newShell(t)
	s.write("A.mtx", chainOf(n, 6, roughPath(n, 0)))
	s.write("b.txt", columnOf(n, func(i int) float64 { return indicator(0)(i) - indicator(n-1)(i) }))
	for line, want := range map[string]bool{"rpcheb A.mtx": true, "sdd2lap A.mtx | rpcheb": true, "rpcheb A.mtx --strict --laplacian yes": false} {
		s.run(line + " -b b.txt --stats s.json")
		if got := s.figures("s.json")["repaired"]; got != want {
			t.Errorf("%s: repaired is %v", line, got)
		}
	}
	s.fails("rpcheb A.mtx -b b.txt --strict", 1, "taken for a Laplacian.*--strict")
	s.fails("sdd2lap -q A.mtx > A.lap && rpcheb A.lap -b b.txt --strict", 1, "repaired.*--strict")
	s.fails("seq 500 | rpcheb A.mtx -b -", 1, "no solution.*--laplacian no")
}

// Each row's sum is within its rounding, and some fall short, but together they show the shift.
func TestAShiftThatRoundingHidesInEachRowIsKept(t *testing.T) {
	t.Parallel()
	const n, shift = 4000, 3e-6
	s := newShell(t)
	s.write("A.mtx", chainOf(n, 6, roughPath(n, shift)))
	s.write("b.txt", columnOf(n, func(int) float64 { return shift }))
	for i, got := range s.numbersIn(s.run("rpcheb A.mtx -b b.txt --strict --entry-eps 1e-6")) {
		if math.Abs(got-1) > 0.2 {
			t.Fatalf("x[%d] is %g, where the unrounded matrix has 1", i, got)
		}
	}
}

func TestFiedlerAsksWhetherAnEpsilonIsMeant(t *testing.T) {
	t.Parallel()
	const n, shift = 50, 1e-9
	s := newShell(t)
	s.write("A.mtx", chainOf(n, 17, func(i int) (float64, float64, float64) { return -1, 2 - indicator(0, n-1)(i) + shift, -1 }))
	s.fails("fiedler A.mtx --values", 1, "--laplacian yes.*--laplacian no")
	for answer, want := range map[string]float64{"yes": 2 - 2*math.Cos(math.Pi/n), "no": shift} {
		if got := s.numbersIn(s.run("fiedler A.mtx --values --laplacian " + answer))[0]; math.Abs(got/want-1) > 1e-6 {
			t.Errorf("--laplacian %s: %g, not %g", answer, got, want)
		}
	}
}

// A step of heat from a corner of a mesh is positive everywhere, and falls by a factor at each vertex.
func TestTailsHaveTheirOwnPrecisionOrAreCounted(t *testing.T) {
	t.Parallel()
	const side = 70
	s := newShell(t)
	s.run(fmt.Sprintf(`lapgen grid2 %d --to edges > mesh.txt && seq %[1]d | sed 's/$/ 1/' > ground.txt && echo 1 1 > b.txt`, side*side))
	line := "rpcheb mesh.txt --ground ground.txt -b b.txt --stats s.json "
	want := s.numbersIn(s.run(line + "--method direct | cut -f2"))
	for i, got := range s.numbersIn(s.run(line + "| cut -f2")) {
		if !(want[i] > 0 && math.Abs(got/want[i]-1) < 1e-10) {
			t.Fatalf("x[%d] is %g, not %g", i, got, want[i])
		}
	}
	if want[len(want)-1] > 1e-40 {
		t.Errorf("the far corner has %g, which is no tail", want[len(want)-1])
	}
	s.fails(line+"--no-fallback > x.txt", 0, "of the entries are too small")
	if count, _ := s.figures("s.json")["unresolved"].(float64); count < side*side/2 {
		t.Errorf("only %v entries are said to have no digit", count)
	}
}

// A free beam moves and turns without any force, so a load with a moment has no solution.
func TestAHugeXDoesNotPassForASolution(t *testing.T) {
	t.Parallel()
	const n = 9
	s := newShell(t)
	var entries []string
	for first := 1; first+2 <= n; first++ {
		for i, a := range []int{1, -2, 1} {
			for j, c := range []int{1, -2, 1} {
				entries = append(entries, fmt.Sprintln(first+i, first+j, a*c))
			}
		}
	}
	s.write("A.mtx", fmt.Sprintf("%%%%MatrixMarket matrix coordinate integer general\n%d %[1]d %d\n%s", n, len(entries), strings.Join(entries, "")))
	s.write("b.txt", columnOf(n, func(i int) float64 { return indicator(0)(i) - indicator(n-1)(i) }))
	for _, flags := range []string{"", "--tol 1e-6"} {
		if r := s.try("rpcheb A.mtx -b b.txt --compensate " + flags); r.status == 0 {
			t.Errorf("%q: exit 0, with %s", flags, r.stdout)
		}
	}
}

func TestCurrentsAreThoseOfAMatrixThatWasScaled(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("A.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n1 1 1\n2 1 -2\n2 2 6\n3 2 -1\n3 3 3\n")
	s.run("printf '%s\\n' -3 7 7 > b.txt && echo 3 3 > fix.txt")
	// x is 1, 2, 3, and the rows sum to -1, 3 and 2.
	want := "1 2 -2 1 4 -1 2 3 -1 2 4 6 3 4 6\n"
	for _, flags := range []string{"", "--fix fix.txt"} {
		if got := s.run("rpcheb A.mtx -b b.txt -o x.txt --currents c.txt " + flags + ` && awk '{ printf "%s %s %.9g\n", $1, $2, $3 }' c.txt | xargs`); got != want {
			t.Errorf("%q: the currents are %s", flags, got)
		}
	}
}
