package external

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/matio"
)

// Tree returns the spanning forest of the chain's last graph that --via or --use gives.
func Tree(c *cli.Context, chain *format.Chain) (*format.Tree, error) {
	q, reply, err := ask(c, chain, func(q *question, r io.Reader) (*matio.Reply, error) { return q.readEdges(c.Host, r, false) })
	if err != nil {
		return nil, err
	}
	member, joined := make([]bool, q.Edges()), graph.NewSets(c.Host, q.N)
	for u := range int32(q.N) {
		neighbours, _ := q.Row(int(u))
		listed, _ := reply.Graph.Row(int(u))
		for _, v := range listed {
			k, found := slices.BinarySearch(neighbours, v)
			if !found {
				return nil, fmt.Errorf("%s: %s is not in the graph; a tree must keep to the graph's own edges", reply.Where(u, v), q.edgeName(u, v))
			}
			if !joined.Join(u, v) {
				return nil, fmt.Errorf("%s: %s closes a cycle; a tree has none", reply.Where(u, v), q.edgeName(u, v))
			}
			member[q.Start[u]+k] = true
		}
	}
	component, _ := joined.Number()
	return &format.Tree{Member: member}, q.checkSpanning(component)
}

// Sparsifier returns the graph that --via or --use gives for the chain's last.
// It has the same vertices, ground and components.
func Sparsifier(c *cli.Context, chain *format.Chain) (*graph.Graph, error) {
	q, reply, err := ask(c, chain, func(q *question, r io.Reader) (*matio.Reply, error) { return q.readEdges(c.Host, r, true) })
	if err != nil {
		return nil, err
	}
	component, _ := graph.Components(c.Host, q.Graph)
	for u := range int32(q.N) {
		listed, _ := reply.Graph.Row(int(u))
		for _, v := range listed {
			if component[u] != component[v] {
				return nil, fmt.Errorf("%s: %s joins two components of the graph; the reply must have the same components", reply.Where(u, v), q.edgeName(u, v))
			}
		}
	}
	component, _ = graph.Components(c.Host, reply.Graph)
	return reply.Graph, q.checkSpanning(component)
}

// checkSpanning refuses a reply whose components, as given, part the ends of one of the graph's edges.
func (q *question) checkSpanning(component []int32) error {
	for u := range q.N {
		neighbours, _ := q.Row(u)
		for _, v := range neighbours {
			if component[u] != component[v] {
				return fmt.Errorf("%s: does not span the graph: nothing in it connects the ends of %s; the reply must have the same components", q.source, q.edgeName(int32(u), v))
			}
		}
	}
	return nil
}

func (q *question) edgeName(u, v int32) string {
	return fmt.Sprintf("the edge %s %s", q.names.Append(nil, int(u)), q.names.Append(nil, int(v)))
}

// Order returns the free vertices of the chain's last graph in the order of the
// ranks that --via or --use gives. Equal ranks go in vertex order.
func Order(c *cli.Context, chain *format.Chain) ([]int32, error) {
	q, rank, err := ask(c, chain, func(q *question, r io.Reader) ([]int64, error) { return q.readNumbers(r, "rank") })
	if err != nil {
		return nil, err
	}
	return q.sortedVertices(func(u, v int32) int { return cmp.Compare(rank[u], rank[v]) }), nil
}

// Groups returns the grouping of the chain's last graph that --via or --use gives,
// and the number of groups. The ground stays out of its group, and a group that
// reaches into several components becomes one for each.
func Groups(c *cli.Context, chain *format.Chain) (*format.Contraction, int, error) {
	q, part, err := ask(c, chain, func(q *question, r io.Reader) ([]int64, error) { return q.readNumbers(r, "group") })
	if err != nil {
		return nil, 0, err
	}
	component, _ := graph.Components(c.Host, q.Graph)
	compare := func(u, v int32) int {
		return cmp.Or(cmp.Compare(part[u], part[v]), cmp.Compare(component[u], component[v]))
	}
	order := q.sortedVertices(compare)
	group, groups := make([]int32, len(order)), 0
	for i, v := range order {
		if i == 0 || compare(order[i-1], v) != 0 {
			groups++
		}
		group[v] = int32(groups - 1)
	}
	return &format.Contraction{Group: group}, groups, nil
}

// sortedVertices sorts the free vertices, and breaks ties by vertex order.
func (q *question) sortedVertices(compare func(u, v int32) int) []int32 {
	order := make([]int32, q.Free())
	for v := range order {
		order[v] = int32(v)
	}
	slices.SortFunc(order, func(u, v int32) int { return cmp.Or(compare(u, v), cmp.Compare(u, v)) })
	return order
}

// scanAnyLine is bufio.ScanLines for lines that may also end in a lone CR.
func scanAnyLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if end := bytes.IndexAny(data, "\r\n"); end >= 0 && end+1 < len(data) && data[end] == '\r' && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

// readNumbers parses a reply of one whole number a line, for each vertex in turn.
func (q *question) readNumbers(r io.Reader, what string) ([]int64, error) {
	rule := fmt.Sprintf("the reply must have one %s a line for each of the %d vertices", what, q.N)
	if q.Ground {
		rule += ", the ground last"
	}
	numbers, lines, line := make([]int64, 0, q.N), bufio.NewScanner(r), 1
	for lines.Split(scanAnyLine); lines.Scan(); line++ {
		word := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\uFEFF")))
		if len(word) == 0 || word[0] == '#' || word[0] == '%' {
			continue
		}
		number, err := strconv.ParseFloat(string(word), 64) // NumPy writes 3 as 3.0e+00.
		if err != nil || number < 0 || number > 1<<53 || number != math.Trunc(number) {
			return nil, fmt.Errorf("%s:%d: %.40q is not a whole number from 0 up; %s", q.source, line, word, rule)
		}
		if len(numbers) == q.N {
			return nil, fmt.Errorf("%s:%d: one line too many; %s", q.source, line, rule)
		}
		numbers = append(numbers, int64(number))
	}
	if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return nil, fmt.Errorf("%s:%d: the line is too long; %s", q.source, line, rule)
	} else if err != nil {
		return nil, cli.FileError(q.source, err)
	}
	if len(numbers) < q.N {
		return nil, fmt.Errorf("%s: ends after %d %ss; %s", q.source, len(numbers), what, rule)
	}
	return numbers, nil
}
