package exchange

import (
	"io"
	"math"
	"strings"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// GraphForms are the forms that WriteGraph knows.
var GraphForms = []string{"mtx", "edges", "csv", "metis", "dot", "labels"}

// TreeColumns describes each edge of a graph that has a tree.
type TreeColumns struct {
	Stretch []float64
	Member  []bool
}

// A blockPrinter is one thread's part in writeBlocks.
type blockPrinter struct {
	*blockJob
	block int
	text  []byte
}

type blockJob struct {
	w            io.Writer
	next, blocks int
	print        func(dst []byte, block int) []byte
}

func (p *blockPrinter) take() bool {
	p.block = p.next
	p.next++
	return p.block < p.blocks
}

func (p *blockPrinter) work()   { p.text = p.print(p.text[:0], p.block) }
func (p *blockPrinter) finish() {}

func (p *blockPrinter) commit() error {
	_, err := p.w.Write(p.text)
	return err
}

// writeBlocks prints blocks on all threads, and writes them in order.
func writeBlocks(on *host.Host, w io.Writer, blocks int, print func(dst []byte, block int) []byte) error {
	job := &blockJob{w: w, blocks: blocks, print: print}
	return runRelay(on, func() runner { return &blockPrinter{blockJob: job} })
}

// WriteLines writes what line appends for each of n items, line break included. It is called on all threads.
func WriteLines(on *host.Host, w io.Writer, n int, line func(dst []byte, i int) []byte) error {
	return writeSpans(on, w, n, 2*parallel.Grain, line)
}

func writeSpans(on *host.Host, w io.Writer, n, span int, line func(dst []byte, i int) []byte) error {
	return writeBlocks(on, w, parallel.Blocks(n, span), func(dst []byte, block int) []byte {
		lo, hi := parallel.Span(n, span, block)
		for i := lo; i < hi; i++ {
			dst = line(dst, i)
		}
		return dst
	})
}

// writeRows writes a title, then what row appends for each row of a graph with the given offsets.
func writeRows(on *host.Host, w io.Writer, title string, start []int, row func(dst []byte, u int) []byte) error {
	cuts := graph.Balanced(start)
	return writeBlocks(on, w, len(cuts)-1, func(dst []byte, block int) []byte {
		if block == 0 {
			dst = append(dst, title...)
		}
		for u := cuts[block]; u < cuts[block+1]; u++ {
			dst = row(dst, u)
		}
		return dst
	})
}

// WritePairs writes "u v value" for each pair, with tabs.
func WritePairs(on *host.Host, w io.Writer, names *Names, pairs []graph.Edge) error {
	return WriteLines(on, w, len(pairs), func(dst []byte, k int) []byte {
		return append(AppendFloat(names.appendPair(dst, int(pairs[k].U), int(pairs[k].V), '\t'), pairs[k].W), '\n')
	})
}

// appendPair appends two names, each followed by the separator.
func (n *Names) appendPair(dst []byte, u, v int, separator byte) []byte {
	dst = append(n.appendField(dst, u, separator), separator)
	return append(n.appendField(dst, v, separator), separator)
}

// WriteGraph writes g, which has no negative edge, in one of GraphForms. The ground is a vertex like
// any other. A tree, if not nil, adds two columns to edges and csv, and is bold in dot.
func WriteGraph(on *host.Host, w io.Writer, form string, g *graph.Graph, names *Names, tree *TreeColumns) error {
	switch form {
	case "mtx":
		return writeMatrix(on, w, g, g.N)
	case "csv":
		return writeEdges(on, w, g, names, tree, ',')
	case "metis":
		return writeMETIS(on, w, g)
	case "dot":
		return writeDOT(on, w, g, names, tree)
	case "labels":
		return WriteLines(on, w, g.N, func(dst []byte, v int) []byte { return append(names.Append(dst, v), '\n') })
	}
	return writeEdges(on, w, g, names, tree, '\t')
}

func writeEdges(on *host.Host, w io.Writer, g *graph.Graph, names *Names, tree *TreeColumns, separator byte) error {
	title := ""
	if separator == ',' && tree != nil {
		title = "source,target,weight,stretch,tree\n"
	} else if separator == ',' {
		title = "source,target,weight\n"
	}
	return writeRows(on, w, title, g.Start, func(dst []byte, u int) []byte {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			dst = AppendFloat(names.appendPair(dst, u, int(g.To[k]), separator), g.Weight[k])
			if tree != nil {
				dst = append(AppendFloat(append(dst, separator), tree.Stretch[k]), separator, byte('0'+oneIf(tree.Member[k])))
			}
			dst = append(dst, '\n')
		}
		return dst
	})
}

