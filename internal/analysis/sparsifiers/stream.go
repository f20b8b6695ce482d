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
	pile            *graph.Pile
	// due is the size of the pile, in bytes, at which it is next thinned.
	due int
	// Edges counts those that have been added.
	Edges int
	// OnStart, if not nil, is called before the first are.
	OnStart func()
}

// NewStream returns a stream that has had no edges.
func NewStream(on *host.Host, room *spool.Room, eps, oversample float64, seed uint64) *Stream {
	room = room.InMemory()
	s := &Stream{on: on, room: room, eps: eps, oversample: oversample, pile: graph.NewPile(room), due: room.Budget / firstPileShare}
	s.sketch = newSketch(on, room.Budget/streamSketchShare, seed)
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
		if s.pile.Add(s.on, batch); s.pile.Size() < s.due {
			continue
		}
		if err := s.thin(); err != nil {
			return err
		}
	}
	return nil
}

// thin draws the sample again, by the resistances of all the edges so far.
func (s *Stream) thin() (err error) {
	n := s.sketch.n
	s.fine.gauge, s.fine.sets = gauge{}, nil
	if s.fine.gauge, err = s.sketch.gauge(); err != nil {
		return err
	}
	s.fine.rate = rateFor(n, s.eps, s.oversample)
	old := s.pile
	s.pile = graph.NewPile(s.room)
	for lists := range old.Source().Batches(s.on, s.room, "thinning the sparsifier", true) {
		s.fine.sift(s.on, lists, n)
		s.pile.Add(s.on, [][]graph.Edge{slices.Concat(lists...)})
	}
	most := max(leastPile, s.room.Budget/mostPileShare)
	if s.pile.Size() > most-most/8 {
		return errTooLarge
	}
	s.due = min(most, max(s.due, 2*s.pile.Size()))
	return nil
}

// Source ends the stream, and returns its sample.
func (s *Stream) Source() (graph.Source, error) {
	err := s.thin()
	s.sketch, s.fine = nil, spanningSieve{}
	return s.pile.Source(), err
}
