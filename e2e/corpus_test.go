package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// corpusRemedies has the files that are refused as they stand: the message, and any flag that it names and that works.
var corpusRemedies = map[string]struct{ says, flag string }{
	"bcsstk13.mtx.zst":   {says: "not diagonally dominant.*--compensate"},
	"cryg2500.mtx.gz":    {says: "not symmetric.*general solver"},
	"pems-bay-adj.npz":   {"not diagonally dominant.*--graph", "--graph"},
	"ccs-adj_mat.npy.gz": {"not symmetric.*--graph", "--graph"},
	"windows_lineendings_nist_ex1_more_freeformat.mtx": {"not symmetric.*--graph", "--graph"},
	"array_symmetric.mtx":                              {"not diagonally dominant.*--graph", "--graph"},
	"coordinate_symmetric_row_general_dup.mtx":         {"not diagonally dominant.*--graph", "--graph"},
	"ibmpg1.spice.zst":                                 {says: "SPICE.*spice2edges"},
}

func TestEveryFileOfTheCorpusIsSolvedOrRefusedWithARemedy(t *testing.T) {
	s := newShell(t)
	s.needs("shared")
	shared := strings.TrimSpace(s.run(`echo "$SHARED"`))
	manifest, err := os.ReadFile(filepath.Join(shared, "corpus", "MANIFEST.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(manifest)), "\n")[1:] {
		row := strings.Split(line, "\t")
		if class := row[4]; class == "vector" || class == "answer" {
			continue
		}
		t.Run(filepath.Base(row[0]), func(t *testing.T) {
			s, operands := newShell(t), `"$SHARED"/corpus/`+row[0]
			if remedy, refused := corpusRemedies[filepath.Base(row[0])]; refused {
				if s.fails("sdd2lap "+operands+" > A.lap", 1, remedy.says); remedy.flag == "" {
					return
				}
				operands += " " + remedy.flag
			}
			s.checkSolved(operands, int(numberIn(t, row[2])), int(numberIn(t, row[5])))
		})
	}
}

// checkSolved counts the unknowns and the components from the system's own text, and solves it.
func (s *shell) checkSolved(operands string, n, components int) {
	s.run("sdd2lap -u -o A.lap " + operands)
	var b strings.Builder
	for i := range n {
		fmt.Fprintln(&b, i*i%7-3)
	}
	s.write("b.mtx", fmt.Sprintf("%%%%MatrixMarket matrix array real general\n%d 1\n%s", n, &b))
	s.run("rpcheb A.lap -b b.mtx --project --tol 1e-6 -o x.npy --currents currents --stats s.json")
	if got := s.figures("s.json")["n"]; got != float64(n) {
		s.t.Errorf("there are %v unknowns, not %d", got, n)
	}
	parent, count := map[string]string{}, n
	var root func(string) string
	root = func(v string) string {
		if above, found := parent[v]; found {
			parent[v] = root(above)
			return parent[v]
		}
		return v
	}
	for line := range strings.Lines(s.read("currents")) {
		ends := strings.Split(line, "\t")
		if u, v := root(ends[0]), root(ends[1]); u != v && (strings.Contains(operands, "graphs/") || ends[1] != fmt.Sprint(n+1)) {
			parent[u] = v
			count--
		}
	}
	if count != components {
		s.t.Errorf("there are %d components, not %d", count, components)
	}
}

// valuesByLabel reads lines "label value".
func valuesByLabel(t *testing.T, text string) map[string]float64 {
	values := map[string]float64{}
	for line := range strings.Lines(text) {
		fields := strings.Fields(line)
		values[fields[0]] = numberIn(t, fields[1])
	}
	return values
}

func TestPublishedVoltagesOfTheNetlist(t *testing.T) {
	s := newShell(t)
	s.needs("shared", "python3", "zstd")
	got := valuesByLabel(t, s.run(`"$ROOT"/scripts/spice2edges "$SHARED"/corpus/answers/ibmpg1.spice.zst g && rpcheb --resistances g.edges -b g.load --fix g.fix`))
	want, worst := valuesByLabel(t, s.run(`zstd -dc "$SHARED"/corpus/answers/ibmpg1.solution.zst | grep -v '^G '`)), 0.0
	for node, voltage := range want {
		worst = max(worst, math.Abs(got[node]-voltage))
	}
	if t.Logf("the worst of %d voltages is off by %.2g", len(got), worst); len(got) != len(want) || !(worst <= 1e-5) {
		t.Fail()
	}
}

func TestPublishedVoltagesWithGrounds(t *testing.T) {
	s := newShell(t)
	s.needs("shared")
	const stem = `"$SHARED"/corpus/answers/mgNetworkVerify2_`
	got := valuesByLabel(t, s.run("rpcheb --resistances "+stem+"graph_resistances.txt --ground "+stem+"grounds_resistances.txt -b "+stem+"sources.txt"))
	for node, want := range valuesByLabel(t, s.run("cat "+stem+"voltages.txt")) {
		if voltage, found := got[node]; !found || !(math.Abs(voltage-want) <= 1e-8*want) {
			t.Errorf("node %s is at %v V, not %v", node, voltage, want)
		}
	}
}
