package textio

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"sync"

	"github.com/sddkit/sddkit/internal/base/sparse"
)

// The scanners read the plainest spellings of numbers, eight digits at a time, and
// decline anything else. They may look up to padding bytes beyond where they start.

const (
	leastPower = -342
	mostPower  = 324
)

// A power is the leading 128 bits of a power of ten, rounded down.
type power struct{ high, low uint64 }

type powerTable [mostPower - leastPower + 1]power

var powersOfTen = sync.OnceValue(func() *powerTable {
	table, ten := new(powerTable), big.NewInt(10)
	var leading big.Int
	store := func(exponent int, x *big.Int) {
		var word [16]byte
		leading.Rsh(x, uint(x.BitLen()-128)).FillBytes(word[:])
		table[exponent-leastPower] = power{binary.BigEndian.Uint64(word[:]), binary.BigEndian.Uint64(word[8:])}
	}
	x := new(big.Int).Lsh(big.NewInt(1), 128)
	for exponent := 0; exponent <= mostPower; exponent++ {
		store(exponent, x)
		x.Mul(x, ten)
	}
	x.Lsh(big.NewInt(1), 128-4*leastPower)
	for exponent := -1; exponent >= leastPower; exponent-- {
		store(exponent, x.Quo(x, ten))
	}
	return table
})

// log2Pow10 returns the floor of log₂ 10^exponent.
func log2Pow10(exponent int) int { return exponent * 217706 >> 16 }

var smallPowers = [16]uint64{1, 10, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// leadingDigits returns the next eight bytes less '0', and how many of them in a row are digits.
func leadingDigits(text []byte, at int) (word uint64, count int) {
	word = binary.LittleEndian.Uint64(text[at:]) ^ 0x3030303030303030
	return word, bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) >> 3
}

