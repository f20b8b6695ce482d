package matio

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/npy/npytest"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/system"
)

// A transcript keeps the messages of a run.
type transcript struct{ strings.Builder }

func (l *transcript) Notice(format string, args ...any) { fmt.Fprintf(l, format+"\n", args...) }
func (l *transcript) Warn(format string, args ...any)   { l.Notice("warning: "+format, args...) }

// env is what the tests read with. Some change its limits for a while.
var env = textio.NewEnv(on, textio.Silence{})

func listingOf(text string, o *coo.Options) (*Listing, error) {
	s, err := textio.Open(env, strings.NewReader(text), "in")
	if err != nil {
		return nil, err
	}
	return Read(s, o)
}

// load reads and reduces a file called "in", and returns the messages too.
func load(text string, o coo.Options) (c *format.Chain, messages string, err error) {
	log := &transcript{}
	defer withSetting[textio.Log](&env.Log, log)()
	l, err := listingOf(text, &o)
	if err != nil {
		return nil, "", err
	}
	system := l.System(&o)
	c, err = reduced(system, log)
	return c, log.String(), err
}

func mustLoad(t testing.TB, text string) *format.Chain {
	t.Helper()
	c, _, err := load(text, coo.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// describe lists the first graph's vertices, then its edges, as "a b c: a-b=1 b-c=2".
func describe(c *format.Chain) string {
	g, names := graph.Unflipped(on, c), labels.OfLevel(c, 0)
	var vertices, edges []string
	for u := range g.N {
		vertices = append(vertices, names.Name(u))
		to, weight := g.Row(u)
		for k, v := range to {
			edges = append(edges, fmt.Sprintf(" %s-%s=%v", names.Name(u), names.Name(int(v)), weight[k]))
		}
	}
	return strings.Join(vertices, " ") + ":" + strings.Join(edges, "")
}

func printed(t testing.TB, c *format.Chain, form string) string {
	t.Helper()
	var out strings.Builder
	level := len(c.Levels) - 1
	if err := WriteGraph(on, &out, form, c.Levels[level].Graph, labels.OfLevel(c, level), nil); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// withSetting changes a variable until the returned function is called.
func withSetting[T any](variable *T, value T) (restore func()) {
	old := *variable
	*variable = value
	return func() { *variable = old }
}

func limitMemory(bytes int) (restore func()) {
	return withSetting(&env.Memory, bytes)
}

// npz returns an archive of names and .npy files in turn.
func npz(members ...string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i := 0; i < len(members); i += 2 {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: members[i] + ".npy"})
		_, _ = w.Write([]byte(members[i+1]))
	}
	_ = archive.Close()
	return file.String()
}

// sparse returns what save_npz writes for a matrix of size 3.
func savedSparse(layout string, data []float64, members ...string) string {
	return npz(append(members, "format", npytest.Array("|S3", false, "", []byte(layout)), "shape", npytest.Array("<i8", false, "2,", []int64{3, 3}),
		"data", npytest.Array("<f8", false, fmt.Sprint(len(data), ","), data))...)
}

func indices(values ...int32) string {
	return npytest.Array("<i4", false, fmt.Sprint(len(values), ","), values)
}

func open(t testing.TB, text, name string) *textio.Source {
	t.Helper()
	s, err := textio.Open(env, strings.NewReader(text), name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func reduced(m *sparse.Matrix, log system.Log) (*format.Chain, error) {
	draft, err := system.Reduce(on, m, system.Options{Names: labels.OfUnknowns(m.Problem), Log: log})
	if err != nil {
		return nil, err
	}
	return draft.Chain()
}
