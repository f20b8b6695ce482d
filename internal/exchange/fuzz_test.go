package exchange

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/chain"
	"github.com/sddkit/sddkit/internal/graph"
)

const fuzzMemory, fuzzChunk = 1 << 20, 1 << 12

// fuzzReader checks that whatever a reader accepts is a valid chain, whatever the chunks,
// that the solver runs on it, and that its labels read back as they are written.
func fuzzReader(f *testing.F, from string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(0xff))
	}
	f.Fuzz(func(t *testing.T, text string, flags uint8) {
		defer limitMemory(fuzzMemory)()
		pick := func(bit int, value string) string { return []string{"", value}[flags>>bit&1] }
		o := Options{On: on, From: pick(0, from), Mirrors: pick(1, mirrorsSum), Decimal: pick(2, decimalComma), Graph: flags&8 != 0, Resistances: flags&16 != 0}
		if from == fromEdges {
			o.Columns = pick(5, []string{"2,1,3", "a,b"}[flags>>6&1])
		}
		defer withSetting(&chunkSize, fuzzChunk)()
		c, _, err := load(text, o)
		chunkSize = 9
		again, _, errAgain := load(text, o)
		if (err == nil) != (errAgain == nil) {
			t.Fatalf("in one chunk: %v; in many: %v", err, errAgain)
		} else if err != nil {
			return
		}
		if err := c.Validate(); err != nil {
			t.Fatal(err)
		}
		if c.Problem.Unknowns > 300 {
			return
		}
		if describe(c) != describe(again) {
			t.Fatalf("in one chunk %s; in many %s", describe(c), describe(again))
		}
		checkLabelsReadBack(t, c)
		runSolver(t, c)
	})
}

func checkLabelsReadBack(t *testing.T, c *format.Chain) {
	if !UnknownNames(c.Problem).Labelled() {
		return
	}
	for _, form := range []string{"edges", "csv"} {
		text := printed(t, c, form)
		reply, err := ReadReply(on, strings.NewReader(text), "reply", VertexNames(c, 0), true)
		if want := graph.EdgesOf(on, c.Levels[0].Graph); err != nil || !slices.Equal(graph.EdgesOf(on, reply.Graph), want) {
			t.Fatalf("%q does not read back: %v", text, err)
		}
	}
}

func runSolver(t *testing.T, c *format.Chain) {
	n := c.Levels[0].Graph.Free()
	solver, err := chain.NewSolver(on, c, chain.Options{})
	if err != nil {
		return
	}
	b := make([]float64, n)
	for v := range b {
		b[v] = float64(v%3 - 1)
	}
	x := make([]float64, n)
	reports, err := solver.Solve([][]float64{x}, [][]float64{b}, chain.Goal{Tol: 1e-6, MaxIter: 5})
	if err == nil && reports[0].Met && firstNotFinite(on, x) >= 0 {
		t.Fatalf("the solver is content with %v", x)
	}
}

func FuzzMatrixMarket(f *testing.F) {
	fuzzReader(f, fromMarket, symmetricBanner+pathEntries, "3 3 2\n1 0 1\n2 1 1\n",
		generalBanner+"% note\n2 2 4\n1 1 -3.0D0\n1 2 1e0\n2 1 1.0\n2 2 -2\n",
		"%%MatrixMarket matrix array real symmetric\n2 2\n2\n1\n2\n",
		"%%MatrixMarket matrix coordinate pattern symmetric\r\n3 3 2\r\n1 2\r\n3 2\r\n")
}

func FuzzEdgeList(f *testing.F) {
	fuzzReader(f, fromEdges, "1 2\n2 3 0.5\n3 2 0\n", "3 2\n1 2\n2 3\n", "# u v w\n1.0e1 10 2\n-3 99999999999999999999 1\n",
		"Title\nSource;Target;Weight\n\"a;b\";c;1,5\n", "a,b,w\n'=x,\"#y\"\"\",2\n", "New York\tK\xf6ln\t2\t9\r", "\xff\xfea\x00 \x00b\x00", "a b {'weight': 2}\n",
		"0\x1e0 0", "+ ;000", "\"a\nb\",c\n")
}

func FuzzMETIS(f *testing.F) {
	fuzzReader(f, fromMETIS, "4 2\n2\n1 3\n2\n\n", "% note\n3 2 111 2\n1 5 6 2 7\n1 5 6 1 7 3 1\n1 5 6 2 1\n")
}

