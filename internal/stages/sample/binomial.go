package sample

import (
	"math"
	"math/rand/v2"
)

// binomial returns how many of n trials succeed, each with chance p, in O(log log n) time.
//
// Think of the trials as uniform numbers, which succeed if they are below p. The i-th least of them has a beta distribution.
// Drawing that one, for i near the mean, decides all the trials on one side of it. What is left is a binomial
// in which the rarer outcome has about the square root of the mean.
func binomial(r *rand.Rand, n int64, p float64) int64 {
	switch {
	case n == 0 || p <= 0:
		return 0
	case p > 0.5:
		return n - binomial(r, n, 1-p)
	case float64(n)*p < smallMean:
		return invertBinomial(r.Float64(), n, p)
	}
	i := int64(float64(n) * p)
	below := gamma(r, float64(i))
	x := below / (below + gamma(r, float64(n+1-i)))
	if x < p {
		return i + binomial(r, n-i, (p-x)/(1-x))
	}
	return binomial(r, i-1, p/x)
}

// invertBinomial returns the count at which the distribution function passes u.
func invertBinomial(u float64, n int64, p float64) (count int64) {
	odds := p / (1 - p)
	mass := math.Exp(float64(n) * math.Log1p(-p)) // The probability of exactly count successes.
	for ; u >= mass && mass > 0 && count < n; count++ {
		u -= mass
		mass *= odds * float64(n-count) / float64(count+1)
	}
	return count
}

// gamma draws from the gamma distribution of a shape above 1, by Marsaglia and Tsang's rejection.
func gamma(r *rand.Rand, shape float64) float64 {
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := r.NormFloat64()
		y := c * x
		excess := y * (3 + y*(3+y))
		if y > -1 && math.Log(r.Float64()) < x*x/2+d*(math.Log1p(excess)-excess) {
			return d * (1 + excess)
		}
	}
}
