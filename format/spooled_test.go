package format

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/sddkit/sddkit/internal/base/spool"
)

// denseChain has a clique that takes several blocks, an isolated vertex, and a path for a sparsifier.
func denseChain() *Chain {
	const n = 300
	var all, path []edge
	for u := range int32(n) {
		for v := u + 1; v < n; v++ {
			all = append(all, edge{u, v, float64(1 + u*v%7)})
		}
		path = append(path, edge{u, u + 1, 1})
	}
	c := chainOf(graphOf(n+1, false, all...))
	c.Append(&Sparsification{}, graphOf(n+1, false, path[:n-1]...))
	return c
}

func tinyRoom() *spool.Room { return &spool.Room{Budget: 1 << 10, PerEdge: 12} }

func eitherWay(stream []byte) []io.Reader {
	return []io.Reader{bytes.NewReader(stream), asPipe(stream)}
}

func TestASpooledGraphIsWrittenAsItWasRead(t *testing.T) {
	for _, how := range []Packing{Compressed, Stored} {
		stream := bytesOf(t, denseChain(), how)
		for _, from := range eitherWay(stream) {
			c, err := Reader{Room: tinyRoom()}.Read(from)
			if err != nil || c.Levels[0].Graph.Spool == nil || c.Levels[1].Graph.Spool != nil || !bytes.Equal(bytesOf(t, c, how), stream) {
				t.Errorf("error %v, or another chain", err)
			}
		}
	}
}

func TestASpooledGraphIsValidated(t *testing.T) {
	for name, spoil := range map[string]func(c *Chain, g *Graph){
		"an end out of range":         func(_ *Chain, g *Graph) { g.To[g.Start[200]-1] = int32(g.N) },
		"a repeat at a block's start": func(_ *Chain, g *Graph) { g.To[1<<14] = g.To[1<<14-1] },
		"a loop":                      func(_ *Chain, g *Graph) { g.To[g.Start[100]] = 100 },
		"a weight of zero":            func(_ *Chain, g *Graph) { g.Weight[40_000] = 0 },
		"too few weights":             func(_ *Chain, g *Graph) { g.Weight = g.Weight[1:] },
		"rows that end early":         func(_ *Chain, g *Graph) { g.Start[g.N]-- },
		"other components than H":     func(_ *Chain, g *Graph) { g.To[g.Start[1]-1]++ },
		"a component that is not one": func(c *Chain, g *Graph) {
			c.Problem.Singular, c.Problem.Component = 2, append([]int32{1}, make([]int32, g.N-1)...)
		},
	} {
		c := denseChain()
		spoil(c, c.Levels[0].Graph)
		for _, from := range eitherWay(bytesOf(t, c, Compressed)) {
			if _, err := (Reader{Room: tinyRoom()}).Read(from); !errors.Is(err, ErrCorrupt) {
				t.Errorf("%s gives %v", name, err)
			}
		}
	}
}

func TestACrossedGraphIsNotLeftInASpool(t *testing.T) {
	c := denseChain()
	c.Levels[0].Graph.Weight[30_000] = -1
	read, err := Reader{Room: tinyRoom()}.Read(asPipe(bytesOf(t, c, Compressed)))
	if err != nil || read.Levels[0].Graph.Spool != nil || read.Levels[0].Graph.Weight[30_000] != -1 {
		t.Errorf("error %v, or another graph", err)
	}
}

func TestAnEarlierLevelIsPassedOnWithoutBeingKept(t *testing.T) {
	room, stream := tinyRoom(), bytesOf(t, denseChain(), Compressed)
	room.Refusal = errors.New("there is no disk")
	var out bytes.Buffer
	w := NewWriter(&out, Compressed)
	c, err := Reader{Room: room}.Relay(w, asPipe(stream), KeepLast)
	if err != nil || w.Close() != nil || c.Last().Graph.Edges() != 299 || !bytes.Equal(out.Bytes(), stream) {
		t.Errorf("error %v, or another stream", err)
	}
}
