package vecio

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/npy/npytest"
	"github.com/sddkit/sddkit/internal/files/textio"
)

const arrayBanner = "%%MatrixMarket matrix array real general\n"

func cities() *labels.Names {
	return labels.OfUnknowns(&format.Problem{Unknowns: 3, Labels: []string{"Köln", "New York", "#1"}})
}

// expect checks a result against want, or an error against the pattern after "!" in it.
func expect(t *testing.T, input, want string, result any, err error) {
	t.Helper()
	pattern, fails := strings.CutPrefix(want, "!")
	if fails && !regexp.MustCompile(pattern).MatchString(fmt.Sprint(err)) || !fails && (err != nil || fmt.Sprint(result) != want) {
		t.Errorf("%q gives %v, %v; want %s", input, result, err, want)
	}
}

func TestRowsOfNumbers(t *testing.T) {
	const one, two = "[[1.5 -2 3]]", "[[1 3 5] [2 4 6.5]]"
	for text, want := range map[string]string{
		"1.5\n-2\n3": one, "# note\nLoads\n 1.5 # one\r\n\r\n-2D0\r\n+3 \r\n": one, "1,5\n-2\n3\n": one, "b\n1,5\n-2,0\n3,0\n": one, "1.5 -2 3\n": one,
		",b\n0,1.5\n1,-2\n2,3\n": one, "b,note\n1.5,x\n-2,\n3,y\n": one, arrayBanner + "3 1\n1.5\n-2\n3\n": one,
		generalBanner + "3 1 4\n3 1 1\n1 1 1.5\n2 1 -2\n3 1 2\n": one, npytest.Array("<f4", false, "3,", []float32{1.5, -2, 3}): one, npytest.Array(">f8", false, "1, 3", []float64{1.5, -2, 3}): one,
		"1 2\n3\t4\n5  6.5\n": two, "1, 2\n3,4\n5,6.5\n": two, "p;q\n1;2\n3;4\n5;6,5\n": two, arrayBanner + "3 2\n1\n3\n5\n2\n4\n6.5\n": two,
		npytest.Array("<f8", false, "3, 2", []float64{1, 2, 3, 4, 5, 6.5}): two, npytest.Array("<f8", true, "3, 2", []float64{1, 3, 5, 2, 4, 6.5}): two,
		"\"x\"\n\"1\" 1.5\n\"2\" -2\n\"3\" 3\n": one, "\"\";\"x\"\n\"p\";1,5\n\"q\";-2\n\"r\";3\n": one, "id,0\n10,1.5\n20,-2\n30,3\n": one, "0\n1.5\n-2.0\n3.0\n": "!more rows.*a header such as 0,1",
		"%%MatrixMarket vector array real general\n3\n1.5\n-2\n3\n": one, "%%MatrixMarket vector coordinate real general\n3 3\n3 3\n1 1.5\n2 -2\n": one,
		",0,1\n0,1,2\n1,3,4\n2,5,6.5\n": two, "0\n1.5\n2.5\n": "[[0 1.5 2.5]]",
		"b,node\n3,3\n1.5,1\n-2,2\n": one, "1\t0\n2\t1\n3\t0\n": "[[0 1 0]]", "1,1\n2,0\n3,2\n": "[[1 0 2]]", "2\t1\n3\t0\n": "[[0 1 0]]",
		"b,note\n1,x\n2,y,y\n3,z\n": "!b:3: .*3 columns",
		"0\n1\n2\n3\n":              "!more rows",
		",b\n1,1.5\n0,-2\n2,3\n":    "!index goes from 1 to 0",
		",b\n0,1.5\n1,\n2,3\n":      "!b:3: ",
		"p,q\n1,NA\n2,NA\n3,NA\n":   "!b:2: .*not a number",
		"":                          "!b: .*empty",
		"1\n2\n":                    "!b:2: it has 2 rows.* 3 unknowns",
		"1\n2\n3\n\n4\n":            "!b:5: .*more rows",
		"1\nnan\n3\n":               "!b:2: .*finite",
		"1\n2\nx\n":                 "!b:3: .*not a number",
		"1 2\n3\n4 5\n":             "!b:2: .*1 values, where 2",
		"1 2 3\n4 5 6\n":            "!transpose",
		"1,5\n2,0\n3,1\n":           "!b:1: .*two columns.*--decimal",
		npytest.Array("<f8", false, "3,", []float64{1, math.Inf(1), 3}): "!row 2.*finite",
		npytest.Array("<f8", false, "2,", []float64{1, 2}):              "!2 rows",
		npytest.Array("<f8", false, "3, 0", []float64{}):                "!no columns",
		npytest.Array("<f8", false, "3, 1, 1", []float64{1, 2, 3}):      "!3 dimensions",
	} {
		columns, err := bind(text, labels.Numbered(3), coo.Options{})
		expect(t, text, want, columns, err)
	}
	for text, want := range map[string]string{
		"1 5\n2 6\n3 7\n4 8\n":              "!b:1: .*counts the rows",
		"pixel load\n1 5\n2 6\n3 7\n4 8\n":  "!b:2: .*counts the rows",
		"index load\n1 5\n2 6\n3 7\n4 8\n":  "[[5 6 7 8]]",
		"value other\n1 5\n2 6\n3 7\n4 8\n": "[[1 2 3 4] [5 6 7 8]]",
	} {
		columns, err := bind(text, labels.Numbered(4), coo.Options{})
		expect(t, text, want, columns, err)
	}
	for decimal, want := range map[string]string{textio.DecimalPoint: "[[7 2] [5 0]]", textio.DecimalComma: "[[7.5 2]]"} {
		columns, err := bind("7,5\n2,0\n", labels.Numbered(2), coo.Options{Decimal: decimal})
		expect(t, decimal, want, columns, err)
	}
}

