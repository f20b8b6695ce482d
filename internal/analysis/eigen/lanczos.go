package eigen

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/internal/analysis/tall"
)

// A transform is a function of the operator that makes its lowest eigenvalues the largest, and far apart.
type transform interface {
	// tune prepares for the eigenvalues that l has not yet found, and reports whether it can.
	tune(l *lanczos) bool
	// separatesClusters reports whether tune can pull a tight cluster apart, once l has met one.
	separatesClusters() bool
	apply(y, x [][]float64)
	// errorOf estimates a Ritz pair's Error from its relative residual. largest is the first Ritz value.
	errorOf(value, residual, largest float64) float64
	// invert turns a Ritz pair of the transform into a pair of the operator, or reports that it is none.
	invert(pair *Pair, l *lanczos) bool
}

// A lanczos is the block Lanczos method with thick restarts (Wu and Simon), on a transform. It works in rounds
// from random starts. Each locks the pairs that rounding lets it see beside the largest, and later ones deflate those.
type lanczos struct {
	*search
	pool
	transform transform
	// width is the number of columns in a block.
	width int
	// found holds the locked pairs, in ascending order.
	found []Pair
	// clustered says that a round has stalled on a tight cluster of eigenvalues.
	clustered bool
	// draws counts the random blocks so far.
	draws int

	// basis is orthonormal, and projection is the lower triangle of the transform in it.
	basis, projection [][]float64
	// next is the block to come. Row j of coupling is the image of the last block's column j, in terms of next.
	next, coupling [][]float64
	// recent is the first vector of the basis that is coupled to next.
	recent int
}

// byLanczos returns nil if the transform fails.
func byLanczos(s *search, method string, t transform, width int) *Spectrum {
	l := &lanczos{search: s, pool: s.op.newPool(), transform: t, width: width}
	for wanted := l.Count; wanted > 0; {
		if !t.tune(l) {
			return nil
		}
		pairs, ok := l.round(wanted)
		if !ok || !l.lock(pairs) {
			return nil
		}
		if len(pairs) > 0 {
			wanted = l.stillWanted(wanted, pairs)
		}
	}
	return &Spectrum{Pairs: l.found, Method: method}
}

// lock turns a round's Ritz pairs into the operator's, and keeps the lowest of all found. It reports whether all were sound.
func (l *lanczos) lock(round []Pair) bool {
	for j := range round {
		if !l.transform.invert(&round[j], l) {
			return false
		}
		l.found = append(l.found, round[j])
	}
	sortByValue(l.found)
	l.found = l.found[:min(len(l.found), l.Count)]
	return true
}

// stillWanted returns how many pairs the next round should look for, after one that looked for wanted.
func (l *lanczos) stillWanted(wanted int, round []Pair) int {
	left := wanted - len(round)
	if len(l.found) < l.Count {
		return max(l.Count-len(l.found), left)
	}
	if round[len(round)-1].Value >= l.found[l.Count-1].Value {
		left = 0
	}
	if l.iterations >= l.MaxIter {
		return left
	}
	return min(max(left, l.missedCopies(round)), l.op.rank()-l.Count)
}

// missedCopies returns how many more pairs to look for in case a value is repeated.
// A round is sure to see a repeated eigenvalue only as often as its block is wide.
func (l *lanczos) missedCopies(round []Pair) int {
	same := 1 + min(mostRepeated, max(leastRepeated, repeatedPerEps*l.Eps))
	distinct := 1 + max(l.Eps, leastDistinct)
	highest := l.found[len(l.found)-1].Value
	for j := l.width - 1; j < len(round); j++ {
		first := round[j+1-l.width].Value
		fillsBlock := round[j].Value <= first*same
		if fillsBlock && first*distinct < highest {
			return len(round) - j + l.width
		}
	}
	return 0
}

