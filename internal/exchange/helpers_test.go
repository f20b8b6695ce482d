package exchange

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/reduce"
)

// A transcript keeps the messages of a run.
type transcript struct{ strings.Builder }

func (l *transcript) Notice(format string, args ...any) { fmt.Fprintf(l, format+"\n", args...) }
func (l *transcript) Warn(format string, args ...any)   { l.Notice("warning: "+format, args...) }

func listingOf(text string, o *Options) (*Listing, error) {
	s, err := Open(strings.NewReader(text), "in")
	if err != nil {
		return nil, err
	}
	return Read(s, o)
}

// load reads and reduces a file called "in", and returns the messages too.
func load(text string, o Options) (c *format.Chain, messages string, err error) {
	log := &transcript{}
	o.Log = log
	l, err := listingOf(text, &o)
	if err != nil {
		return nil, "", err
	}
	system := l.System(&o)
	c, err = reduce.Reduce(on, system, UnknownNames(system.Problem), log)
	return c, log.String(), err
}

func mustLoad(t testing.TB, text string) *format.Chain {
	t.Helper()
	c, _, err := load(text, Options{On: on})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// describe lists the first graph's vertices, then its edges, as "a b c: a-b=1 b-c=2".
func describe(c *format.Chain) string {
	g, names := reduce.Unflipped(on, c), VertexNames(c, 0)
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
	if err := WriteGraph(on, &out, form, c.Levels[level].Graph, VertexNames(c, level), nil); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func bind(text string, names *Names, o Options) ([][]float64, error) {
	if o.Log == nil {
		o.Log = silence{}
	}
	s, err := Open(strings.NewReader(text), "b")
	if err != nil {
		return nil, err
	}
	v, err := ReadVectors(s, &o)
	if err != nil {
		return nil, err
	}
	return v.Bind(on, names)
}

// withSetting changes a variable until the returned function is called.
func withSetting[T any](variable *T, value T) (restore func()) {
	old := *variable
	*variable = value
	return func() { *variable = old }
}

func limitMemory(bytes int) (restore func()) {
	return withSetting(&memoryLimit, func() int { return bytes })
}

// npy returns a .npy file of the given values, which are written in the order that descr names.
func npy(descr string, fortran bool, shape string, values any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, []string{"False", "True"}[oneIf(fortran)], shape)
	order := []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}[oneIf(descr[0] == '>')]
	file, err := binary.Append(append([]byte(npyMagic+"\x01\x00"), append([]byte{byte(len(header)), 0}, header...)...), order, values)
	if err != nil {
		panic(err)
	}
	return string(file)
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
func sparse(layout string, data []float64, members ...string) string {
	return npz(append(members, "format", npy("|S3", false, "", []byte(layout)), "shape", npy("<i8", false, "2,", []int64{3, 3}),
		"data", npy("<f8", false, fmt.Sprint(len(data), ","), data))...)
}

func indices(values ...int32) string { return npy("<i4", false, fmt.Sprint(len(values), ","), values) }