func FuzzDIMACS(f *testing.F) {
	fuzzReader(f, fromDIMACS, "c note\np sp 3 3\na 1 2 4\na 2 1 4\na 2 3 0\n", "p tw 3 2\n1 2\n2 3\n", "p edge 3 1\nn 1 5\ne 0 2 3\n")
}

func FuzzNumPy(f *testing.F) {
	fuzzReader(f, fromNPY, npy("<f8", false, "2, 2", []float64{2, -1, -1, 2}), npy(">i2", true, "2, 2", []int16{0, 1, 0, 0}),
		sparse("csr", []float64{1, 2}, "indptr", indices(0, 1, 2, 2), "indices", indices(1, 2)),
		sparse("coo", []float64{1, 2}, "row", indices(0, 1), "col", indices(1, 2)))
}

// FuzzVectors covers every reader that is given the names of the vertices, and numbers alone.
func FuzzVectors(f *testing.F) {
	for _, seed := range []string{"1\n-2.5e1\n3\n", "x;y\n1,5;2\n3;4\n5;6\n", "a 1\n#c 2\n", "label,value\n\"b b\",1\n", "1 2\n3 1 2\n", "a\n#c\n",
		"-1.5D+03", "9007199254740993", "2.2250738585072014e-308", "1,234.5", "value,note,node\n1,\"x\ny\",a\n",
		npy("<f4", false, "3, 2", make([]float32, 6)), "%%MatrixMarket matrix array real general\n3 1\n1\n2\n3\n", symmetricBanner + pathEntries} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		defer limitMemory(fuzzMemory)()
		checkNumber(t, text)
		for _, p := range []*format.Problem{{Unknowns: 3}, {Unknowns: 3, Labels: []string{"a", "b b", "#c"}}, {Unknowns: 3, Numbers: []int64{-1, 1, 3}}} {
			names := UnknownNames(p)
			whole := readAllLists(t, text, names)
			restore := withSetting(&chunkSize, 9)
			inChunks := readAllLists(t, text, names)
			if restore(); whole != inChunks {
				t.Fatalf("in one chunk %s; in many %s", whole, inChunks)
			}
		}
	})
}

// readAllLists prints what each reader makes of text, after checking that it is in range.
func readAllLists(t *testing.T, text string, names *Names) (all string) {
	note := func(result any, err error, vertices ...int32) {
		if err != nil {
			return
		} else if all += fmt.Sprint(result); slices.ContainsFunc(vertices, func(v int32) bool { return v < 0 || int(v) >= names.Len() }) {
			t.Fatalf("a vertex of %v is out of range", result)
		}
	}
	columns, err := bind(text, names, Options{On: on})
	if note(columns, err); err == nil && (len(columns) == 0 || slices.ContainsFunc(columns, func(x []float64) bool { return len(x) != names.Len() || firstNotFinite(on, x) >= 0 })) {
		t.Fatalf("accepted the columns %v", columns)
	}
	vertices, err := ReadVertices(on, strings.NewReader(text), "list", names)
	note(vertices, err, vertices...)
	pairs, err := ReadPairs(on, strings.NewReader(text), "pairs", names)
	for _, pair := range pairs {
		note(pair, err, pair[:]...)
	}
	if reply, err := ReadReply(on, strings.NewReader(text), "reply", names, true); err == nil {
		for _, e := range graph.EdgesOf(on, reply.Graph) {
			note(reply.Where(on, e.U, e.V), nil, e.U, e.V)
		}
	}
	if s, err := Open(strings.NewReader(text), "fix"); err == nil {
		fixed, values, err := ReadFixed(s, names, &Options{On: on})
		note(values, err, fixed...)
	}
	_ = ParseRow(make([]float64, 3), []byte(text))
	return all
}

// checkNumber holds the scanner and the printer to strconv.
func checkNumber(t *testing.T, text string) {
	got, err := dialect{separator: blanks}.splitter().number(append(make([]byte, 0, len(text)+padding), text...))
	if err != nil {
		return
	}
	if want, err := strconv.ParseFloat(text, 64); !isFinite(got) || err == nil && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q reads as %v, not %v", text, got, want)
	}
	checkPrinted(t, got)
}
