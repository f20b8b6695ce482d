package matio

import (
	"slices"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/npy/npytest"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/solve/refine"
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
		o := coo.Options{From: pick(0, from), Mirrors: pick(1, MirrorsSum), Decimal: pick(2, textio.DecimalComma), Graph: flags&8 != 0, Resistances: flags&16 != 0}
		if from == coo.FromEdges {
			o.Columns = pick(5, []string{"2,1,3", "a,b"}[flags>>6&1])
		}
		defer withSetting(&env.ChunkSize, fuzzChunk)()
		c, _, err := load(text, o)
		env.ChunkSize = 9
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
	if !labels.OfUnknowns(c.Problem).Labelled() {
		return
	}
	for _, form := range []string{"edges", "csv"} {
		text := printed(t, c, form)
		reply, err := ReadReply(open(t, text, "reply"), labels.OfLevel(c, 0), true)
		if want := graph.EdgesOf(on, c.Levels[0].Graph); err != nil || !slices.Equal(graph.EdgesOf(on, reply.Graph), want) {
			t.Fatalf("%q does not read back: %v", text, err)
		}
	}
}

func runSolver(t *testing.T, c *format.Chain) {
	n := c.Levels[0].Graph.Free()
	solver, err := refine.New(t.Context(), on, c, refine.Options{})
	if err != nil {
		return
	}
	b := make([]float64, n)
	for v := range b {
		b[v] = float64(v%3 - 1)
	}
	x := make([]float64, n)
	reports, err := solver.NewWorkspace(on).Solve(t.Context(), [][]float64{x}, [][]float64{b}, refine.Goal{Tol: 1e-6, MaxIter: 5})
	if err == nil && reports[0].Met && slices.ContainsFunc(x, func(value float64) bool { return !textio.IsFinite(value) }) {
		t.Fatalf("the solver is content with %v", x)
	}
}

func FuzzMatrixMarket(f *testing.F) {
	fuzzReader(f, coo.FromMarket, symmetricBanner+pathEntries, "3 3 2\n1 0 1\n2 1 1\n",
		generalBanner+"% note\n2 2 4\n1 1 -3.0D0\n1 2 1e0\n2 1 1.0\n2 2 -2\n",
		"%%MatrixMarket matrix array real symmetric\n2 2\n2\n1\n2\n",
		"%%MatrixMarket matrix coordinate pattern symmetric\r\n3 3 2\r\n1 2\r\n3 2\r\n")
}

func FuzzEdgeList(f *testing.F) {
	fuzzReader(f, coo.FromEdges, "1 2\n2 3 0.5\n3 2 0\n", "3 2\n1 2\n2 3\n", "# u v w\n1.0e1 10 2\n-3 99999999999999999999 1\n",
		"Title\nSource;Target;Weight\n\"a;b\";c;1,5\n", "a,b,w\n'=x,\"#y\"\"\",2\n", "New York\tK\xf6ln\t2\t9\r", "\xff\xfea\x00 \x00b\x00", "a b {'weight': 2}\n",
		"id,from_stop,to_stop,length_km,year\n1,5,NA,2,1999\n", "#a b\nc #a\n", "% sym x\n% 2 2 2\n1 2\n2 1\n", "4 2\n1 2 1\n2 3 2\n",
		"0\x1e0 0", "+ ;000", "\t0\t1\n0\t5\t6\n", ",,0\n1,2,3\n", "id,p,q,r\n1,5,6,2\n", "\"a\" \"b\"\n\"1\" 2 3\n", "% bip x\n% 1 2 2\n1 1\n", "15 1 1\n45 1 1\n75 1 1\n15 2 1\n", "\"a\nb\",c\n")
}

func FuzzMETIS(f *testing.F) {
	fuzzReader(f, coo.FromMETIS, "4 2\n2\n1 3\n2\n\n", "% note\n3 2 111 2\n1 5 6 2 7\n1 5 6 1 7 3 1\n1 5 6 2 1\n")
}

func FuzzDIMACS(f *testing.F) {
	fuzzReader(f, coo.FromDIMACS, "c note\np sp 3 3\na 1 2 4\na 2 1 4\na 2 3 0\n", "p tw 3 2\n1 2\n2 3\n", "p edge 3 1\nn 1 5\ne 0 2 3\n")
}

func FuzzNumPy(f *testing.F) {
	fuzzReader(f, coo.FromNPY, npytest.Array("<f8", false, "2, 2", []float64{2, -1, -1, 2}), npytest.Array(">i2", true, "2, 2", []int16{0, 1, 0, 0}),
		savedSparse("csr", []float64{1, 2}, "indptr", indices(0, 1, 2, 2), "indices", indices(1, 2)),
		savedSparse("coo", []float64{1, 2}, "row", indices(0, 1), "col", indices(1, 2)))
}
