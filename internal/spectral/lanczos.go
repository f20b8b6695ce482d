package spectral

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/internal/parallel"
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
	// settle turns a Ritz pair of the transform into one of the operator, or reports that it is none.
	settle(pair *Eigenpair, l *lanczos) bool
}

// A lanczos is the block Lanczos method with thick restarts (Wu and Simon), on a transform. It works
// in rounds, each of which locks the pairs that rounding lets it see beside the largest.
type lanczos struct {
	pool
	*search
	transform transform
	width     int
	// found holds the locked pairs, in ascending order.
	found []Eigenpair
	// basis is orthonormal, and projection the lower triangle of the transform in it.
	basis, projection [][]float64
	// next is the block to come. Row j of coupling has its part in the image of the last block's column j.
	next, coupling [][]float64
	// recent is the first vector of the basis that is coupled to next.
	recent int
	draws  int
	// clustered says that a round has stalled on a tight cluster of eigenvalues.
	clustered bool
}

// byLanczos returns nil if the transform fails.
func byLanczos(s *search, method string, t transform, width int) *Spectrum {
	op, o := s.op, s.EigenOptions
	l := &lanczos{pool: pool{op: op}, search: s, transform: t, width: width}
	for wanted := o.Count; wanted > 0; {
		if !t.tune(l) {
			return nil
		}
		pairs, ok := l.round(wanted)
		if !ok {
			return nil
		}
		if len(pairs) == 0 {
			continue
		}
		for j := range pairs {
			if !t.settle(&pairs[j], l) {
				return nil
			}
			l.found = append(l.found, pairs[j])
		}
		slices.SortStableFunc(l.found, func(a, b Eigenpair) int { return cmp.Compare(a.Value, b.Value) })
		l.found = l.found[:min(len(l.found), o.Count)]
		missing := max(o.Count-len(l.found), wanted-len(pairs))
		if len(l.found) == o.Count && pairs[len(pairs)-1].Value >= l.found[o.Count-1].Value {
			missing = 0
		}
		if wanted = missing; len(l.found) == o.Count && l.iterations < o.MaxIter {
			wanted = min(max(missing, l.mayBeMissing(pairs)), op.rank()-o.Count)
		}
	}
	return &Spectrum{Pairs: l.found, Method: method}
}

// mayBeMissing returns how many more pairs to look for. A round is sure to see a repeated
// eigenvalue only as often as its block is wide.
func (l *lanczos) mayBeMissing(round []Eigenpair) int {
	apart, last := 1+min(1e-2, max(1e-6, 100*l.Eps)), l.found[len(l.found)-1].Value
	for j := l.width - 1; j < len(round); j++ {
		if first := round[j+1-l.width].Value; round[j].Value <= first*apart && first*(1+max(l.Eps, 1e-12)) < last {
			return len(round) - j + l.width
		}
	}
	return 0
}

// round returns some of the largest Ritz pairs that are orthogonal to those found, in descending order.
// It returns none, and is still ok, if the transform must first be tuned for a cluster.
func (l *lanczos) round(wanted int) (pairs []Eigenpair, ok bool) {
	const stepsPerLook = 64
	room := 3*wanted + 12*l.width
	goal := max(l.Eps/2, 1e-15)
	l.basis, l.projection, l.recent = nil, nil, 0
	l.setNext(l.draw(l.width))
	// history has the largest error at each restart.
	var history []float64
	for look := 2 * wanted; len(l.next) > 0; {
		if !l.step() {
			return nil, false
		}
		ending := len(l.next) == 0 || l.iterations >= l.MaxIter && len(l.basis) >= wanted
		if len(l.basis) < min(look, room) && !ending {
			continue
		}
		values, weights := descendingEigen(l.projection)
		pairs := l.judge(values[:min(wanted, len(values))], weights)
		if l.OnIteration != nil {
			l.OnIteration(l.iterations, worstOf(pairs))
		}
		if ending || worstOf(pairs) <= goal {
			return l.extract(pairs, weights), len(pairs) > 0
		}
		if len(l.basis) >= room {
			history = append(history, worstOf(pairs))
			converged := slices.IndexFunc(pairs, func(pair Eigenpair) bool { return !(pair.Error <= goal) })
			if l.shouldRetune(history, goal, converged) {
				l.clustered = true
				return l.extract(pairs[:converged], weights), true
			}
			if l.isHopeless(history, goal) {
				return l.extract(pairs, weights), true
			}
			l.restart(values[:wanted+wanted/2+2*l.width], weights)
		}
		look = len(l.basis) + len(l.basis)/stepsPerLook*l.width
	}
	return nil, false
}

