package rankio

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/ranks/mpi/mpitest"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

var on = host.New(2)

const (
	symmetric = "%%MatrixMarket matrix coordinate real symmetric\n"
	general   = "%%MatrixMarket matrix coordinate real general\n"
	// matrix takes (1, 2, 3) to load.
	matrix = symmetric + "3 3 5\n1 1 3\n2 1 -1\n2 2 4\n3 2 2\n3 3 5\n"
	load   = "1\n13\n19\n"
	// path has the weights 1 and 2, so that one ampere along it gives potentials.
	path       = "1 2 1\n2 3 2\n"
	ampere     = "1 3\n3 -3\n"
	potentials = "1 2.5 2 -0.5 3 -2"
)

// A run is some files' contents, and how they are read.
type run struct {
	operands           []string
	b, ground, fix     string
	options            coo.Options
	strict, compensate bool
	form               string
	// want is x as text, or else the pattern of the error. said is that of all messages.
	want, said string
}

type transcript struct{ strings.Builder }

func (t *transcript) Notice(format string, args ...any) { fmt.Fprintf(t, format+"\n", args...) }

func (t *transcript) Warn(format string, args ...any) { t.Notice("warning: "+format, args...) }

func gzipped(text string) string {
	var all bytes.Buffer
	w := gzip.NewWriter(&all)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return all.String()
}

func array(flat bool, columns ...[]float64) string {
	var all bytes.Buffer
	_ = npy.Write(on, &all, columns, flat)
	return all.String()
}

// stream returns that of a graph on n vertices and a ground, which have the labels if there are any.
func stream(n int, labels []int64, edges ...graph.Edge) string {
	chain, _ := system.Bare(on, graph.FromEdges(on, n+1, true, edges))
	chain.Problem.Numbers = labels
	var all bytes.Buffer
	_ = format.Write(&all, chain, 0)
	return all.String()
}

// solve is rpcheb-mpi in brief.
func (r run) solve(c *mpi.Comm, dir string, w io.Writer, log *transcript) error {
	reader := &Reader{Team: distributed.Team{Comm: c, On: host.New(1 + c.Rank%2)}, Options: r.options, Log: log, Strict: r.strict}
	reader.Open = func(path string) (*os.File, error) { return os.Open(filepath.Join(dir, path)) }
	var paths []string
	for i := range r.operands {
		paths = append(paths, fmt.Sprint("A", i))
	}
	var conditions Conditions
	if r.ground != "" {
		conditions.Ground = "ground"
	}
	if r.fix != "" {
		conditions.Fix = "fix"
	}
	problem, err := reader.Problem(paths, conditions, system.Options{Compensate: r.compensate}, true)
	if err != nil {
		return err
	}
	names := problem.Names
	b, err := reader.Vectors("b", names)
	if err != nil {
		return err
	}
	solver := distributed.New(problem.Reduced, distributed.Options{})
	values, err := linsys.FixedValues(problem.Chain.Problem, len(b.Columns))
	for j := 0; j < len(b.Columns) && err == nil; j++ {
		var side *system.RightSide
		if side, err = problem.RightSide(b.Columns[j], values[j], false); err == nil {
			b.Columns[j], _, err = problem.Solve(solver, side, nil, refine.Goal{Tol: 1e-13})
		}
	}
	if b.Form = cmp.Or(r.form, "txt"); err != nil {
		return err
	}
	return Write(reader.Team, w, b, names)
}

