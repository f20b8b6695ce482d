// Package coo is what the formats have in common: a matrix in coordinate form, as its file
// lists it, and the parallel parser of lines "row column value".
package coo

import (
	"io"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// The formats, as --from names them and a stream records them.
const (
	FromMarket = "mtx"
	FromEdges  = "edges"
	FromMETIS  = "metis"
	FromDIMACS = "dimacs"
	FromNPY    = "npy"
	FromNPZ    = "npz"
)

// RasterRemedy ends the refusal of a raster.
const RasterRemedy = "make a network of it with grid2lap, which reads what gdal_translate -of AAIGrid writes"

// MatrixRemedy ends that of a full matrix in text.
const MatrixRemedy = `save it as .npy, or as Matrix Market with mmwrite`

// IJRemedy ends the refusal of the text that hypre and MFEM print.
const IJRemedy = "drop each file's first line, as tail -qn +2 does, and give the entries with --from mtx"

// Options are the reading flags. Each string is empty where the content is to decide.
type Options struct {
	From, Columns, Mirrors, Decimal string
	Graph, Resistances              bool
	// WantsGraph says that the command analyses a graph, and solves no system of the user's.
	WantsGraph bool
	// GroundAs is the flag that says what the weights of --ground are.
	GroundAs string
	Overflow
}

// GroundResists reports whether the weights of --ground are resistances.
func (o *Options) GroundResists() bool {
	return o.GroundAs == "resistances" || o.GroundAs == "" && o.Resistances
}

// A Storage says which of a symmetric matrix's entries a file lists.
type Storage int

const (
	// General lists both triangles, which may differ.
	General Storage = iota
	// OneTriangle lists each pair of mirrored entries once.
	OneTriangle
	// Undeclared is OneTriangle if only one is there, and otherwise general.
	Undeclared
	// Undirected lists edges, each on one line, in which the order of the ends means nothing.
	Undirected
)

// A Matrix is what a format's reader makes of a file.
type Matrix struct {
	Source *textio.Source
	// Problem has the size, the labels, the format, and whether the format is one of graphs.
	Problem *format.Problem
	Arcs    *List
	// Sorted, if not nil, holds the entries in place of arcs.
	Sorted   *Sorted
	Storage  Storage
	Rounding sparse.Rounding
}

// TreeColumns describes each edge of a graph that has a tree.
type TreeColumns struct {
	Stretch []float64
	Member  []bool
}

// WriteRows writes a title, then what row appends for each of g's first rows. It is given a graph in memory that has the row.
func WriteRows(on *host.Host, w io.Writer, title string, g *graph.Graph, rows int, row func(dst []byte, g *graph.Graph, u int) []byte) error {
	for b := range graph.Bands(on, g) {
		first, end := min(b.Lo, rows), min(b.Hi, rows)
		if err := WriteSpans(on, w, title, b.Start[first:end+1], func(dst []byte, i int) []byte { return row(dst, b.Graph, first+i) }); err != nil {
			return err
		}
		title = ""
	}
	return nil
}

// WriteSpans is WriteRows for any rows with the given offsets.
func WriteSpans(on *host.Host, w io.Writer, title string, start []int, row func(dst []byte, u int) []byte) error {
	cuts := graph.Balanced(start)
	return textio.WriteBlocks(on, w, len(cuts)-1, func(dst []byte, block int) []byte {
		if block == 0 {
			dst = append(dst, title...)
		}
		for u := cuts[block]; u < cuts[block+1]; u++ {
			dst = row(dst, u)
		}
		return dst
	})
}

// EdgesWithin counts g's edges between its first n vertices, which are all, or all but the last.
func EdgesWithin(on *host.Host, g *graph.Graph, n int) (edges int) {
	if n == g.N {
		return g.Edges()
	}
	for b := range graph.Bands(on, g) {
		for _, v := range b.To {
			edges += textio.OneIf(int(v) < n)
		}
	}
	return edges
}
