package textio

import (
	"io"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A blockPrinter is one thread's part in WriteBlocks.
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

func (p *blockPrinter) work() { p.text = p.print(p.text[:0], p.block) }

func (p *blockPrinter) finish() {}

func (p *blockPrinter) commit() error {
	_, err := p.w.Write(p.text)
	return err
}

// WriteBlocks prints blocks on all threads, and writes them in order.
func WriteBlocks(on *host.Host, w io.Writer, blocks int, print func(dst []byte, block int) []byte) error {
	job := &blockJob{w: w, blocks: blocks, print: print}
	return runRelay(on, func() runner { return &blockPrinter{blockJob: job} })
}

// WriteLines writes what line appends for each of n items, line break included. It is called on all threads.
func WriteLines(on *host.Host, w io.Writer, n int, line func(dst []byte, i int) []byte) error {
	return WriteSpans(on, w, n, 2*parallel.Grain, line)
}

// WriteSpans is WriteLines in blocks of span items.
func WriteSpans(on *host.Host, w io.Writer, n, span int, line func(dst []byte, i int) []byte) error {
	return WriteBlocks(on, w, parallel.Blocks(n, span), func(dst []byte, block int) []byte {
		lo, hi := parallel.Span(n, span, block)
		for i := lo; i < hi; i++ {
			dst = line(dst, i)
		}
		return dst
	})
}