// round returns some of the largest Ritz pairs that are orthogonal to those found, in descending order.
// It returns none, and is still ok, if the transform must first be tuned for a cluster.
func (l *lanczos) round(wanted int) (pairs []Pair, ok bool) {
	room := roomPerPair*wanted + roomInBlocks*l.width
	goal := max(l.Eps/2, ritzRounding)
	l.startBasis()
	// history has the largest error at each restart.
	var history []float64
	nextLook := 2 * wanted
	for len(l.next) > 0 {
		if !l.step() {
			return nil, false
		}
		outOfSteps := l.iterations >= l.MaxIter && len(l.basis) >= wanted
		ending := len(l.next) == 0 || outOfSteps
		if len(l.basis) < min(nextLook, room) && !ending {
			continue
		}
		values, weights := descendingEigen(l.projection)
		pairs := l.ritzPairs(values[:min(wanted, len(values))], weights)
		worst := worstOf(pairs)
		l.report(worst)
		if ending || worst <= goal {
			return l.extract(pairs, weights), len(pairs) > 0
		}
		if len(l.basis) >= room {
			history = append(history, worst)
			converged := slices.IndexFunc(pairs, func(pair Pair) bool { return !(pair.Error <= goal) })
			if l.shouldRetune(history, goal, converged) {
				l.clustered = true
				return l.extract(pairs[:converged], weights), true
			}
			if l.isHopeless(history, goal) {
				return l.extract(pairs, weights), true
			}
			kept := wanted + wanted/2 + 2*l.width
			l.restart(values[:kept], weights)
		}
		nextLook = len(l.basis) + len(l.basis)/vectorsPerSkip*l.width
	}
	return nil, false
}

// shouldRetune reports whether to end a slow round with the pairs that have converged, and to aim the transform at the next.
func (l *lanczos) shouldRetune(history []float64, goal float64, converged int) bool {
	if !l.transform.separatesClusters() {
		return false
	}
	if converged == 0 {
		// A transform that is aimed at this pair already can do no better.
		return !l.clustered
	}
	return len(history) > 1 && stepsToGo(history, goal) > retunePatience
}

// isHopeless reports whether a round looks like missing its goal within the restarts allowed.
func (l *lanczos) isHopeless(history []float64, goal float64) bool {
	trial, allowed := filterTrial, filterRestarts
	if l.transform.separatesClusters() {
		trial, allowed = inversionTrial, inversionRestarts
	}
	needed := float64(len(history)) + stepsToGo(history, goal)
	return len(history) >= trial && !(needed < float64(allowed))
}

// ritzPairs returns the leading Ritz pairs that are not lost in the rounding of the first, without their vectors.
func (l *lanczos) ritzPairs(values []float64, weights [][]float64) (pairs []Pair) {
	window := min(widestWindow, max(narrowestWindow, l.Eps*windowPerEps))
	for j, value := range values {
		if !(value > 0 && value*window >= values[0]) {
			break
		}
		residual := floats.Norm(l.residual(weights[j]), 2) / value
		pairs = append(pairs, Pair{Value: value, Error: l.transform.errorOf(value, residual, values[0])})
	}
	return pairs
}

// residual returns a Ritz vector's, as weights of the next block.
func (l *lanczos) residual(weights []float64) []float64 {
	residual := make([]float64, len(l.next))
	for j, weight := range weights[l.recent:] {
		floats.AddScaled(residual, weight, l.coupling[j][:len(residual)])
	}
	return residual
}

// extract ends a round, and gives the pairs their vectors. Each is the transform of its Ritz
// vector, which is the more accurate of the two, and costs nothing: it is that plus its residual.
func (l *lanczos) extract(pairs []Pair, weights [][]float64) []Pair {
	for j, pair := range pairs {
		residual := l.residual(weights[j])
		floats.Scale(1/pair.Value, residual)
		weights[j] = slices.Concat(weights[j], residual)
	}
	all := slices.Concat(l.basis, l.next)
	tall.Combine(l.on, all[:len(pairs)], all, weights[:len(pairs)])
	for j := range pairs {
		pairs[j].Vector = tall.Normalize(l.on, all[j])
		pairs[j].Error += ritzRounding * pairs[0].Value / pairs[j].Value
	}
	l.giveBack(all[len(pairs):]...)
	return pairs
}

// measure returns a unit vector's Rayleigh quotient under the operator, and its residual's length.
func (l *lanczos) measure(x []float64) (value, residual float64) {
	image := l.borrow(1)[0]
	defer l.giveBack(image)
	l.op.multiply(image, x)
	value = tall.RemoveAlong(l.on, image, x)
	return value, tall.Norm(l.on, image)
}

// descendingEigen returns the eigenvalues and eigenvectors of a finite symmetric matrix, given by its lower triangle.
func descendingEigen(lower [][]float64) (values []float64, vectors [][]float64) {
	matrix := mat.NewSymDense(len(lower), nil)
	for i, row := range lower {
		for j, entry := range row {
			matrix.SetSym(j, i, entry)
		}
	}
	var qr mat.EigenSym
	if !qr.Factorize(matrix, true) {
		return nil, nil
	}
	var columns mat.Dense
	qr.VectorsTo(&columns)
	for j, value := range slices.Backward(qr.Values(nil)) {
		values = append(values, value)
		vectors = append(vectors, mat.Col(nil, j, &columns))
	}
	return values, vectors
}