// shouldRetune reports whether to end a slow round with the pairs that have converged, and to aim the transform at the next.
func (l *lanczos) shouldRetune(history []float64, goal float64, converged int) bool {
	const patience = 2
	if !l.transform.separatesClusters() || converged == 0 && l.clustered {
		return false
	}
	return converged == 0 || len(history) > 1 && stepsToGo(history, goal) > patience
}

// isHopeless reports whether a round looks like missing its goal within the restarts allowed.
func (l *lanczos) isHopeless(history []float64, goal float64) bool {
	fairTrial, mostRestarts := 6, 50.0
	if !l.transform.separatesClusters() {
		// Another method will do better.
		fairTrial, mostRestarts = 2, 16
	}
	return len(history) >= fairTrial && !(float64(len(history))+stepsToGo(history, goal) < mostRestarts)
}

func (l *lanczos) draw(count int) [][]float64 {
	l.draws++
	return l.randomColumns(count, l.Seed, l.draws)
}

// purge takes from the columns the null space, the locked vectors and the given ones.
func (l *lanczos) purge(columns, others [][]float64) {
	others = slices.Clip(others)
	for _, pair := range l.found {
		others = append(others, pair.Vector)
	}
	l.search.op.deflate(columns)
	orthogonalize(l.search.op.on, columns, others)
}

// step moves the next block into the basis, and reports whether its image is finite.
func (l *lanczos) step() bool {
	first, images := len(l.basis), l.borrow(len(l.next))
	l.transform.apply(images, l.next)
	l.basis = append(l.basis, l.next...)
	for j, row := range orthogonalize(l.search.op.on, images, l.basis[l.recent:]) {
		if sum := floats.Sum(row); math.IsNaN(sum - sum) {
			return false
		}
		l.projection = append(l.projection, append(make([]float64, l.recent), row...)[:first+j+1])
	}
	l.recent = first
	l.iterations++
	l.setNext(images)
	return true
}

// setNext makes an orthonormal block of borrowed columns. A random one stands in for each that adds nothing.
func (l *lanczos) setNext(columns [][]float64) {
	// A column's loss is how far it may be from orthogonal, in roundings.
	const mostLoss = 1e3
	var losses []float64
	on, lengths := l.search.op.on, make([]float64, len(columns))
	for j, column := range columns {
		lengths[j] = norm(on, column)
	}
	l.purge(columns, l.basis)
	for j, column := range columns {
		// A pass that removes much leaves behind what the basis itself has lost.
		if norm(on, column) < lengths[j]/2 {
			lengths[j] = norm(on, column)
			l.purge(columns[j:j+1], l.basis)
		}
	}
	l.next, l.coupling = nil, newColumns(on, len(columns), len(columns))
	for j, column := range columns {
		copy(l.coupling[j], orthogonalize(on, columns[j:j+1], l.next)[0])
		if len(l.found)+len(l.basis)+len(l.next) >= l.search.op.rank() {
			l.giveBack(column)
			continue
		}
		length := norm(on, column)
		loss := lengths[j]
		for i, earlier := range losses {
			loss += earlier * math.Abs(l.coupling[j][i])
		}
		if loss /= length; !(loss <= mostLoss) {
			length, loss = l.repurge(column), 1
		}
		if l.coupling[j][len(l.next)] = length; length == 0 {
			l.giveBack(column)
			column = l.draw(1)[0]
			length = l.repurge(column)
		}
		parallel.Scale(on, column, column, 1/length)
		l.next, losses = append(l.next, column), append(losses, loss)
	}
}

