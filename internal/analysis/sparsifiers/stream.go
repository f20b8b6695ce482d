package sparsifiers

import (
	"errors"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/spool"
	"github.com/sddkit/sddkit/internal/stages/sample"
)

// A spectral sparsifier has far too many edges to be solved in the memory that holds it.
// So a sketch of the same edges gives the resistances, and the sparsifier itself is only sifted.

var errTooLarge = errors.New("the sparsifier itself is too large for the memory here; raise --spectral, or print it through the disk, with sparsify | lapcat")

// rateFor returns the number of edges for each unit of leverage that keeps a graph of n vertices within 1±eps.
func rateFor(n int, eps, oversample float64) float64 {
	options := sample.PaperOptions(n, 0)
	options.Oversample = oversample / (4 * eps * eps)
	return options.DrawsPerUnit(float64(n))
}

// A Stream is Spectral in one pass and without a disk, for edges in any order. It keeps its sample compressed, and thins it whenever it has grown.
type Stream struct {
	on              *host.Host
	room            *spool.Room
	eps, oversample float64
	sketch          *sketch
	fine            spanningSieve
	// The sample is in pile, but for the newest edges, which wait in lists.
	pile    *graph.Pile
	lists   [][]graph.Edge
	waiting int
	// due is the size of the pile, in bytes, at which it is next thinned, and most is the size that it may have.
	due, most int
	// Edges counts those that have been added.
	Edges int
	// OnStart, if not nil, is called before the first are.
	OnStart func()
}

// NewStream returns a stream that has had no edges.
func NewStream(on *host.Host, room *spool.Room, eps, oversample float64, seed uint64) *Stream {
	budget := room.Budget
	room = room.InMemory()
	s := &Stream{on: on, room: room, eps: eps, oversample: oversample, pile: graph.NewPile(room), due: budget / firstPileShare}
	s.most = max(leastPile, budget/mostPileShare)
	s.sketch = newSketch(on, budget/streamSketchShare, seed)
	s.fine.sieve = sieve{rate: 1, seed: random.Derive(seed, -3)}
	return s
}

// Add takes edges on the vertices 0 to n-1. It changes the lists, and does not keep them.
func (s *Stream) Add(lists [][]graph.Edge, n int) error {
	if s.Edges == 0 && s.OnStart != nil {
		s.OnStart()
	}
	for batch := range graph.ListSource(lists...).Batches(s.on, s.room, "sampling the edges", true) {
		copies := make([][]graph.Edge, len(batch))
		for i, list := range batch {
			copies[i], s.Edges = slices.Clone(list), s.Edges+len(list)
		}
		if err := s.sketch.add(copies, n); err != nil {
			return err
		}
		s.fine.sift(s.on, batch, n)
		if s.keep(batch); s.pile.Size() < s.due {
			continue
		}
		if err := s.thin(); err != nil {
			return err
		}
	}
	return nil
}

// keep adds edges to the sample. They are sorted a few for each vertex at a time, which lets them compress by a third.
func (s *Stream) keep(lists [][]graph.Edge) {
	for _, list := range lists {
		s.lists, s.waiting = append(s.lists, slices.Clone(list)), s.waiting+len(list)
	}
	if s.waiting >= sortedEdges*s.sketch.n {
		s.flush()
	}
}

func (s *Stream) flush() {
	g := graph.FromEdges(s.on, s.sketch.n, false, s.lists...)
	s.lists, s.waiting = nil, 0
	s.pile.Add(s.on, [][]graph.Edge{graph.EdgesOf(s.on, g)})
}

// thin draws the sample again, by the resistances of all the edges so far.
func (s *Stream) thin() (err error) {
	n := s.sketch.n
	s.flush()
	s.fine.gauge, s.fine.sets = gauge{}, nil
	if s.fine.gauge, err = s.sketch.gauge(); err != nil {
		return err
	}
	s.fine.rate = rateFor(n, s.eps, s.oversample)
	old := s.pile
	s.pile = graph.NewPile(s.room)
	for lists := range old.Source().Batches(s.on, s.room, "thinning the sparsifier", true) {
		s.fine.sift(s.on, lists, n)
		s.keep(lists)
	}
	s.flush()
	if s.pile.Size() > s.most-s.most/8 {
		return errTooLarge
	}
	s.due = min(s.most, max(s.due, 2*s.pile.Size()))
	return nil
}

// Source ends the stream, and returns its sample.
func (s *Stream) Source() (graph.Source, error) {
	err := s.thin()
	s.sketch, s.fine = nil, spanningSieve{}
	return s.pile.Source(), err
}
