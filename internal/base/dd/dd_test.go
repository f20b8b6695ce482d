package dd

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func exactly(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func TestSumsAreWithinTheirSlack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func() float64 { return random.NormFloat64() * math.Pow(10, float64(random.IntN(40)-20)) }
	for range 300 {
		var sum Sum
		exact := new(big.Rat)
		for range 30 {
			a, b := number(), number()
			switch random.IntN(5) {
			case 0:
				sum = sum.Plus(a)
				exact.Add(exact, exactly(a))
			case 1:
				sum = sum.PlusProduct(a, b)
				exact.Add(exact, new(big.Rat).Mul(exactly(a), exactly(b)))
			case 2:
				sum = sum.Add(Sum{Hi: a}.Plus(b).Negated())
				exact.Sub(exact, exactly(a)).Sub(exact, exactly(b))
			case 3:
				sum = sum.Over(-3).Normalized()
				exact.Quo(exact, exactly(-3))
			case 4: // Cancel the leading digits.
				exact.Sub(exact, exactly(sum.Hi))
				sum = sum.Plus(-sum.Hi)
			}
		}
		lost, _ := exact.Sub(exact, exactly(sum.Hi)).Sub(exact, exactly(sum.Lo)).Float64()
		if math.Abs(lost) > Roundoff*sum.Slack*(1+1e-9) {
			t.Fatalf("%+v has lost %g", sum, lost)
		}
	}
}
