package linsys

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/spool"
)

var spooledTrials = flag.Int("spooled", 40, "the number of spooled systems")

// addBand adds vertices that are joined to most of the width before them.
func (s *trial) addBand(size, width int, weight func() float64) (first int) {
	first = s.n
	for i := range size {
		for back := 1; back <= min(i, width); back++ {
			if back == 1 || s.IntN(8) > 0 {
				s.edges = append(s.edges, graph.Edge{U: int32(first + i - back), V: int32(first + i), W: weight()})
			}
		}
	}
	s.n += size
	return first
}

// newDenseTrial has too many edges for a sketch, in a room that holds none of them.
func newDenseTrial(seed int) *trial {
	s := &trial{dice: dice{Rand: rand.New(rand.NewPCG(uint64(seed), 2))}, room: &spool.Room{Budget: 1 << 12, PerEdge: 64}}
	weight := func() float64 { return 1 }
	if s.has("20 decades", 0.35) {
		weight = func() float64 { return s.decades(-10, 10) }
	} else if s.has("rough", 0.5) {
		weight = func() float64 { return s.decades(0, 3) }
	}
	body := 120 + s.IntN(60)
	s.addBand(body, 32, weight)
	for clusters := s.IntN(3); clusters > 0; clusters-- {
		size, faint, scale := 50+s.IntN(20), s.decades(-20, 0), s.decades(-20, 0)
		first := s.addBand(size, 50, func() float64 { return scale * (1 + s.Float64()) })
		for range 1 + s.IntN(3) {
			s.join(first+s.IntN(size), first, faint*s.decades(0, 1))
		}
		s.has("bridges", 1)
	}
	s.addBoundary(body)
	s.addLoads(body)
	if s.has("matrix", 0.25) {
		s.addDiagonal()
	}
	return s
}

func TestProofsFromASpoolAreTrue(t *testing.T) {
	on, outcomes := host.New(2), map[string]int{}
	for seed := *firstTrial; seed < *firstTrial+*spooledTrials; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { outcomes[newDenseTrial(seed).run(t, on)]++ })
	}
	if t.Log(outcomes); outcomes["right, from a spool"] < *spooledTrials/2 {
		t.Errorf("too few are right: %v", outcomes)
	}
}
