package format

import (
	"bytes"
	"io"
	"testing"
)

// eachGraph runs a benchmark on graphs of a million vertices. Its rate is of bytes in memory.
func eachGraph(b *testing.B, run func(b *testing.B, c *Chain, how Packing)) {
	for name, c := range map[string]*Chain{
		"grid":      gridChain(1000),
		"local":     randomChain(1e6, 100, weightKinds["few"]),
		"scattered": randomChain(1e6, 1e6, weightKinds["random"]),
	} {
		for packing, how := range packings {
			b.Run(name+"/"+packing, func(b *testing.B) {
				b.SetBytes(int64(8*c.Last().Graph.N + 12*c.Last().Graph.Edges()))
				run(b, c, how)
			})
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	eachGraph(b, func(b *testing.B, c *Chain, how Packing) {
		for b.Loop() {
			if err := Write(io.Discard, c, how); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	eachGraph(b, func(b *testing.B, c *Chain, how Packing) {
		stream := bytesOf(b, c, how)
		for b.Loop() {
			if _, err := Read(bytes.NewReader(stream)); err != nil {
				b.Fatal(err)
			}
		}
	})
}
