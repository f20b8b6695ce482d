package textio

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// eightDigits returns the digits of x < 1e8 as bytes from 0 to 9, the first lowest.
func eightDigits(x uint64) uint64 {
	halves := x/1e4 | x%1e4<<32
	hundreds := halves * 10486 >> 20 & 0x0000007f0000007f
	quarters := hundreds | (halves-100*hundreds)<<16
	tens := quarters * 103 >> 10 & 0x000f000f000f000f
	return tens | (quarters-10*tens)<<8
}

const zeroDigits = 0x3030303030303030

// AppendInt is strconv.AppendInt, but faster for the numbers that vertices have.
func AppendInt(dst []byte, x int64) []byte {
	if uint64(x) >= 1e8 {
		return strconv.AppendInt(dst, x, 10)
	}
	digits := eightDigits(uint64(x))
	zeros := bits.TrailingZeros64(digits|1<<56) >> 3
	dst = binary.LittleEndian.AppendUint64(dst, (digits|zeroDigits)>>(8*zeros&63))
	return dst[:len(dst)-zeros]
}

// AppendFloat appends the shortest digits that read back as x, with an exponent only below
// 1e-4 and from 1e16 on. Either zero is 0, and the others that are not numbers are inf, -inf and nan.
func AppendFloat(dst []byte, x float64) []byte {
	if whole := int32(x); float64(whole) == x && whole > -1e8 && whole < 1e8 {
		if whole < 0 {
			dst, whole = append(dst, '-'), -whole
		}
		return AppendInt(dst, int64(whole))
	}
	if math.IsNaN(x) {
		return append(dst, "nan"...)
	}
	dst = append(dst, '-')
	dst, x = dst[:len(dst)-1+int(math.Float64bits(x)>>63)], math.Abs(x)
	switch {
	case x > math.MaxFloat64:
		return append(dst, "inf"...)
	case x < 0x1p-1022:
		return strconv.AppendFloat(dst, x, 'e', -1, 64)
	}
	mantissa, place := shortest(x)
	return appendDecimal(dst, mantissa, place)
}

// shortest returns the decimal mantissa·10^place with the fewest digits that rounds to x,
// which is positive and normal, and of those the nearest. The mantissa has 16 or 17 digits,
// counting the zeros at its end. This is Giulietti's Schubfach.
func shortest(x float64) (mantissa uint64, place int) {
	word := math.Float64bits(x)
	significand, exponent := word&(1<<52-1)|1<<52, int(word>>52)-1075
	// The numbers that round to x lie between lower and upper, in quarters of its last place.
	lower, middle, upper := 4*significand-2, 4*significand, 4*significand+2
	place = exponent * 1262611 >> 22
	if significand == 1<<52 && word>>52 > 1 {
		lower, place = lower+1, (exponent*1262611-524031)>>22
	}
	scale, shift := powersOfTen()[-place-leastPower], uint(exponent+log2Pow10(-place)+1)&63
	const mostExact = 55
	if place > 0 || place < -mostExact {
		scale.low++
	}
	open := significand & 1
	lower, middle, upper = scale.times(lower<<shift)+open, scale.times(middle<<shift), scale.times(upper<<shift)-open
	mantissa = middle / 4
	tens := mantissa / 10 * 10
	// Of two neighbours, take the only one in the interval; failing that, the nearer. Branches would be guessed wrong.
	down, up := uint64(OneIf(lower <= 4*mantissa)), uint64(OneIf(4*(mantissa+1) <= upper))
	nearer := uint64(OneIf(middle+mantissa&1 > 4*mantissa+2))
	mantissa += up&^down | nearer&^(up^down)
	down, up = uint64(OneIf(lower <= 4*tens)), uint64(OneIf(4*(tens+10) <= upper))
	return mantissa + (tens+10*up-mantissa)*(down^up), place
}

// times returns the top word of p·x, made odd if that is inexact.
func (p power) times(x uint64) uint64 {
	carried, _ := bits.Mul64(p.low, x)
	high, low := bits.Mul64(p.high, x)
	low, carry := bits.Add64(low, carried, 0)
	return (high + carry) | uint64(OneIf(low > 1))
}

// appendDecimal appends mantissa·10^place, for a mantissa of 16 or 17 digits.
func appendDecimal(dst []byte, mantissa uint64, place int) []byte {
	short := uint64(OneIf(mantissa < 1e16))
	mantissa *= 1 + 9*short
	point := place + 17 - int(short) // The number of digits before the point.
	middle, last := eightDigits(mantissa/1e8%1e8), eightDigits(mantissa%1e8)
	count := 17 - bits.LeadingZeros64(last)>>3
	if last == 0 {
		count -= bits.LeadingZeros64(middle) >> 3
	}
	dst = slices.Grow(dst, 48)
	out := (*[48]byte)(dst[len(dst):][:48])
	put := func(at int) {
		out[at] = byte('0' + mantissa/1e16)
		binary.LittleEndian.PutUint64(out[at+1:], middle|zeroDigits)
		binary.LittleEndian.PutUint64(out[at+9:], last|zeroDigits)
	}
	switch {
	case point < -3 || point > 16:
		put(1)
		out[0], out[1] = out[1], '.'
		return appendExponent(dst[:len(dst)+count+OneIf(count > 1)], point-1)
	case point <= 0:
		copy(out[:], "0.000000")
		put(2 - point)
		return dst[:len(dst)+2-point+count]
	}
	put(0)
	if count <= point {
		return dst[:len(dst)+point]
	}
	*(*[16]byte)(out[point+1:]) = [16]byte(out[point:])
	out[point] = '.'
	return dst[:len(dst)+count+1]
}

func appendExponent(dst []byte, exponent int) []byte {
	dst = append(dst, 'e', "+-"[OneIf(exponent < 0)])
	if exponent = max(exponent, -exponent); exponent < 10 {
		dst = append(dst, '0')
	}
	return AppendInt(dst, int64(exponent))
}