func TestLabelledValues(t *testing.T) {
	const one = "[[1.5 -2 0]]"
	for text, want := range map[string]string{
		"New York\t-2\nKöln\t1\nKöln\t0.5\n": one, "Loads 2020\ncity,amps\nKöln,1.5\nNew York,-2\n": one, "\"New York\" -2\nKo\u0308ln 1,5\n": one,
		"value;note;label\n1,5;x;Köln\n-2;;New York\n": one, ",node,value\n0,Köln,1.5\n1,New York,-2\n": one, npytest.Array("<f8", false, "3,", []float64{1.5, -2, 0}): one,
		",0\nKöln,1.5\nNew York,-2\n": one, "\"p\" \"q\"\n\"1\" \"Köln\" 1.5\n\"2\" \"New York\" -2\n": one, "node,0\nKöln,1.5\nNew York,-2\n": one,
		"0,1\nKöln,1.5\nNew York,-2\n": one, "id,node,amps\n7,Köln,1.5\n8,New York,-2\n": one,
		"amps,city\n1.5,Köln\n-2,New York\n": one, "K\xf6ln 1\n": "!unknown label.*encoding",
		"# note\n#1 4 5\n":           "[[0 0 4] [0 0 5]]",
		"Köln 1\nBonn 2\n":           `!b:2: unknown label "Bonn"`,
		"Bonn 2\nKöln 1\n":           `!b:1: unknown label "Bonn"`,
		"Köln x\nKöln 1\n":           "!b:1: .*not a number",
		"Köln 1\nKöln 1 2\n":         "!b:2: .*2 values",
		"1\n2\n3\n":                  `!b:1: .*"label value"`,
		"# note\n":                   "!empty",
		"Köln 1e308\n\nKöln 1e308\n": "!b:3: .*add up",
	} {
		columns, err := bind(text, cities(), coo.Options{})
		expect(t, text, want, columns, err)
	}
	fromZero := labels.OfUnknowns(&format.Problem{Unknowns: 3, Numbers: []int64{0, 1, 2}})
	for text, want := range map[string]string{
		",node,amps\n0,2,1.5\n1,7,2\n": `!b:3: unknown label "7"`,
		",city,amps\n0,2,1.5\n1,7,2\n": "!in the index or in a column",
		",p,q\n0,2,1.5\n1,0.5,2\n":     "[[2 0.5 0] [1.5 2 0]]",
	} {
		columns, err := bind(text, fromZero, coo.Options{})
		expect(t, text, want, columns, err)
	}
	numbers := labels.OfUnknowns(&format.Problem{Unknowns: 3, Labels: []string{"5", "7", "100000000000000000000"}})
	columns, err := bind("1e20 1\n5.0 -1\n", numbers, coo.Options{})
	expect(t, "whole numbers", "[[-1 0 1]]", columns, err)
}

