package resistance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A projection is the estimate of some values, as the samples of their long-range parts come in.
type projection struct {
	// local has each value's local part, and squares the sum of its squared samples.
	local, squares []float64
	samples        int
	// noise is the root mean square of the solves' errors, in the energy norm.
	noise float64
}

// addLongRange adds the long-range part to each of the local ones. addSquares adds each value's bᵀy, squared, for the samples y.
// It returns the relative errors, which all hold but for the risk. It leaves above Eps those that are cheaper to solve for.
func (s *split) addLongRange(values []float64, addSquares func(squares []float64, y sampleBlock)) (bounds []float64, err error) {
	net := s.net
	sampler, err := s.newSampler(noiseShare * net.Eps)
	if err != nil {
		return nil, err
	}
	p := &projection{local: values, squares: memory.Make[float64](net.On, len(values))}
	for goal := firstSamples; goal > p.samples; goal = p.nextGoal(net.Eps) {
		for p.samples < goal {
			y, noise, err := sampler.draw(net.Solves)
			if err != nil {
				return nil, err
			}
			if !(noise < mostNoiseShare*net.Eps) {
				return s.giveUp(len(values))
			}
			addSquares(p.squares, y)
			p.noise = max(p.noise, noise)
			p.samples += analysis.BlockWidth
			net.Solves += analysis.BlockWidth
			net.reportProgress(p.samples, goal)
		}
	}
	net.Method = ByProjection
	bounds = memory.Make[float64](net.On, len(values))
	boundFor := p.confidence(p.samples)
	for k, sum := range p.squares {
		longRange := sum / float64(p.samples)
		values[k] += longRange
		if values[k] != 0 {
			bounds[k] = boundFor(longRange / values[k])
		}
	}
	return bounds, nil
}

// giveUp leaves every value in doubt, unless a solve for each vertex would take far longer than projection was meant to.
func (s *split) giveUp(count int) (bounds []float64, err error) {
	if len(s.Position) > patience*s.net.plainProjections() {
		return nil, analysis.ErrUnresolved
	}
	s.net.Method = BySolves
	return slices.Repeat([]float64{math.Inf(1)}, count), nil
}

// confidence returns the bound on a value's relative error after so many samples, given the long-range share of its estimate.
func (p *projection) confidence(samples int) func(share float64) float64 {
	// The risk is shared among the values, the sizes, the two tails, and the two projections that a run may have.
	tail := risk / (4 * mostSizes * float64(len(p.local)))
	chi := distuv.ChiSquared{K: float64(samples)}
	low := chi.Quantile(tail) / chi.K
	high := chi.Quantile(1-tail) / chi.K
	// The solves move the root of the long-range part by at most the noise times the root of the value.
	blur := p.noise * math.Sqrt2
	return func(share float64) float64 {
		root := math.Sqrt(share)
		// The estimate may be too high or too low by these shares of itself.
		over := share - math.Pow(max(0, root-blur), 2)/high
		under := (root+blur)*(root+blur)/low - share
		bound := max(over/(1-over), under/(1+under))
		if bound >= 0 && under <= 1 {
			return bound
		}
		return math.Inf(1)
	}
}

// nextGoal plans for the fewest solves in all, counting those of the values that would be left in doubt.
// It goes only part of the way, as the plan improves with the samples.
func (p *projection) nextGoal(eps float64) int {
	counts := p.histogram()
	costOfAll := costOfDoubt * float64(len(p.local))
	best := p.samples
	leastCost := math.Inf(1)
	farthest := p.samples
	for samples := p.samples; float64(samples) < min(leastCost, costOfAll); samples = nextSize(samples) {
		cost := p.costAt(samples, counts, eps)
		if cost < leastCost {
			best = samples
			leastCost = cost
		}
		if samples <= mostGrowth*p.samples {
			farthest = samples
		}
	}
	return min(best, farthest)
}

// histogram counts the values by the root of their long-range share, rounded up to a multiple of 1/shareBins.
func (p *projection) histogram() []int {
	counts := make([]int, shareBins+1)
	for k, sum := range p.squares {
		share := sum / (sum + float64(p.samples)*p.local[k])
		if share > 0 {
			counts[int(math.Ceil(shareBins*math.Sqrt(min(1, share))))]++
		}
	}
	return counts
}

// costAt returns the cost of stopping at so many samples, and then solving for each value in doubt.
func (p *projection) costAt(samples int, counts []int, eps float64) float64 {
	boundFor := p.confidence(samples)
	cost := float64(samples)
	for bin, count := range slices.Backward(counts) {
		share := float64(bin*bin) / (shareBins * shareBins)
		if boundFor(share) <= eps {
			break
		}
		cost += costOfDoubt * float64(count)
	}
	return cost
}

// nextSize steps through the numbers of samples at which a projection may stop.
func nextSize(samples int) int {
	blocks := samples / analysis.BlockWidth
	return samples + max(1, blocks/sizesPerStep)*analysis.BlockWidth
}
