package e2e

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

func numberIn(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestPublishedEigenvalues(t *testing.T) {
	s := newShell(t)
	s.needs("shared")
	for operands, want := range map[string]struct{ value, tolerance float64 }{
		"out.opsahl-powergrid":        {0.00075921, 1e-8},
		"netscience.mtx --normalized": {3.026826881103339e-03, 1e-8},
		"pts5ldd03.mtx":               {9.69316221355115459, 9.69e-10},
	} {
		if got := numberIn(t, s.run(`fiedler --values "$SHARED"/corpus/answers/`+operands)); !(math.Abs(got-want.value) <= want.tolerance) {
			t.Errorf("%s: %v, want %v", operands, got, want.value)
		}
	}
}

// Circuitscape's table has the vertices along its first row and column, and -1 across components.
func TestPublishedResistances(t *testing.T) {
	s := newShell(t)
	s.needs("shared")
	const stem = `"$SHARED"/corpus/answers/sgNetworkVerify1_`
	rows := strings.Split(strings.TrimSpace(s.run("cat "+stem+"resistances.out")), "\n")
	vertices, want := strings.Fields(rows[0])[1:], map[string]float64{}
	for i, row := range rows[1:] {
		for j, field := range strings.Fields(row)[1:] {
			want[vertices[i]+"\t"+vertices[j]] = numberIn(t, strings.Replace(field, "-1", "inf", 1))
		}
	}
	s.write("among.txt", strings.Join(vertices, "\n"))
	count := 0
	for line := range strings.Lines(s.run("effres " + stem + "graph_conductances.txt --among among.txt")) {
		cut := strings.LastIndex(line, "\t")
		if got, exact := numberIn(t, line[cut:]), want[line[:cut]]; got != exact && !(math.Abs(got/exact-1) <= 1e-8) {
			t.Errorf("%s: %v, want %v", line[:cut], got, exact)
		}
		count++
	}
	if count != 15*14/2 {
		t.Errorf("%d pairs among 15 vertices", count)
	}
}

func TestEveryReferenceCase(t *testing.T) {
	s := newShell(t)
	s.needs("shared", "python3")
	s.run(`python3 "$SHARED/cases/run" "$(dirname "$(command -v effres)")" >&2`)
}
