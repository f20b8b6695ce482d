package external

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/files/vecio"
)

// FailedLine starts the reply to a right-hand side that could not be solved.
const FailedLine = "error: "

// A Server is the --via command of a solver. It is given a Laplacian, and then
// prints a line with a solution for each line with a right-hand side.
type Server struct {
	c       *cli.Context
	process *process
	replies *bufio.Scanner
	// ground says that the last vertex is the ground.
	ground bool
	// component is each vertex's, and size each component's number of vertices.
	component []int32
	size      []int
	vector    []float64
	request   []byte
	answered  int
}

// StartServer makes the chain's last graph a plain Laplacian, and starts the --via command on it.
func StartServer(c *cli.Context, chain *format.Chain) (s *Server, err error) {
	graph.Unfold(c.Host, chain)
	g, line, form := chain.Last().Graph, c.String("via"), c.String("via-format")
	component, count := graph.Components(c.Host, g)
	s = &Server{c: c, ground: g.Ground, component: component, size: make([]int, count), vector: make([]float64, g.N)}
	for _, k := range component {
		s.size[k]++
	}
	if strings.Contains(line, placeholder) {
		if line, err = fillPlaceholder(c, line, form, func(w io.Writer) error { return s.writeGraph(c.Host, w, form, g) }); err != nil {
			return nil, err
		}
	}
	if s.process, err = startProcess(c, "via", line); err != nil {
		return nil, err
	}
	s.replies = LineScanner(s.process, g.N)
	return s, nil
}

// writeGraph tells the program where each vertex is in a line: so it uses numbers and not
// labels, and in an edge list gives a vertex without edges a loop of weight zero.
func (s *Server) writeGraph(on *host.Host, w io.Writer, form string, g *graph.Graph) error {
	names := labels.Numbered(g.N)
	if err := matio.WriteGraph(on, w, form, g, names, nil); err != nil || form != "edges" {
		return err
	}
	var loops []graph.Edge
	for v, k := range s.component {
		if s.size[k] == 1 {
			loops = append(loops, graph.Edge{U: int32(v), V: int32(v)})
		}
	}
	return vecio.WritePairs(on, w, "txt", names, loops)
}

// LineScanner splits r into lines that each have room for so many numbers, in any sensible form.
func LineScanner(r io.Reader, numbers int) *bufio.Scanner {
	const allowance, perNumber = 1 << 20, 128
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, allowance+perNumber*numbers)
	return lines
}

// Solve sets x to the program's solution for b. Both are over the graph's free vertices.
func (s *Server) Solve(x, b []float64) error {
	if edgeless := len(s.size) == len(s.vector); edgeless {
		clear(x)
		return nil
	}
	s.balance(b)
	s.request = append(textio.AppendRow(s.request[:0], s.vector), '\n')
	if err := s.exchange(); err != nil {
		_ = s.process.stdin.Close()
		return s.process.blame(fmt.Errorf("--via reply:%d: %w", s.answered+1, err))
	}
	s.answered++
	s.anchor(x)
	return nil
}

// balance sets s.vector to b in the Laplacian's range. The ground takes what
// flows into its component, and the other components lose their means.
func (s *Server) balance(b []float64) {
	clear(s.vector[copy(s.vector, b):])
	for range 2 { // The second pass removes the rounding of the first.
		sum := s.sums()
		if ground := len(s.vector) - 1; s.ground {
			s.vector[ground] -= sum[s.component[ground]]
			sum[s.component[ground]] = 0
		}
		for v, k := range s.component {
			s.vector[v] -= sum[k] / float64(s.size[k])
		}
	}
}

// anchor sets x to s.vector, shifted so that the ground and the other components' means are zero.
func (s *Server) anchor(x []float64) {
	shift := s.sums()
	for k := range shift {
		shift[k] /= float64(s.size[k])
	}
	if ground := len(s.vector) - 1; s.ground {
		shift[s.component[ground]] = s.vector[ground]
	}
	for v := range x {
		x[v] = s.vector[v] - shift[s.component[v]]
	}
}

func (s *Server) sums() []float64 {
	sum := make([]float64, len(s.size))
	for v, k := range s.component {
		sum[k] += s.vector[v]
	}
	return sum
}

// exchange sends s.request while it reads the reply into s.vector, since the program may print as it reads.
func (s *Server) exchange() error {
	const patience = 10 * time.Second
	if s.answered == 0 {
		defer time.AfterFunc(patience, func() {
			s.c.Notice("still waiting for the %s, which must answer each line at once, and flush", s.process.name)
		}).Stop()
	}
	_ = s.process.stdin.SetWriteDeadline(time.Time{})
	sent := cli.Background(func() (int, error) { return s.process.stdin.Write(s.request) })
	if err := s.receive(); err != nil {
		return err
	}
	_ = s.process.stdin.SetWriteDeadline(time.Now().Add(patience))
	if _, err := sent(); err != nil {
		return errors.New("the program answered without reading the whole right-hand side")
	}
	return nil
}

func (s *Server) receive() error {
	rule := fmt.Sprintf("each line must be answered by one of %d numbers", len(s.vector))
	if !s.replies.Scan() {
		if errors.Is(s.replies.Err(), bufio.ErrTooLong) {
			return errors.New("the line is too long; " + rule)
		}
		return errors.New("the program printed no solution; " + rule)
	}
	if cause, failed := bytes.CutPrefix(s.replies.Bytes(), []byte(FailedLine)); failed {
		return fmt.Errorf("the program could not solve it: %.500s", cause)
	}
	if err := textio.ParseRow(s.vector, s.replies.Bytes()); err != nil {
		return fmt.Errorf("%w; %s", err, rule)
	}
	return nil
}

// Close tells the program that there is no more to solve, and reports its failure if it
// then fails. One that lingers is stopped, since its work is done.
func (s *Server) Close() error {
	defer s.process.stop()
	_ = s.process.stdin.Close()
	if !s.process.exitsWithin(2 * grace) {
		return nil
	}
	return s.process.failure()
}
