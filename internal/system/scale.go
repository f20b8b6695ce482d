package system

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
)

// findSingularCandidates marks the quests of components that may be Laplacians scaled on both sides, and sets their noise.
// Nothing may ground such a component, and its row sums must have both signs, by more than rounding.
func (d *Draft) findSingularCandidates(quests []quest) {
	if d.Laplacian == No {
		return
	}
	s := d.newRowSums()
	candidates := s.lookScaled(quests)
	if !d.anywhere(slices.Contains(candidates, true)) {
		return
	}
	double, printed := d.doubleAllowance(), d.printedAllowance(AtVertices(d.problem, d.rowFactors()), false)
	if d.digits().Single && !d.digits().shortSingles {
		addVectors(printed, d.singleAllowance())
	}
	beyondRounding := d.anyOver(func(row int) bool { return -s.miss[row] > double[row]+printed[row] })
	rows := d.totalOver(func(int) float64 { return 1 })
	doubles := d.totalOver(func(row int) float64 { return double[row] / d.diagonal[row] })
	printeds := d.totalOver(func(row int) float64 { return printed[row] / d.diagonal[row] })
	for c := range quests {
		q := &quests[c]
		q.mayBeSingular = candidates[c] && beyondRounding[c]
		q.signed = q.mayBeSingular && d.parts.Frustrated[c]
		// The rows' roundings mostly cancel in the eigenvalue.
		left := min(1, 2/math.Sqrt(rows[c])+d.digits().commonBias())
		q.noise = doubles[c] / rows[c] / 2
		rounding := printeds[c] / rows[c]
		q.mostNoise = 2 * (q.noise + rounding)
		if tooCoarse := rounding > mostShortfall; !tooCoarse && !d.digits().shortWeights {
			q.noise += left * rounding
		}
		if d.digits().Digits >= nearlyAllDigits { // An eigenvalue within such rounding is too small to solve with.
			q.noise = q.mostNoise
		}
		if d.Laplacian == Yes {
			q.noise, q.mostNoise = max(q.noise, nearlyZero), max(q.mostNoise, nearlyZero)
		}
	}
}

// lookScaled marks the components whose row sums make a null vector worth a solve. Where signs clash, the
// matrix must look like a scaled cotangent Laplacian, and not like any other stiffness matrix.
func (s *rowSums) lookScaled(quests []quest) []bool {
	share := func(row int) float64 { return s.miss[row] / s.diagonal[row] }
	anchored := s.anyOver(func(row int) bool { return s.anchored != nil && s.anchored[row] })
	above := s.mostOver(share)
	below := s.mostOver(func(row int) float64 { return -share(row) })
	unbalanced := s.totalOver(func(row int) float64 { return oneIf(math.Abs(share(row)) > mostShortfall) - 0.5 })
	crossed := s.totalOver(func(row int) float64 { return -at(s.target, row) / 2 })
	trace := s.totalOver(func(row int) float64 { return s.diagonal[row] })
	candidates := make([]bool, len(quests))
	for c := range candidates {
		switch {
		case anchored[c] || !(above[c] > 0 && below[c] > 0) || notFinite(below[c]):
		case s.parts.Frustrated[c]:
			candidates[c] = s.Compensate && min(above[c], below[c]) > mostShortfall && unbalanced[c] > 0 && 4*crossed[c] < trace[c]
		default:
			// A large excess beside small shortfalls is a ground.
			candidates[c] = quests[c].wantsDominant || above[c] < 100*mostShortfall
		}
	}
	return candidates
}

// apply scales the components whose quests have succeeded.
func (s *Search) apply() {
	found := func(states ...questState) bool {
		return s.anywhere(slices.ContainsFunc(s.quests, func(q quest) bool { return slices.Contains(states, q.state) }))
	}
	if !found(foundDominant, foundSingular, foundRounded) {
		return
	}
	for row := range s.z {
		if s.questOf(row).state == unscaled {
			s.z[row] = 1
		}
	}
	s.graph = scaledGraph(s.graph, s.z)
	s.scaleDiagonal()
	s.recordScaling()
	if found(foundDominant) && !s.isForProofs {
		s.Log.Notice("the rows and columns are scaled to make the matrix diagonally dominant")
	}
	if found(foundRounded) && s.Laplacian != Yes {
		s.repair("within the rounding of its digits, the matrix is a singular Laplacian scaled on both sides, as a normalized one is, and is taken for that; " +
			"--laplacian yes confirms it, and --laplacian no solves the matrix as given")
	} else if found(foundSingular, foundRounded) {
		s.Log.Notice("the matrix is a singular Laplacian scaled on both sides, as a normalized one is")
	}
}

// scaledGraph returns g with each weight multiplied by the factors of its ends. A ground has none.
func scaledGraph(g *graph.Graph, z []float64) *graph.Graph {
	scaled := *g
	scaled.Weight = make([]float64, g.Edges())
	eachEdge(g, func(k, u, v int) {
		if v == len(z) {
			v = u
		}
		scaled.Weight[k] = g.Weight[k] * (z[u] * z[v])
	})
	return &scaled
}

func (s *Search) scaleDiagonal() {
	target := s.laplacianExcess()
	for row, z := range s.own(s.z) {
		state := s.questOf(row).state
		if state == unscaled {
			continue
		}
		s.diagonal[row] = s.scaledDiagonal(row)
		s.excess[row] = s.sums[row]
		if state != foundDominant {
			s.excess[row], z = at(target, row), 0
		}
		if s.skew != nil {
			s.skew[row] *= z
		}
		if s.remainder != nil {
			s.remainder[row] = 0
		}
	}
}

// recordScaling puts the factors in the problem, without changing what that shares with another.
func (s *Search) recordScaling() {
	p := s.problem
	scaling := format.Scaling{Rows: make([]float64, p.Unknowns), Columns: make([]float64, p.Unknowns)}
	for u := range scaling.Rows {
		factor, row := 1.0, 1.0
		if v := Vertex(p, int32(u)); v != Held {
			factor = s.z[v]
		}
		if p.Scaling != nil {
			row = p.Scaling.Rows[u]
		}
		scaling.Rows[u], scaling.Columns[u] = row/factor, factor
	}
	if p.Scaling != nil {
		scaling.Known = p.Scaling.Known
	}
	p.Scaling = &scaling
	if p.Boundary != nil {
		boundary := *p.Boundary
		boundary.Edges = scaledGraph(boundary.Edges, scaling.Columns)
		p.Boundary = &boundary
	}
}
