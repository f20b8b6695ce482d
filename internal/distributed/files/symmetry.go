package files

import (
	"errors"
	"fmt"
	"math"

	"github.com/sddkit/sddkit/internal/distributed"
	"github.com/sddkit/sddkit/internal/matio"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/mpi"
)

// halves has a rank's entries by their direction: those within it, and those that lead to the ghosts, which follow its vertices.
type halves struct {
	*listing
	local, cut *coo.Halves
	ghosts     []int64
}

// settle consumes the entries of text, and returns their graph and, for a matrix, its diagonal.
func (l *listing) settle() (g *distributed.Graph, diagonal []float64, err error) {
	if l.graph && l.matrix {
		return nil, nil, errors.New("a graph and a matrix do not add up across ranks; give --graph if all are graphs, or make streams of the matrices with sdd2lap")
	}
	a, n, sign := l.entries, l.names.Len(), 1.0
	if !l.isGraph() {
		if sign, diagonal = -1, a.Diagonal; diagonal == nil {
			diagonal = memory.Make[float64](l.On, n)
		}
	}
	if a.IsOneSided() && (l.isGraph() || l.storages == 1<<coo.OneTriangle || l.storages == 1<<coo.Undeclared) {
		return a.Triangle(sign), diagonal, nil
	}
	local, cut, ghosts := a.Lists()
	h := &halves{l, coo.NewHalves(l.On, n, local, sign), coo.NewHalves(l.On, n+len(ghosts), cut, sign), ghosts}
	var mirrors string
	if l.isGraph() {
		mirrors, err = h.asGraph()
	} else {
		mirrors, err = h.asMatrix(diagonal)
	}
	if err != nil {
		return nil, nil, err
	}
	return a.Join(matio.MergeMirrors(h.local, mirrors), matio.MergeMirrors(h.cut, mirrors), ghosts), diagonal, nil
}

// asGraph returns how mirrored edges count.
func (h *halves) asGraph() (string, error) {
	if h.storages == 1<<coo.OneTriangle && h.Options.Mirrors == "" {
		return matio.MirrorsSum, h.refuseBothTriangles(", or say how they count with --mirrors")
	}
	if h.storages == 1<<coo.Undirected && h.Options.Mirrors == "" {
		return matio.MirrorsSum, nil
	}
	arcs := func(h *coo.Halves) int { return h.Lower.Edges() + h.Upper.Edges() }
	mirrored := h.Count(2*h.local.Mirrored()+h.cut.Mirrored()) / 2
	pairs := h.Count(2*arcs(h.local)+arcs(h.cut))/2 - mirrored
	return matio.ChooseMirrors(h.log(), h.name, h.Options.Mirrors, pairs, mirrored, func() string {
		if p, found := h.find(nil, func(p pair) bool { return matio.AreUnequal(p.lower, p.upper) }); found {
			return h.pairName(p.u, p.v)
		}
		return ""
	}), nil
}

func (h *halves) asMatrix(diagonal []float64) (string, error) {
	if h.storages == 1<<coo.OneTriangle {
		return matio.MirrorsSum, h.refuseBothTriangles("")
	}
	rounding := h.rounding()
	all := append(diagonal[:len(diagonal):len(diagonal)], distributed.Fetch(h.Comm, h.names.Ranges, h.ghosts, diagonal)...)
	p, found := h.find(all, func(p pair) bool { return p.lower != p.upper && !rounding.AreMirrors(p.lower, p.upper, p.diagonal) })
	if !found {
		return matio.MirrorsMean, nil
	}
	return "", fmt.Errorf("the matrix is not symmetric: entry %s is %g, but %s is %g; only symmetric systems are supported across ranks, so check the file, "+
		"or if one triangle is implied change the banner to symmetric, or if it is a graph's adjacency matrix give --graph", h.pairName(p.v, p.u), 0-p.lower, h.pairName(p.u, p.v), 0-p.upper)
}

func (h *halves) refuseBothTriangles(otherRemedy string) error {
	if !h.Any(!h.local.OneSided() || h.cut.Mirrored() > 0) {
		return nil
	}
	p, found := h.find(nil, func(p pair) bool { return p.lower != 0 && p.upper != 0 })
	if !found {
		return nil
	}
	return fmt.Errorf("the banner says symmetric, but both triangles are stored: it has %s and its mirror %s; keep one triangle, or change the banner to general%s",
		h.pairName(p.v, p.u), h.pairName(p.u, p.v), otherRemedy)
}

// A pair is the weights from v to u and from u to v, and the lesser magnitude of their diagonal entries.
type pair struct {
	u, v                   int64
	lower, upper, diagonal float64
}

// find returns a pair on any rank that matches. The diagonal, unless it is nil, goes on with the ghosts'.
func (h *halves) find(diagonal []float64, matches func(pair) bool) (pair, bool) {
	test := func(u, v int32, lower, upper float64) bool {
		p := pair{lower: lower, upper: upper}
		if diagonal != nil && lower != upper {
			p.diagonal = min(math.Abs(diagonal[u]), math.Abs(diagonal[v]))
		}
		return matches(p)
	}
	first, n := h.names.Ranges[h.Rank], h.names.Len()
	if u, v, lower, upper, found := h.local.Find(test); found {
		return mpi.FirstOf(h.Comm, pair{first + int64(u), first + int64(v), lower, upper, 0}, true)
	} else if u, v, lower, upper, found := h.cut.Find(test); found {
		return mpi.FirstOf(h.Comm, pair{first + int64(u), h.ghosts[int(v)-n], lower, upper, 0}, true)
	}
	return mpi.FirstOf(h.Comm, pair{}, false)
}

func (h *halves) pairName(u, v int64) string {
	return "(" + h.names.Name(u) + ", " + h.names.Name(v) + ")"
}
