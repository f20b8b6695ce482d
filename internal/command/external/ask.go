package external

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// A question is a graph as an outside program sees it.
type question struct {
	*graph.Graph
	names *labels.Names
	// source is what messages call the reply.
	source string
}

// ask makes the chain's last graph a plain Laplacian, and parses the reply to it:
// the file of --use, or what the command of --via prints.
func ask[R any](c *cli.Context, chain *format.Chain, parse func(*question, io.Reader) (R, error)) (q *question, reply R, err error) {
	graph.Unfold(c.Host, chain)
	q = &question{Graph: chain.Last().Graph, names: labels.OfLast(chain), source: "--via reply"}
	receive := func(r io.Reader) (err error) {
		reply, err = parse(q, r)
		return err
	}
	if !c.IsSet("use") {
		err = askProcess(c, q, chain.Last().Tree, receive)
		return q, reply, err
	}
	q.source = cli.DisplayName(c.String("use"))
	file, err := c.Open(c.String("use"))
	if err != nil {
		return q, reply, err
	}
	source, err := textio.Open(textio.NewEnv(c.Host, c), file, q.source)
	if err == nil {
		err = receive(source.Rest())
	}
	return q, reply, err
}

func askProcess(c *cli.Context, q *question, t *format.Tree, receive func(io.Reader) error) (err error) {
	line, form := c.String("via"), c.String("via-format")
	var columns *coo.TreeColumns
	if t != nil && form == "edges" {
		columns = &coo.TreeColumns{Stretch: tree.Stretches(c.Host, q.Graph, t), Member: t.Member}
	}
	send := func(w io.Writer) error { return matio.WriteGraph(c.Host, w, form, q.Graph, q.names, columns) }
	if strings.Contains(line, placeholder) {
		if line, err = fillPlaceholder(c, line, form, send); err != nil {
			return err
		}
		send = func(io.Writer) error { return nil }
	}
	p, err := startProcess(c, "via", line)
	if err != nil {
		return err
	}
	c.Progress("waiting for the --via command")
	return p.converse(send, func(r io.Reader) error { return receive(&boundedReader{r, q.longestReply()}) })
}

// longestReply is far more bytes than any sensible reply has. It stops an endless one.
func (q *question) longestReply() int {
	const allowance, perLine = 16 << 20, 128
	longestName := 0
	if q.names.Labelled() {
		var name []byte
		for v := range q.N {
			name = q.names.Append(name[:0], v)
			longestName = max(longestName, len(name))
		}
	}
	return allowance + (q.N+2*q.Edges())*(perLine+2*longestName)
}

// A boundedReader fails once it has given more than left bytes.
type boundedReader struct {
	io.Reader
	left int
}

func (b *boundedReader) Read(buffer []byte) (int, error) {
	if b.left < 0 {
		return 0, errors.New("it is many times as long as the graph, and may never end")
	}
	n, err := b.Reader.Read(buffer)
	b.left -= n
	return n, err
}

// readEdges parses a reply that is a graph, with its weights or without.
func (q *question) readEdges(on *host.Host, r io.Reader, weighted bool) (*matio.Reply, error) {
	buffered := bufio.NewReader(r)
	if _, err := buffered.Peek(1); errors.Is(err, io.EOF) && q.Edges() > 0 {
		return nil, fmt.Errorf("%s: is empty; it must be an edge list or a Matrix Market file", q.source)
	}
	source, err := textio.Open(textio.NewEnv(on, textio.Silence{}), buffered, q.source)
	if err != nil {
		return nil, err
	}
	return matio.ReadReply(source, q.names, weighted)
}