// WriteMatrix writes the matrix on g's free vertices in Matrix Market: the ground's edges
// are an excess on the diagonal, and negative ones are positive entries.
func WriteMatrix(on *host.Host, w io.Writer, g *graph.Graph) error {
	return writeMatrix(on, w, g, g.Free())
}

// writeMatrix writes the lower triangle of the first n rows, by columns.
func writeMatrix(on *host.Host, w io.Writer, g *graph.Graph, n int) error {
	degree, entries := memory.Make[float64](on, g.N), n
	for u := range n {
		to, weight := g.Row(u)
		for k, v := range to {
			degree[u] += math.Abs(weight[k])
			degree[v] += math.Abs(weight[k])
			entries += oneIf(int(v) < n)
		}
	}
	title := "%%MatrixMarket matrix coordinate real symmetric\n" + numbersLine(n, n, entries)
	entry := func(dst []byte, i, j int, value float64) []byte {
		dst = append(appendInt(dst, int64(i+1)), ' ')
		dst = append(appendInt(dst, int64(j+1)), ' ')
		return append(AppendFloat(dst, value), '\n')
	}
	return writeRows(on, w, title, g.Start[:n+1], func(dst []byte, u int) []byte {
		dst = entry(dst, u, u, degree[u])
		to, weight := g.Row(u)
		for k, v := range to {
			if int(v) < n {
				dst = entry(dst, int(v), u, -weight[k])
			}
		}
		return dst
	})
}

func numbersLine(numbers ...int) string {
	var line []byte
	for _, number := range numbers {
		line = append(appendInt(line, int64(number)), ' ')
	}
	return string(line[:len(line)-1]) + "\n"
}

// integerWeights returns a function that scales g's weights to positive integers whose sum,
// with each edge counted from both ends, fits 31 bits. Weights that are such already stay as they are.
func integerWeights(on *host.Host, g *graph.Graph) func(float64) int64 {
	const mostSum = math.MaxInt32 / 2
	most, whole, total := graph.Survey(on, g).Most, true, 0.0
	for _, w := range g.Weight {
		whole, total = whole && w == math.Floor(w), total+w/most
	}
	if whole && total*most < mostSum {
		return func(w float64) int64 { return int64(w) }
	}
	largest := float64(max(0, mostSum-1-g.Edges())) / total
	return func(w float64) int64 { return max(1, int64(w/most*largest)) }
}

func writeMETIS(on *host.Host, w io.Writer, g *graph.Graph) error {
	rows, scaled := graph.Adjacency[float64](on, g, g.N, 1), integerWeights(on, g)
	title := strings.TrimSuffix(numbersLine(g.N, g.Edges()), "\n") + " 001\n"
	return writeRows(on, w, title, rows.Start, func(dst []byte, u int) []byte {
		for _, a := range rows.Row(u) {
			dst = append(appendInt(dst, int64(a.To)+1), ' ')
			dst = append(appendInt(dst, scaled(a.W)), ' ')
		}
		return append(dst[:len(dst)-oneIf(rows.Degree(u) > 0)], '\n')
	})
}

func writeDOT(on *host.Host, w io.Writer, g *graph.Graph, names *Names, tree *TreeColumns) error {
	escaper := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	appendID := func(dst []byte, v int) []byte {
		if !names.Labelled() {
			return names.Append(dst, v)
		}
		return append(append(append(dst, '"'), escaper.Replace(names.Name(v))...), '"')
	}
	err := writeRows(on, w, "graph {\n", g.Start, func(dst []byte, u int) []byte {
		dst = append(appendID(append(dst, '\t'), u), ";\n"...)
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			dst = append(appendID(append(dst, '\t'), u), " -- "...)
			dst = append(appendID(dst, int(g.To[k])), ` [weight="`...)
			dst = append(AppendFloat(dst, g.Weight[k]), '"')
			if tree != nil && tree.Member[k] {
				dst = append(dst, ", style=bold"...)
			}
			dst = append(dst, "];\n"...)
		}
		return dst
	})
	if err == nil {
		_, err = io.WriteString(w, "}\n")
	}
	return err
}