func TestVectorsReadBackExactly(t *testing.T) {
	const n = 20_000
	x := gen.Load(on, gen.Path(on, n), 1)
	for _, columns := range [][][]float64{{x}, {x, gen.Load(on, gen.Path(on, n), 2), make([]float64, n)}} {
		for _, path := range []string{"x", "x.CSV", "x.mtx.gz", "x.npy"} {
			var file strings.Builder
			if err := Write(on, &file, Form(path, "txt"), columns, labels.Numbered(n)); err != nil {
				t.Fatal(err)
			}
			if got, err := bind(file.String(), labels.Numbered(n), coo.Options{}); err != nil || !reflect.DeepEqual(got, columns) {
				t.Errorf("%d columns in %s do not read back: %v", len(columns), path, err)
			}
		}
	}
	row, line := make([]float64, n), string(textio.AppendRow(nil, x))
	for _, line := range []string{line, strings.ReplaceAll(line, " ", ", ") + "\r\n", strings.ReplaceAll(line, " ", "\t ")} {
		if clear(row); textio.ParseRow(row, []byte(line)) != nil || !slices.Equal(row, x) {
			t.Error("a line does not read back")
		}
	}
	expect(t, "a short line", "!2 values.* 20000", nil, textio.ParseRow(row, []byte("1 2")))
	expect(t, "a bad line", "!value 2: .*finite", nil, textio.ParseRow(row, []byte("1 inf")))
}

func TestListsOfVertices(t *testing.T) {
	for text, want := range map[string]string{
		"New York\n# note\n#1\nKöln\nKöln": "[1 2 0 0]", "node\n\"New York\"\n": "[1]", "Köln,New York # two\n": "!unknown", "Köln, New York\n": "[0 1]",
		",0\n0,New York\n1,Köln\n": "[1 0]", "\"x\"\n\"1\" \"New York\"\n": "[1]",
		"Köln\nBonn West\n": `!list:2: unknown label "Bonn West"`, "\n": "!empty",
	} {
		vertices, err := verticesOf(text, cities())
		expect(t, text, want, vertices, err)
	}
	for text, want := range map[string]string{
		",0,1\n1,3,1\n2,2,2\n": "[[2 0] [1 1]]", "\"p\" \"q\"\n\"1\" 3 1\n": "[[2 0]]",
		"from,to,why\n3,1,x\n2.0,2\n": "[[2 0] [1 1]]", "1 2\n\n1 4\n": "!pairs:3: .*from 1 to 3", "1\n": "!pairs:1: ", "# none\n": "!empty",
	} {
		pairs, err := pairsOf(text, labels.Numbered(3))
		expect(t, text, want, pairs, err)
	}
}

func TestReplies(t *testing.T) {
	const path = "[{0 1 1} {1 2 2}]"
	for text, want := range map[string]string{
		"3 2 2 9 1\n1 2\n": path, "1 2 1\n2 1 1\n2 3 2\n3 2 2\n": path, symmetricBanner + pathEntries: path, "": "[]",
		generalBanner + "3 3 3\n1 2 1\n2 1 1\n2 3 2\n": path, symmetricBanner + "3 3 4\n1 2 -1\n2 1 -1\n2 3 -2\n3 2 -2\n": path,
		"1 2\n2 4\n": "!reply:2: unknown", "1 2 -1\n": "!reply:1: .*negative", "1 2 1e308\n1 2 1e308\n": "!add up",
		symmetricBanner + "2 2 0\n": "!3 vertices", symmetricBanner + "3 3 2\n2 1 1\n3 1 -1\n": "!reply:4: .*one sign",
	} {
		var edges []coo.Entry
		reply, err := replyOf(text, labels.Numbered(3), true)
		if err == nil {
			edges = graph.EdgesOf(on, reply.Graph)
		}
		expect(t, text, want, edges, err)
	}
	reply, err := replyOf("1 2 -1\n# note\n3 2 0\n", labels.Numbered(3), false)
	expect(t, "a tree", "[reply:3 2]", []any{reply.Where(1, 2), reply.Graph.Edges()}, err)
}

func BenchmarkVectors(b *testing.B) {
	const size = 500_000
	columns, names := [][]float64{gen.Load(on, gen.Path(on, size), 1)}, labels.Numbered(size)
	var text bytes.Buffer
	if err := Write(on, &text, "txt", columns, names); err != nil {
		b.Fatal(err)
	}
	b.Run("write", func(b *testing.B) {
		b.SetBytes(int64(text.Len()))
		for b.Loop() {
			if err := Write(on, io.Discard, "txt", columns, names); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("read", func(b *testing.B) {
		b.SetBytes(int64(text.Len()))
		for text := text.String(); b.Loop(); {
			if _, err := bind(text, names, coo.Options{}); err != nil {
				b.Fatal(err)
			}
		}
	})
}
