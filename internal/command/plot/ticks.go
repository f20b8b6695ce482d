package plot

import (
	"fmt"
	"math"
	"strconv"
)

// A tick is a round value on a colour bar.
type tick struct {
	value float64
	label string
}

const mostTicks = 8

// Below tiniest, float64 soon has too few digits for round numbers.
const tiniest = 1e-300

// decimal returns the tick at digits times a power of ten. Parsing rounds once, so the label has no stray digits.
func decimal(digits int64, exponent int) tick {
	value, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digits, exponent), 64) // An overflow gives an infinity.
	return tick{value, numberLabel(value)}
}

func numberLabel(value float64) string {
	if size := math.Abs(value); size == 0 || size >= 1e-4 && size < 1e6 {
		return strconv.FormatFloat(value+0, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'e', -1, 64)
}

// linearTicks marks the multiples of the least step, of 1, 2 or 5 times a power of ten, that gives few enough.
func linearTicks(lo, hi float64) (ticks []tick) {
	// A range below this share of its values has no room for ticks.
	const narrowest = 1e-13
	least := hi/(mostTicks-1) - lo/(mostTicks-1)
	if least < max(tiniest, narrowest*math.Abs(hi)) {
		return []tick{{hi, strconv.FormatFloat(hi, 'g', 12, 64)}}
	}
	exponent := int(math.Floor(math.Log10(least)))
	var digit int64
	for _, digit = range []int64{1, 2, 5, 10} {
		if decimal(digit, exponent).value >= least {
			break
		}
	}
	for multiple := int64(math.Floor(lo / decimal(digit, exponent).value)); ; multiple++ {
		switch next := decimal(multiple*digit, exponent); {
		case next.value > hi:
			return ticks
		case next.value >= lo:
			ticks = append(ticks, next)
		}
	}
}

// logarithmicTicks marks the powers of ten, and over few of them also their doubles and fivefolds.
func logarithmicTicks(lo, hi float64) (ticks []tick) {
	digits := []int64{1}
	if hi/lo < 1000 {
		digits = []int64{1, 2, 5}
	}
	first := int(math.Floor(math.Log10(lo)))
	stride := 1 + (int(math.Log10(hi))-first)/(mostTicks+1)
	for exponent := first - first%stride - stride; decimal(1, exponent).value <= hi; exponent += stride {
		for _, digit := range digits {
			if next := decimal(digit, exponent); lo <= next.value && next.value <= hi {
				ticks = append(ticks, next)
			}
		}
	}
	return ticks
}
