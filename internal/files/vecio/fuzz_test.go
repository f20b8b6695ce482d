package vecio

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/npy/npytest"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// FuzzVectors covers every reader that is given the names of the vertices.
func FuzzVectors(f *testing.F) {
	for _, seed := range []string{"1\n-2.5e1\n3\n", "x;y\n1,5;2\n3;4\n5;6\n", "a 1\n#c 2\n", "label,value\n\"b b\",1\n", "1 2\n3 1 2\n", "a\n#c\n",
		"-1.5D+03", "9007199254740993", "2.2250738585072014e-308", "1,234.5", "\t0\na\t1\n", "0,1\n3,1.5\n1,2.5\n", "\"x\"\n\"1\" 3\n", ",p,q\n0,1,3\n", "value,note,node\n1,\"x\ny\",a\n",
		"X,Y,site\n1,2,a\n7,7,b\n", "id,value,geometry\n1,2,POINT (1 2)\n2,3,POINT (7 7)\n", "1 2 3\n2 7 7\n", "POINTZ(0 0)\n,0", "1\t0\n2\t1\n", "a\t\"#c\"\t2\n", "from,to,I\n1,3,-2\n",
		npytest.Array("<f4", false, "3, 2", make([]float32, 6)), "%%MatrixMarket matrix array real general\n3 1\n1\n2\n3\n", symmetricBanner + pathEntries} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		defer func(usual textio.Env) { env = usual }(env)
		env.Memory = 1 << 20
		for _, p := range []*format.Problem{{Unknowns: 3}, {Unknowns: 3, Labels: []string{"a", "b b", "#c"}}, {Unknowns: 3, Numbers: []int64{-1, 1, 3}},
			{Unknowns: 3, Numbers: []int64{1, 2, 4}, Grid: &format.Grid{Columns: 2, Rows: 2, CellWidth: 5, CellHeight: 5}}} {
			env.ChunkSize = 1 << 12
			whole := readAllLists(t, text, labels.OfUnknowns(p))
			env.ChunkSize = 9
			inChunks := readAllLists(t, text, labels.OfUnknowns(p))
			if whole != inChunks {
				t.Fatalf("in one chunk %s; in many %s", whole, inChunks)
			}
		}
	})
}

// readAllLists prints what each reader makes of text, after checking that it is in range.
func readAllLists(t *testing.T, text string, names *labels.Names) (all string) {
	note := func(result any, err error, vertices ...int32) {
		if err != nil {
			return
		} else if all += fmt.Sprint(result); slices.ContainsFunc(vertices, func(v int32) bool { return v < 0 || int(v) >= names.Len() }) {
			t.Fatalf("a vertex of %v is out of range", result)
		}
	}
	columns, err := bind(text, names, coo.Options{})
	if note(columns, err); err == nil && (len(columns) == 0 || slices.ContainsFunc(columns, func(x []float64) bool {
		return len(x) != names.Len() || slices.ContainsFunc(x, func(value float64) bool { return !textio.IsFinite(value) })
	})) {
		t.Fatalf("accepted the columns %v", columns)
	}
	vertices, err := verticesOf(text, names)
	note(vertices, err, vertices...)
	note(pointsOf(text, names))
	pairs, err := pairsOf(text, names)
	for _, pair := range pairs {
		note(pair, err, pair[:]...)
	}
	if reply, err := replyOf(text, names, true); err == nil {
		for _, e := range graph.EdgesOf(on, reply.Graph) {
			note(reply.Where(e.U, e.V), nil, e.U, e.V)
		}
	}
	if s, err := textio.Open(env, strings.NewReader(text), "fix"); err == nil {
		fixed, values, err := ReadFixed(s, names, &coo.Options{})
		note(values, err, fixed...)
	}
	note(edgeValuesOf(text, names))
	_ = textio.ParseRow(make([]float64, 3), []byte(text))
	return all
}

// edgeValuesOf returns the rows that EachPair visits, with the vertices' names.
func edgeValuesOf(text string, names *labels.Names) (rows []string, err error) {
	s, err := textio.Open(env, strings.NewReader(text), "currents")
	if err != nil {
		return nil, err
	}
	file, err := Read(s, &coo.Options{})
	if err != nil {
		return nil, err
	}
	err = file.EachPair(names, func(u, v int32, values []float64) error {
		rows = append(rows, fmt.Sprint(names.Name(int(u)), names.Name(int(v)), values))
		return nil
	})
	return rows, err
}
