package matio

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/spool"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
)

const denseVertices, denseLines = 150, 30_000

// linesOf prints random arcs, among which are repeats, mirrors and loops.
func linesOf(line func(k, u, v int, w float64) string) string {
	var text strings.Builder
	source := random.New(1)
	for k := range denseLines {
		text.WriteString(line(k, 1+source.IntN(denseVertices), 1+source.IntN(denseVertices), source.ExpFloat64()))
	}
	return text.String()
}

func plainLine(_, u, v int, w float64) string { return fmt.Sprintln(u, v, w) }

// except prints one line in its own way.
func except(at int, line string) string {
	return linesOf(func(k, u, v int, w float64) string {
		if k == at {
			return "\n" + line + "\n"
		}
		return plainLine(k, u, v, w)
	})
}

// marketOf prints a matrix whose diagonal has some excess, or none but its rounding.
func marketOf(symmetry string, sign, excess float64, first int) string {
	diagonal, entries := make([]float64, denseVertices+1), denseVertices
	text := linesOf(func(_, u, v int, w float64) string {
		if u == v {
			return ""
		}
		diagonal[u], diagonal[v], entries = diagonal[u]+w, diagonal[v]+w, entries+1
		line := fmt.Sprintln(max(u, v)-1+first, min(u, v)-1+first, sign*w)
		if symmetry == "general" {
			line, entries = line+fmt.Sprintln(min(u, v)-1+first, max(u, v)-1+first, sign*w), entries+1
		}
		return line
	})
	for v, sum := range diagonal[1:] {
		text += fmt.Sprintln(v+first, v+first, sum+excess)
	}
	return fmt.Sprintf("%%%%MatrixMarket matrix coordinate real %s\n%d %[2]d %d\n%s", symmetry, denseVertices, entries, text)
}

type denseFile struct {
	text    string
	options coo.Options
	// outcome is "spooled", "held" or "refused".
	outcome string
}

func denseFiles() map[string]denseFile {
	plain := linesOf(plainLine)
	return map[string]denseFile{
		"numbers":           {plain, coo.Options{}, "spooled"},
		"mirrors summed":    {plain, coo.Options{Mirrors: MirrorsSum}, "spooled"},
		"a size line":       {fmt.Sprintln(denseVertices+7, denseLines) + plain, coo.Options{}, "spooled"},
		"a late word":       {except(25_000, "x 3 1"), coo.Options{}, "spooled"},
		"a late wide label": {except(25_000, "-7 12345678901 1"), coo.Options{}, "spooled"},
		"a short":           {except(25_000, "9 4 0"), coo.Options{Resistances: true}, "spooled"},
		"a tiny length":     {except(25_000, "9 4 1e-320"), coo.Options{Resistances: true}, "refused"},
		"a negative weight": {except(25_000, "9 4 -1"), coo.Options{}, "refused"},
		"a bad line":        {except(25_000, "9 4 x"), coo.Options{}, "refused"},
		"large numbers":     {linesOf(func(k, u, v int, w float64) string { return plainLine(k, u*9999991, v*9999991, w) }), coo.Options{}, "spooled"},
		"words":             {"from,to\n" + linesOf(func(_, u, v int, _ float64) string { return fmt.Sprintf("n%d,n%d\n", u, v) }), coo.Options{}, "spooled"},
		"no header":         {linesOf(func(_, u, v int, _ float64) string { return fmt.Sprintf("n%d,n%d\n", u, v) }), coo.Options{}, "spooled"},
		"few edges":         {linesOf(func(k, u, _ int, w float64) string { return plainLine(k, u, u+1, w) }), coo.Options{}, "held"},
		"two sides":         {"% bip weighted\n" + plain, coo.Options{}, "spooled"},
		"dimacs": {fmt.Sprintln("p sp", denseVertices, denseLines) + linesOf(func(_, u, v int, w float64) string { return fmt.Sprintln("a", u, v, w) }),
			coo.Options{}, "spooled"},
		"triplets":         {plain, coo.Options{From: coo.FromMarket, Graph: true}, "spooled"},
		"a Laplacian":      {marketOf("symmetric", -1, 0, 1), coo.Options{}, "spooled"},
		"from zero":        {marketOf("symmetric", -1, 2, 0), coo.Options{}, "spooled"},
		"general":          {marketOf("general", -1, 2, 1), coo.Options{}, "spooled"},
		"signed":           {marketOf("symmetric", 1, 2, 1), coo.Options{}, "held"},
		"not dominant":     {marketOf("symmetric", -1, -20, 1), coo.Options{}, "refused"},
		"both triangles":   {strings.Replace(marketOf("general", -1, 2, 1), "general", "symmetric", 1), coo.Options{}, "refused"},
		"not symmetric":    {strings.Replace(marketOf("general", -1, 2, 1), " -0.", " -7.", 1), coo.Options{}, "refused"},
		"adjacency matrix": {fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %[1]d %d\n", denseVertices, denseLines) + plain, coo.Options{Graph: true}, "spooled"},
	}
}

// outputsOf returns all that can be seen of a file.
func outputsOf(t *testing.T, text string, o coo.Options) (outputs []string, outcome string) {
	c, messages, err := load(text, o)
	if err != nil {
		return []string{err.Error()}, "refused"
	}
	var stream bytes.Buffer
	if err := errors.Join(c.Validate(), format.Write(&stream, c, format.Compressed)); err != nil {
		t.Fatal(err)
	}
	outputs = []string{messages, stream.String()}
	if c.Levels[0].Graph.Spool == nil {
		outcome = "held"
	} else {
		outcome = "spooled"
	}
	for _, form := range GraphForms {
		outputs = append(outputs, printed(t, c, form))
	}
	return outputs, outcome
}

func TestAFileGivesTheSameBytesInAnyMemory(t *testing.T) {
	defer withSetting(&env.ChunkSize, 8<<10)()
	for name, file := range denseFiles() {
		want, _ := outputsOf(t, file.text, file.options)
		file.options.Room = &spool.Room{Budget: 1 << 17, PerEdge: coo.BytesPerLine}
		got, outcome := outputsOf(t, file.text, file.options)
		if outcome != file.outcome || len(got) != len(want) {
			t.Errorf("%s is %s: %.200s", name, outcome, got[0])
			continue
		}
		for i := range want {
			if got[i] != want[i] {
				t.Errorf("%s: output %d starts %.200q, and in memory %.200q", name, i, got[i], want[i])
			}
		}
	}
}

func TestRepeatsNeedNoSpool(t *testing.T) {
	defer withSetting(&env.ChunkSize, 8<<10)()
	o := coo.Options{Mirrors: MirrorsSum}
	o.Room = &spool.Room{Budget: 1 << 17, PerEdge: coo.BytesPerLine, Refusal: errors.New("too large")}
	c, _, err := load(strings.Repeat("a b 1\nb c 0.5\nb a 2\n", 20_000), o)
	if err != nil || describe(c) != "a b c: a-b=60000 b-c=10000" {
		t.Fatalf("error %v, or another graph", err)
	}
	if _, _, err := load(linesOf(plainLine), o); !errors.Is(err, o.Room.Refusal) {
		t.Errorf("without repeats, got %v", err)
	}
}