// repurge repeats purge until it removes little, and returns the length left, or zero if that never happens.
func (l *lanczos) repurge(column []float64) float64 {
	const passes, least = 3, 1e-140
	before := norm(l.search.op.on, column)
	for range passes {
		l.purge([][]float64{column}, slices.Concat(l.basis, l.next))
		length := norm(l.search.op.on, column)
		if length > max(before/2, least) {
			return length
		}
		before = length
	}
	return 0
}

// residual returns a Ritz vector's, as weights of the next block.
func (l *lanczos) residual(weights []float64) []float64 {
	residual := make([]float64, len(l.next))
	for j, weight := range weights[l.recent:] {
		floats.AddScaled(residual, weight, l.coupling[j][:len(residual)])
	}
	return residual
}

// judge returns the leading Ritz pairs that are not lost in the rounding of the first, without their vectors.
func (l *lanczos) judge(values []float64, weights [][]float64) (pairs []Eigenpair) {
	window := min(1e4, max(10, l.Eps*1e13))
	for j, value := range values {
		if !(value > 0 && value*window >= values[0]) {
			break
		}
		pairs = append(pairs, Eigenpair{Value: value, Error: l.transform.errorOf(value, floats.Norm(l.residual(weights[j]), 2)/value, values[0])})
	}
	return pairs
}

// extract ends a round. Each vector is the image of its Ritz vector, which is the smoother of the two.
func (l *lanczos) extract(pairs []Eigenpair, weights [][]float64) []Eigenpair {
	const rounding = 1e-15
	for j, pair := range pairs {
		residual := l.residual(weights[j])
		floats.Scale(1/pair.Value, residual)
		weights[j] = slices.Concat(weights[j], residual)
	}
	all := slices.Concat(l.basis, l.next)
	combine(l.search.op.on, all[:len(pairs)], all, weights[:len(pairs)])
	for j := range pairs {
		pairs[j].Vector = normalized(l.search.op.on, all[j])
		pairs[j].Error += rounding * pairs[0].Value / pairs[j].Value
	}
	l.giveBack(all[len(pairs):]...)
	return pairs
}

// restart shrinks the basis to the Ritz vectors of the given values.
func (l *lanczos) restart(values []float64, weights [][]float64) {
	kept := len(values)
	combine(l.search.op.on, l.basis[:kept], l.basis, weights[:kept])
	l.giveBack(l.basis[kept:]...)
	l.basis, l.projection, l.recent = l.basis[:kept], nil, 0
	for j, value := range values {
		l.projection = append(l.projection, append(make([]float64, j), value))
	}
}

// descendingEigen returns the eigenvalues and eigenvectors of a finite symmetric matrix, given by its lower triangle.
func descendingEigen(lower [][]float64) (values []float64, vectors [][]float64) {
	matrix := mat.NewSymDense(len(lower), nil)
	for i, row := range lower {
		for j, entry := range row {
			matrix.SetSym(j, i, entry)
		}
	}
	var eigen mat.EigenSym
	var columns mat.Dense
	if !eigen.Factorize(matrix, true) {
		return nil, nil
	}
	eigen.VectorsTo(&columns)
	for j, value := range slices.Backward(eigen.Values(nil)) {
		values, vectors = append(values, value), append(vectors, mat.Col(nil, j, &columns))
	}
	return values, vectors
}

// measure returns a unit vector's Rayleigh quotient, and its residual's length.
func (l *lanczos) measure(x []float64) (value, residual float64) {
	image := l.borrow(1)
	defer l.giveBack(image...)
	l.search.op.multiply(image[0], x)
	value = orthogonalize(l.search.op.on, image, [][]float64{x})[0][0]
	return value, norm(l.search.op.on, image[0])
}
