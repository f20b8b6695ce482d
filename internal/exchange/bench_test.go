package exchange

import (
	"bytes"
	"io"
	"testing"

	"github.com/sddkit/sddkit/internal/gen"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/reduce"
)

var on = host.New(2)

const benchmarkSize = 500_000

func benchmarkText(b *testing.B, family, form string) []byte {
	g := gen.New(on, family, benchmarkSize, gen.Options{Seed: 1})
	var text bytes.Buffer
	if err := WriteGraph(on, &text, form, g, Numbered(g.N), nil); err != nil {
		b.Fatal(err)
	}
	b.SetBytes(int64(text.Len()))
	return text.Bytes()
}

func BenchmarkRead(b *testing.B) {
	for _, test := range [][2]string{{"grid2", "mtx"}, {"knn", "mtx"}, {"knn", "edges"}, {"knn", "metis"}} {
		b.Run(test[0]+"/"+test[1], func(b *testing.B) {
			text, o := benchmarkText(b, test[0], test[1]), &Options{On: on, Log: silence{}}
			for b.Loop() {
				s, err := Open(bytes.NewReader(text), "in")
				if err != nil {
					b.Fatal(err)
				}
				l, err := Read(s, o)
				if err != nil {
					b.Fatal(err)
				}
				if _, err := reduce.Reduce(on, l.System(o), Numbered(benchmarkSize), o.Log); err != nil {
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
		if err := WriteGraph(on, io.Discard, "edges", g, Numbered(g.N), nil); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkVectors(b *testing.B) {
	columns, names := [][]float64{gen.Load(on, gen.Path(on, benchmarkSize), 1)}, Numbered(benchmarkSize)
	var text bytes.Buffer
	if err := WriteVectors(on, &text, formText, columns, names); err != nil {
		b.Fatal(err)
	}
	b.Run("write", func(b *testing.B) {
		b.SetBytes(int64(text.Len()))
		for b.Loop() {
			if err := WriteVectors(on, io.Discard, formText, columns, names); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("read", func(b *testing.B) {
		b.SetBytes(int64(text.Len()))
		for text := text.String(); b.Loop(); {
			if _, err := bind(text, names, Options{On: on}); err != nil {
				b.Fatal(err)
			}
		}
	})
}
