package kernel

// The routines here are for callers that cut their own work: they take any length, and use one thread.

// Dot returns the inner product of u and v.
func Dot(u, v []float64) float64 {
	whole := len(u) &^ (Lanes - 1)
	sum := available[0].double.narrow.dot(u[:whole], v[:whole])[0]
	for i := whole; i < len(u); i++ {
		sum += u[i] * v[i]
	}
	return sum
}

// AddScaled adds a·u to y.
func AddScaled(y []float64, a float64, u []float64) { addScaled(y, a, u) }

func addScaled[T Real](y []float64, a float64, u []T) {
	whole := len(y) &^ (Lanes - 1)
	fastest[T]().accumulate(y[:whole], u[:whole], Same(a))
	accumulateGo(y[whole:], u[whole:], Same(a))
}
