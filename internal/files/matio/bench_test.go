package matio

import (
	"bytes"
	"io"
	"testing"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

var on = host.New(2)

const benchmarkSize = 500_000

func benchmarkText(b *testing.B, family, form string) []byte {
	g := gen.New(on, family, benchmarkSize, gen.Options{Seed: 1})
	var text bytes.Buffer
	if err := WriteGraph(on, &text, form, g, labels.Numbered(g.N), nil); err != nil {
		b.Fatal(err)
	}
	b.SetBytes(int64(text.Len()))
	return text.Bytes()
}

func BenchmarkRead(b *testing.B) {
	for _, test := range [][2]string{{"grid2", "mtx"}, {"knn", "mtx"}, {"knn", "edges"}, {"knn", "metis"}} {
		b.Run(test[0]+"/"+test[1], func(b *testing.B) {
			text, o := benchmarkText(b, test[0], test[1]), &coo.Options{}
			for b.Loop() {
				s, err := textio.Open(env, bytes.NewReader(text), "in")
				if err != nil {
					b.Fatal(err)
				}
				l, err := Read(s, o)
				if err != nil {
					b.Fatal(err)
				}
				if _, err := reduced(l.System(o), textio.Silence{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkWriteGraph(b *testing.B) {
	g := gen.New(on, "knn", benchmarkSize, gen.Options{Seed: 1})
	benchmarkText(b, "knn", "edges")
	for b.Loop() {
		if err := WriteGraph(on, io.Discard, "edges", g, labels.Numbered(g.N), nil); err != nil {
			b.Fatal(err)
		}
	}
}
