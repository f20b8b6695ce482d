package ordering

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/random"
)

// LooksThin guesses, from a few samples, whether a pattern has a factor with little fill. It does if most vertices
// have few neighbours besides hubs, as in a tree, or if balls grow no faster than in a plane.
func LooksThin(p *Pattern) bool {
	hubDegree := p.hubDegree()
	source := random.NewSource(0)
	sample := func() int32 { return int32(source.Uint64() % uint64(p.Len())) }
	leaves := 0
	for range leafSamples {
		neighbours := 0
		for _, u := range p.Row(sample()) {
			if p.degree(u) <= hubDegree {
				neighbours++
			}
		}
		if neighbours <= 2 {
			leaves++
		}
	}
	if 2*leaves > leafSamples {
		return true
	}
	dimensions := 0.0
	for range ballSamples {
		dimensions += p.dimensionAround(sample(), hubDegree)
	}
	return dimensions <= thinDimension*ballSamples
}

// hubDegree is the most neighbours that a vertex can have and not be a hub.
func (p *Pattern) hubDegree() int {
	meanDegree := 1 + len(p.To)/max(1, p.Len())
	return max(hubFactor*meanDegree, int(math.Sqrt(float64(p.Len()))))
}

// dimensionAround grows a ball, without hubs, and returns the power of its radius by which it grew in the outer half.
func (p *Pattern) dimensionAround(centre int32, hubDegree int) float64 {
	isInside := map[int32]bool{centre: true}
	ball := []int32{centre}
	var sizes []int
	for passed := 0; passed < len(ball); {
		sizes = append(sizes, len(ball))
		if len(ball) >= ballSize {
			outer := len(sizes) - 1
			inner := outer / 2
			return math.Log(float64(sizes[outer])/float64(sizes[inner])) / math.Log((float64(outer)+0.5)/(float64(inner)+0.5))
		}
		for end := len(ball); passed < end; passed++ {
			for _, u := range p.Row(ball[passed]) {
				if !isInside[u] && p.degree(u) <= hubDegree {
					isInside[u] = true
					ball = append(ball, u)
				}
			}
		}
	}
	return 0 // The component is no larger than the ball.
}