// digitsValue returns the number that the first count digits of such a word spell.
func digitsValue(word uint64, count int) uint64 {
	word <<= uint(64 - 8*count)
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// scanDigits appends up to 23 digits to mantissa. It returns -1 in place of the offset
// after them if there are more, or if the result would pass 19 digits.
func scanDigits(text []byte, at int, mantissa uint64) (uint64, int) {
	window := (*[24]byte)(text[at:])
	word, count := leadingDigits(window[:], 0)
	high, low := bits.Mul64(mantissa, smallPowers[count&15])
	if high != 0 || low >= 1e19 {
		return 0, -1
	}
	if mantissa = low + digitsValue(word, count); count < 8 {
		return mantissa, at + count
	}
	// Shortest digits end on either side of the sixteenth, so no branch asks which.
	second, secondCount := leadingDigits(window[:], 8)
	third, thirdCount := leadingDigits(window[:], 16)
	thirdCount &= -(secondCount >> 3)
	high, low = bits.Mul64(mantissa, smallPowers[(secondCount+thirdCount)&15])
	if high != 0 || low >= 1e19 || thirdCount == 8 {
		return 0, -1
	}
	return low + digitsValue(second, secondCount)*smallPowers[thirdCount&15] + digitsValue(third, thirdCount), at + 8 + secondCount + thirdCount
}

// Precision describes how finely a file's numbers are printed.
type Precision struct {
	// mantissa is the largest one, with the point taken out.
	mantissa uint64
	// finest and coarsest are the extreme exponents of the last digits' places. They
	// cross while nothing is known.
	finest, coarsest int
}

// NewPrecision returns the Precision of no numbers.
func NewPrecision() Precision { return Precision{finest: math.MaxInt, coarsest: math.MinInt} }

func (p *Precision) note(mantissa uint64, place int) {
	p.Add(Precision{mantissa, place, place})
}

// Add makes p cover the numbers of q too.
func (p *Precision) Add(q Precision) {
	p.mantissa, p.finest, p.coarsest = max(p.mantissa, q.mantissa), min(p.finest, q.finest), max(p.coarsest, q.coarsest)
}

// A FloatScanner reads numbers exactly, and keeps track of their precision.
type FloatScanner struct {
	powers *powerTable
	Precision
}

func newFloatScanner() FloatScanner { return FloatScanner{powersOfTen(), NewPrecision()} }

// Scan returns the number at an offset and the offset after it, which is -1 if it declines.
func (f *FloatScanner) Scan(text []byte, at int) (float64, int) {
	sign := uint64(OneIf(text[at] == '-'))
	at += int(sign)
	mantissa, end := uint64(text[at]-'0'), at+1
	if mantissa > 9 || text[end]-'0' <= 9 {
		if mantissa, end = scanDigits(text, at, 0); end < 0 {
			return 0, -1
		}
	}
	digits, place := end-at, 0
	if text[end] == '.' {
		at = end + 1
		if mantissa, end = scanDigits(text, at, mantissa); end < 0 {
			return 0, -1
		}
		digits, place = digits+end-at, at-end
	}
	if text[end]|0x21 == 'e' { // E, e, D or d.
		exponent, after := scanExponent(text, end+1)
		place, end = place+exponent, after
	}
	magnitude, exact := f.nearest(mantissa, place)
	if digits == 0 || end < 0 || !exact {
		return 0, -1
	}
	f.note(mantissa, place)
	return math.Float64frombits(sign<<63 | magnitude), end
}

func scanExponent(text []byte, at int) (exponent, end int) {
	sign := 1
	if c := text[at]; c == '-' || c == '+' {
		sign, at = ','-int(c), at+1
	}
	word, count := leadingDigits(text, at)
	if count == 0 || count > 4 {
		return 0, -1
	}
	return sign * int(digitsValue(word, count)), at + count
}

// nearest returns the bits of the float64 nearest to mantissa·10^place, after Eisel and
// Lemire. The leading word of the product is too small by less than 2, so the rounding is
// known unless that word is at or just below a tie. It declines those, and subnormals.
func (f *FloatScanner) nearest(mantissa uint64, place int) (magnitude uint64, ok bool) {
	if mantissa == 0 {
		return 0, true
	}
	if uint(place-leastPower) >= uint(len(f.powers)) {
		return 0, false
	}
	zeros := bits.LeadingZeros64(mantissa)
	product, _ := bits.Mul64(mantissa<<(zeros&63), f.powers[place-leastPower].high)
	top := int(product >> 63)
	dropped := uint(10+top) & 63
	half := uint64(1) << (dropped - 1)
	exponent := log2Pow10(place) + 63 - zeros + top + 1023
	// The leading bit adds one to the exponent, and a carry from rounding another.
	magnitude = uint64(exponent-1)<<52 + (product>>(dropped-1)+1)>>1
	return magnitude, (product+1)&(2*half-1)-half > 1 && uint(exponent-1) < 2045
}

// ScanLineEnd returns the offset after the blanks and the line break at an offset, or -1.
func ScanLineEnd(text []byte, at int) int {
	for text[at] == ' ' || text[at] == '\t' {
		at++
	}
	if length := LineBreak(text[at:]); length > 0 {
		return at + length
	}
	return -1
}

// ScanSeparator returns the offset after the separator at an offset, or -1.
func ScanSeparator(text []byte, at int, separator byte) int {
	start := at
	if separator == Blanks {
		for text[at] == ' ' || text[at] == '\t' {
			at++
		}
	} else if text[at] == separator {
		for at++; text[at] == ' '; {
			at++
		}
	}
	if at == start {
		return -1
	}
	return at
}

// OneIf compiles without a branch.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// ScanIndex returns a whole number without a leading zero, or else math.MaxUint64, and the offset after it.
func ScanIndex(text []byte, at int) (uint64, int) {
	word, count := leadingDigits(text, at)
	if uint(count-1) < 7 && (byte(word) != 0 || count == 1) {
		return digitsValue(word, count), at + count
	}
	if value, end := scanDigits(text, at, 0); end > at && byte(word) != 0 {
		return value, end
	}
	return math.MaxUint64, at
}

// Rounding says how many digits were printed. Whole numbers are exact, and a fixed number of
// decimals keeps fewer digits of the smaller values.
func (p Precision) Rounding() sparse.Rounding {
	if p.finest > p.coarsest || p.finest == 0 && p.coarsest == 0 {
		return sparse.Rounding{}
	}
	r := sparse.Rounding{Digits: len(strconv.FormatUint(p.mantissa, 10))}
	if p.finest == p.coarsest && p.finest < 0 {
		r.Place = math.Pow10(p.finest)
	}
	return r
}