func (r run) on(t *testing.T, ranks int, w io.Writer) (said string, err error) {
	t.Helper()
	dir, contents := t.TempDir(), map[string]string{"b": r.b, "ground": r.ground, "fix": r.fix}
	for i, operand := range r.operands {
		contents[fmt.Sprint("A", i)] = operand
	}
	for name, content := range contents {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	var log transcript
	errs := make([]error, ranks)
	mpitest.Run(ranks, func(c *mpi.Comm) { errs[c.Rank] = r.solve(c, dir, w, &log) })
	if slices.ContainsFunc(errs, func(err error) bool { return fmt.Sprint(err) != fmt.Sprint(errs[0]) }) {
		t.Errorf("the ranks disagree: %v", errs)
	}
	return log.String(), errs[0]
}

func isNear(got, want string) bool {
	fields := func(text string) []string { return strings.Fields(strings.ReplaceAll(text, ",", " , ")) }
	return slices.EqualFunc(fields(got), fields(want), func(a, b string) bool {
		x, _ := strconv.ParseFloat(a, 64)
		y, err := strconv.ParseFloat(b, 64)
		return a == b || err == nil && math.Abs(x-y) < 1e-10 && math.Abs(y) < 1e9
	})
}

func TestSystemsAreReadAsTheyAreMeant(t *testing.T) {
	for name, r := range map[string]run{
		"a triangle":          {operands: []string{matrix}, b: load, want: "1 2 3"},
		"CRLF and a BOM":      {operands: []string{"\ufeff" + strings.ReplaceAll(matrix, "\n", "\r\n")}, b: "\ufeff1\r\n13\r\n19", want: "1 2 3"},
		"CR alone":            {operands: []string{strings.ReplaceAll(matrix, "\n", "\r")}, b: "1\r13\r19\r", want: "1 2 3"},
		"compressed":          {operands: []string{gzipped(matrix)}, b: gzipped(load), want: "1 2 3"},
		"both triangles":      {operands: []string{general + "3 3 8\n3 3 5\n1 2 -1\n% note\n\n2 2 3\n3 2 2\n2 1 -1\n2 3 2\n1 1 3\n2 2 1\n"}, b: load, want: "1 2 3"},
		"negative definite":   {operands: []string{symmetric + "2 2 3\n1 1 -2\n2 1 1\n2 2 -2\n"}, b: "0\n-3\n", want: "1 2", said: "^A0: the diagonal is negative[^\n]*\n$"},
		"few digits":          {operands: []string{symmetric + "3 3 5\n1 1 1.00000\n2 1 -1.00000\n2 2 2.99999\n3 2 -2.00000\n3 3 2.00000\n"}, b: "3\n0\n-3\n", want: "2.5 -0.5 -2", said: "taken for a Laplacian"},
		"not dominant":        {operands: []string{symmetric + "2 2 3\n1 1 1\n2 1 -2\n2 2 5\n"}, b: "-3\n8\n", want: "1 2", said: "scaled to make the matrix diagonally dominant"},
		"an adjacency":        {operands: []string{symmetric + "3 3 2\n2 1 1\n3 2 2\n"}, b: "3\n0\n-3\n", want: "2.5 -0.5 -2"},
		"a pattern":           {operands: []string{"%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n2 1\n"}, b: "2\n-2\n", want: "1 -1"},
		"an edge list":        {operands: []string{path}, b: ampere, want: potentials},
		"CSV":                 {operands: []string{"weight,source,target\n1,1,2\n2,2,3\n"}, b: "node,amps\n3,-3\n1,1\n1,2\n", form: "csv", want: "1,2.5 2,-0.5 3,-2"},
		"wide labels":         {operands: []string{"9000000000000000001 -5 1\n-5 4294967296 2\n"}, b: "9000000000000000001 3\n4294967296 -3\n", want: "-5 -0.5 4294967296 -2 9000000000000000001 2.5"},
		"mirrors":             {operands: []string{path + "2 1 1\n3 2 2\n"}, b: ampere, want: potentials},
		"mirrors that add":    {operands: []string{"1 2 1\n2 3 1\n3 2 1\n"}, b: ampere, want: potentials, said: "^warning: A0: of 2 edges, 1 are listed in both[^\n]*\n$"},
		"resistances":         {operands: []string{"1 2 1\n2 3 0.5\n"}, b: ampere, options: coo.Options{Resistances: true}, want: potentials},
		"decimal commas":      {operands: []string{"1;2;1,0\n2;3;0,5\n2;3;1,5\n"}, b: ampere, want: potentials},
		"KONECT, undirected":  {operands: []string{"% sym positive\n1 2 1\n2 3 1\n3 2 1\n"}, b: ampere, want: potentials},
		"a ground in ohms":    {operands: []string{path}, b: "1 2\n", ground: "3 0.5\n", options: coo.Options{GroundAs: "resistances"}, want: "1 4 2 2 3 1"},
		"b from a cut":        {operands: []string{symmetric + "3 3 3\n1 1 2\n2 2 2\n3 3 4\n"}, b: "1\t0\n3\t1\n", want: "0 0 0.25"},
		"a ground":            {operands: []string{path}, b: "1 2\n", ground: "3 1\n3 1\n", want: "1 4 2 2 3 1"},
		"fixed values":        {operands: []string{path}, b: "2 0 3\n", fix: "1 3 0\n3 0 0\n3 0 0\n", want: "1 3 0 2 1 1 3 0 0"},
		"a fixed row":         {operands: []string{matrix}, b: "1\n0\n19\n", fix: "2 2\n", want: "1 2 3"},
		"matrices add up":     {operands: []string{symmetric + "3 3 2\n1 1 3\n2 1 -1\n", gzipped(general + "3 3 3\n2 2 4\n2 3 2\n3 2 2\n"), symmetric + "3 3 1\n3 3 5\n"}, b: load, want: "1 2 3"},
		"lists add up":        {operands: []string{gzipped("1 2 1\n"), "2 3 1\n", stream(2, []int64{2, 3}, graph.Edge{U: 0, V: 1, W: 1})}, b: ampere, want: potentials},
		"a stream":            {operands: []string{stream(2, nil, graph.Edge{U: 0, V: 1, W: -1}, graph.Edge{U: 0, V: 2, W: 1})}, b: "4\n3\n", want: "1 2"},
		"a stream and text":   {operands: []string{symmetric + "3 3 4\n1 1 2\n2 2 3\n3 2 2\n3 3 5\n", stream(2, nil, graph.Edge{U: 0, V: 1, W: 1})}, b: load, want: "1 2 3"},
		"rows and labels":     {operands: []string{"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", "2 3 2\n"}, b: ampere, want: potentials},
		"DIMACS":              {operands: []string{"p sp 3 2\na 1 2 2\na 2 3 1\n"}, b: "3\n0\n-3\n", want: "5 -1 -4"},
		"METIS":               {operands: []string{"3 2 1\n2 1\n1 1 3 2\n2 2\n"}, b: "3\n0\n-3\n", options: coo.Options{From: "metis"}, want: "2.5 -0.5 -2"},
		"a size line":         {operands: []string{"4 2\n1 2 1.0\n2 3 2.0\n"}, b: ampere, want: potentials + " 4 0", said: "^A0:1: this is the size[^\n]*\n$"},
		"no banner":           {operands: []string{"2 2 3\n1 1 2\n2 1 1\n2 2 3\n"}, b: "4\n7\n", want: "1 2", said: "^A0: there is no banner[^\n]*\n$"},
		"indices from 0":      {operands: []string{symmetric + "2 2 3\n0 0 2\n1 0 1\n1 1 3\n"}, b: "4\n7\n", want: "1 2", said: "0-based"},
		"a dense matrix":      {operands: []string{array(false, []float64{2, 1}, []float64{1, 3})}, b: "4\n7\n", want: "1 2"},
		"an affinity":         {operands: []string{symmetric + "2 2 3\n1 1 1\n2 1 0.5\n2 2 1\n"}, b: "2\n2.5\n", want: "1 2", said: "^warning: A0: [^\n]*looks like an affinity[^\n]*\n$"},
		"scaled rows":         {operands: []string{general + "3 3 7\n1 1 3\n1 2 -1\n2 1 -3\n2 2 12\n2 3 6\n3 2 14\n3 3 35\n"}, b: "1\n39\n133\n", want: "1 2 3", said: "^A0: the rows are scaled[^\n]*\n$"},
		"a scaled Laplacian":  {operands: []string{general + "3 3 7\n1 1 1\n1 2 -1\n2 1 -3\n2 2 9\n2 3 -6\n3 2 -14\n3 3 14\n"}, b: "3\n0\n-21\n", want: "2.5 -0.5 -2", said: "^A0: the rows are scaled[^\n]*\n$"},
		"a rank without rows": {operands: []string{symmetric + "2 2 3\n1 1 20000005\n2 1 -20000000\n2 2 19999999\n"}, b: "5\n-1\n", want: "1 1"},
		"b in .npy":           {operands: []string{matrix}, b: array(false, []float64{1, 13, 19}, []float64{3, -1, 0}), want: "1 1 2 0 3 0"},
		"b compressed .npy":   {operands: []string{path}, b: gzipped(array(true, []float64{3, 0, -3})), want: potentials},
		"b as an array":       {operands: []string{matrix}, b: "%%MatrixMarket matrix array real general\n3 2\n1\n13\n19\n3\n-1\n0\n", form: "mtx", want: "%%MatrixMarket matrix array real general 3 2 1 2 3 1 0 0"},
		"b in coordinates":    {operands: []string{matrix}, b: general + "3 1 2\n2 1 -1\n1 1 3\n", want: "1 0 0"},
		"b under a header":    {operands: []string{matrix}, b: "loads\n1\n# note\n13\n19\n", want: "1 2 3"},
		"b beside its index":  {operands: []string{matrix}, b: ",p\n0,1\n1,13\n2,19\n", want: "1 2 3"},
	} {
		for _, ranks := range []int{1, 2, 5} {
			var x strings.Builder
			said, err := r.on(t, ranks, &x)
			if err != nil || !isNear(x.String(), r.want) || !regexp.MustCompile(cmp.Or(r.said, "^$")).MatchString(said) {
				t.Errorf("%s, on %d ranks: got %q, %v and the messages %q; want %s", name, ranks, x.String(), err, said, r.want)
			}
		}
	}
}

// longPath returns an edge list of several batches, with a line in the place of one edge.
func longPath(at int, line string) string {
	var text strings.Builder
	for v := 1; v < 100000; v++ {
		if v == at {
			text.WriteString(line)
		} else {
			fmt.Fprintln(&text, v, v+1, 0.5)
		}
	}
	return text.String()
}

func TestBadInputIsRefusedOnceAndByName(t *testing.T) {
	for _, r := range []run{
		{operands: []string{longPath(90000, "7 8 x\n")}, want: `^A0:90000: .*"x"`},
		{operands: []string{gzipped(longPath(90000, "7 8 -1\n"))}, want: `^A0:90000: .*negative weight`},
		{operands: []string{path, "# note\n\n1 2 1\n2 3 nan\n"}, want: `^A1:4: `},
		{operands: []string{symmetric + "3 3 3\n1 1 1\n2 2 1\n4 3 1\n"}, want: `^A0:5: the index "4" is out of range`},
		{operands: []string{symmetric + "3 3 3\n1 1 1\n2 2 1\n"}, want: "has 2 entries, and its header declares 3"},
		{operands: []string{symmetric + "3 3 1\n1 1 1\n2 2 1\n"}, want: "more entries than the 1|has 2 entries"},
		{operands: []string{symmetric + "900000000000000 900000000000000 1\n1 1 1\n"}, want: "rows are more than"},
		{operands: []string{symmetric + "2 2 4\n1 1 2\n2 2 2\n1 2 -1\n2 1 -1\n"}, want: `both triangles are stored: it has \(2, 1\)`},
		{operands: []string{general + "3 3 9\n1 1 2\n2 2 2\n3 3 2\n1 2 -1\n2 1 -0.5\n1 3 -1\n3 1 -1\n2 3 -1\n3 2 -1\n"}, want: `not symmetric: entry \(2, 1\) is -0.5, but \(1, 2\) is -1`},
		{operands: []string{symmetric + "2 2 3\n1 1 3\n2 1 -2\n2 2 1\n"}, want: "not diagonally dominant, and indefinite: in row 2"},
		{operands: []string{symmetric + "2 2 3\n1 1 1\n2 1 -2\n2 2 1\n"}, b: "1\n1\n", compensate: true, want: "indefinite"},
		{operands: []string{symmetric + "2 2 3\n1 1 2\n2 2 -2\n2 1 1\n"}, b: "1\n1\n", want: "positive in row 1 and negative in row 2"},
		{operands: []string{"1 2 1e308\n2 3 1e308\n"}, want: "more than float64 holds"},
		{operands: []string{"a b 1\n"}, want: "labels of text are not supported"},
		{operands: []string{"p sp 2 1\na 1 2 0\n"}, options: coo.Options{Resistances: true}, want: "shorts are not supported"},
		{operands: []string{path}, ground: "1 0\n", options: coo.Options{GroundAs: "resistances"}, want: "shorts are not supported"},
		{operands: []string{matrix}, b: general + "3 1 1\n0 1 1\n", want: "^b:3: indices from 0 are not supported"},
		{operands: []string{"3 2\n1 2 1\n1 3\n"}, want: "either an edge, or the size of the graph"},
		{operands: []string{"% sym unweighted\n% 5 3 3\n1 2\n2 3\n"}, want: "declares 5 edges.*cut short"},
		{operands: []string{longPath(90000, "7 8\n")}, want: `^A0:90000: .*--from edges`},
		{operands: []string{longPath(90000, "7 8 1,5\n")}, want: `^A0:90000: .*--decimal`},
		{operands: []string{path}, ground: "node,ohms\n1,2\n", want: "--ground-as"},
		{operands: []string{"1 2 0\n"}, options: coo.Options{Resistances: true}, want: "shorts are not supported"},
		{operands: []string{""}, want: "empty"},
		{operands: []string{path, matrix}, want: "sums of unlike files are not supported"},
		{operands: []string{"1 2 1\n2 3 1\n3 2 1\n"}, strict: true, want: `listed in both directions.*under --strict\)$`},
		{operands: []string{stream(2, nil)[:40]}, want: "^A0: "},
		{operands: []string{matrix}, b: "1\n2\n", want: "^b: it has 2 rows, but the system has 3"},
		{operands: []string{matrix}, b: "0\n1.5\n2.5\n3.5\n", want: "4 rows.*a header such as 0,1"},
		{operands: []string{matrix}, b: "1\n2\n3 x\n", want: "^b:3: "},
		{operands: []string{matrix}, b: array(true, []float64{1, 2, math.NaN()}), want: "unknown 3 is not a finite number"},
		{operands: []string{matrix}, b: strings.TrimSuffix(array(true, []float64{1, 2, 0}), "\x00"), want: "^b: "},
		{operands: []string{matrix}, b: ",p\n0,1\n2,13\n1,19\n", want: "the index goes from 2 to 1"},
		{operands: []string{path}, b: "1 1\n4 -1\n", want: "no vertex 4"},
		{operands: []string{path}, b: "1 1\n", want: "no solution: b sums to 1,"},
		{operands: []string{path}, fix: "1 1\n1 2\n", want: "^fix: vertex 1: conflicting values"},
		{operands: []string{path}, ground: "1 -1\n", want: "^ground: vertex 1: the weight -1 is negative"},
	} {
		for _, ranks := range []int{1, 4} {
			if _, err := r.on(t, ranks, io.Discard); err == nil || !regexp.MustCompile(r.want).MatchString(err.Error()) {
				t.Errorf("%.80q, on %d ranks: got %v, want /%s/", r.operands, ranks, err, r.want)
			}
		}
	}
}

// A disk has room for so many bytes.
type disk int

func (d *disk) Write(data []byte) (int, error) {
	if *d -= disk(len(data)); *d < 0 {
		return 0, syscall.ENOSPC
	}
	return len(data), nil
}

func TestALongPathIsWrittenWholeOrFailsOnEveryRank(t *testing.T) {
	r := run{operands: []string{gzipped(longPath(0, ""))}, b: "100000 0.5\n", ground: "1 0.5\n", form: "npy"}
	var x bytes.Buffer
	if _, err := r.on(t, 3, &x); err != nil {
		t.Fatal(err)
	}
	want := make([]float64, 100000)
	for v := range want {
		want[v] = float64(v + 1)
	}
	if x.String() != array(true, want) {
		t.Error("x is not 1 to 100000")
	}
	if _, err := r.on(t, 3, new(disk(x.Len()/2))); err == nil || !strings.Contains(err.Error(), "no space") {
		t.Error(err)
	}
}
