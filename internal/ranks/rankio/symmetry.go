package rankio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// halves has a rank's entries by their direction: those within it, and those that lead to the ghosts, which follow its vertices.
type halves struct {
	*listing
	local, cut *coo.Halves
	ghosts     []int64
}

// settle consumes the entries of text, and gives the input their graph and, for a matrix, its diagonal.
func (l *listing) settle(in *input) (err error) {
	if l.graph && l.matrix {
		return errors.New("these are a graph and a matrix, and sums of unlike files are not supported across ranks; give --graph if all are graphs, or make streams of the matrices with sdd2lap")
	}
	a, n, sign := l.entries, l.names.Len(), 1.0
	var diagonal []float64
	if !l.isGraph() {
		sign, diagonal = -1, make([]float64, n)
		copy(diagonal, a.Diagonal)
	}
	oneSided := a.IsOneSided()
	if oneSided && (l.isGraph() || l.storages == 1<<coo.OneTriangle || l.storages == 1<<coo.Undeclared) {
		in.take(a.Triangle(sign), diagonal)
		return nil
	}
	local, cut, ghosts := a.Lists()
	h := &halves{l, coo.NewHalves(l.On, n, local, sign), coo.NewHalves(l.On, n+len(ghosts), cut, sign), ghosts}
	mirrors := matio.MirrorsMean
	switch {
	case l.isGraph():
		mirrors, err = h.asGraph()
	case l.storages == 1<<coo.OneTriangle:
		mirrors, err = matio.MirrorsSum, h.refuseBothTriangles("")
	default:
		p, differ := h.find(func(p pair) bool { return p.lower != p.upper })
		if differ && oneSided {
			return matio.ErrOneTriangle(h.pairName(p.v, p.u), h.pairName(p.u, p.v), p.lower, p.upper)
		} else if differ {
			// The lists have no loops, so the halves have only reordered them, and changed their signs.
			upper, lower := coo.NewHalves(l.On, n+len(ghosts), slices.Concat(local, cut), 1).Aligned()
			in.takeFlat(upper, distributed.NewShare(l.Team, l.names.Ranges, ghosts), diagonal)
			in.Lower = append([]float64{}, lower...)
			return nil
		}
	}
	if err == nil {
		in.take(a.Join(matio.MergeMirrors(h.local, mirrors), matio.MergeMirrors(h.cut, mirrors), ghosts), diagonal)
	}
	return err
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
		if p, found := h.find(func(p pair) bool { return matio.AreUnequal(p.lower, p.upper) }); found {
			return h.pairName(p.u, p.v)
		}
		return ""
	}), nil
}

func (h *halves) refuseBothTriangles(otherRemedy string) error {
	if !h.Any(!h.local.OneSided() || h.cut.Mirrored() > 0) {
		return nil
	}
	p, found := h.find(func(p pair) bool { return p.lower != 0 && p.upper != 0 })
	if !found {
		return nil
	}
	return fmt.Errorf("the banner says symmetric, but both triangles are stored: it has %s and its mirror %s; keep one triangle, or change the banner to general%s",
		h.pairName(p.v, p.u), h.pairName(p.u, p.v), otherRemedy)
}

// A pair is the weights from v to u and from u to v.
type pair struct {
	u, v         int64
	lower, upper float64
}

// find returns a pair on any rank that matches.
func (h *halves) find(matches func(pair) bool) (pair, bool) {
	test := func(lower, upper float64) bool { return matches(pair{lower: lower, upper: upper}) }
	first, n := h.names.Ranges[h.Rank], h.names.Len()
	if p := h.local.Find(test); p != nil {
		return mpi.FirstOf(h.Comm, pair{first + int64(p.U), first + int64(p.V), p.Lower, p.Upper}, true)
	} else if p := h.cut.Find(test); p != nil {
		return mpi.FirstOf(h.Comm, pair{first + int64(p.U), h.ghosts[int(p.V)-n], p.Lower, p.Upper}, true)
	}
	return mpi.FirstOf(h.Comm, pair{}, false)
}

func (h *halves) pairName(u, v int64) string {
	return "(" + h.names.Name(u) + ", " + h.names.Name(v) + ")"
}
