//go:build !noasm

package tile

func assembly() []routines {
	return []routines{{"neon", multiplyNEON, forwardNEON, backwardNEON, scaleNEON, addNEON}}
}

func multiplyNEON(c, a, b []Vector, stride int, adds bool)
func forwardNEON(x []Vector, rows []int32, width int, shares []float64)
func backwardNEON(x []Vector, rows []int32, width int, shares []float64)
func scaleNEON(y, x []Vector, factors []float64)
func addNEON(y, x []Vector)
