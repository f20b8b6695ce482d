package ordering

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
)

// A Shape is what a graph's factor is likely to be.
type Shape int

// The shapes.
const (
	// Thin graphs have little fill. Most of their vertices have few neighbours besides hubs, as in a tree, or balls grow no faster than in a plane.
	Thin Shape = iota
	// Solid graphs grow as space does.
	Solid
	// Expanding graphs grow faster, and their factors are nearly dense.
	Expanding
)

// ShapeOf guesses a graph's, from a few samples.
func ShapeOf[T graph.Real](arcs *graph.Rows[T]) Shape {
	hubDegree := hubDegree(arcs.Len(), len(arcs.Arcs))
	// The ground counts as a hub.
	isHub := func(v int32) bool { return int(v) == arcs.Len() || arcs.Degree(int(v)) > hubDegree }
	source := random.NewSource(0)
	sample := func() int32 { return int32(source.Uint64() % uint64(arcs.Len())) }
	leaves := 0
	for range leafSamples {
		neighbours := 0
		for _, a := range arcs.Row(int(sample())) {
			if !isHub(a.To) {
				neighbours++
			}
		}
		if neighbours <= 2 {
			leaves++
		}
	}
	if 2*leaves > leafSamples {
		return Thin
	}
	dimensions := 0.0
	for range ballSamples {
		dimensions += dimensionAround(arcs, sample(), isHub)
	}
	switch dimension := dimensions / ballSamples; {
	case dimension <= thinDimension:
		return Thin
	case dimension <= solidDimension:
		return Solid
	}
	return Expanding
}

// hubDegree is the most neighbours that a vertex can have and not be a hub.
func hubDegree(vertices, arcs int) int {
	meanDegree := 1 + arcs/max(1, vertices)
	return max(hubFactor*meanDegree, int(math.Sqrt(float64(vertices))))
}

// dimensionAround grows a ball, without hubs, and returns the power of its radius by which it grew in the outer half.
func dimensionAround[T graph.Real](arcs *graph.Rows[T], centre int32, isHub func(int32) bool) float64 {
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
			for _, a := range arcs.Row(int(ball[passed])) {
				if !isInside[a.To] && !isHub(a.To) {
					isInside[a.To] = true
					ball = append(ball, a.To)
				}
			}
		}
	}
	return 0 // The component is no larger than the ball.
}
