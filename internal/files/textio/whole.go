package textio

import (
	"bytes"
	"math"
	"strconv"
)

// AppendWhole appends the plain digits of a label that is a whole number, such as 10,
// 10.0 or 1.0e+01. One with a plus sign or a leading zero is text.
func AppendWhole(dst, label []byte) (whole []byte, ok bool) {
	const mostExponent = 40
	unsigned, negative := bytes.CutPrefix(label, []byte("-"))
	if len(unsigned) == 0 || !isDigit(unsigned[0]) || len(unsigned) > 1 && unsigned[0] == '0' && isDigit(unsigned[1]) {
		return nil, false
	}
	mantissa, exponent := unsigned, 0
	if at := bytes.IndexAny(unsigned, "eE"); at >= 0 {
		var err error
		if exponent, err = strconv.Atoi(string(unsigned[at+1:])); err != nil || exponent > mostExponent || exponent < -mostExponent {
			return nil, false
		}
		mantissa = unsigned[:at]
	}
	integer, fraction, _ := bytes.Cut(mantissa, []byte("."))
	if !AllDigits(integer) || len(fraction) > 0 && !AllDigits(fraction) {
		return nil, false
	}
	var room [48]byte
	digits := append(append(room[:0], integer...), fraction...)
	point := max(0, len(integer)+exponent)
	for len(digits) < point {
		digits = append(digits, '0')
	}
	if len(bytes.TrimLeft(digits[point:], "0")) > 0 {
		return nil, false
	}
	if digits = bytes.TrimLeft(digits[:point], "0"); len(digits) == 0 {
		return append(dst, '0'), true
	} else if negative {
		dst = append(dst, '-')
	}
	return append(dst, digits...), true
}

// ParsePlain returns the value of up to 18 digits without a leading zero.
func ParsePlain(label []byte) (number int64, ok bool) {
	if len(label) == 0 || len(label) > 18 || label[0] == '0' && len(label) > 1 {
		return 0, false
	}
	for _, c := range label {
		if !isDigit(c) {
			return 0, false
		}
		number = 10*number + int64(c-'0')
	}
	return number, true
}

// ParseWhole returns the value of a label that is a whole number of 64 bits.
func ParseWhole(label []byte) (int64, bool) {
	if number, ok := ParsePlain(label); ok {
		return number, true
	}
	var room [24]byte
	whole, ok := AppendWhole(room[:0], label)
	if !ok {
		return 0, false
	}
	number, err := strconv.ParseInt(string(whole), 10, 64)
	return number, err == nil
}

// IsWhole reports whether AppendWhole takes the label.
func IsWhole(label string) bool {
	var room [24]byte
	_, ok := AppendWhole(room[:0], []byte(label))
	return ok
}

// WholeNumbers parses counts, which are not negative. One beyond 63 bits is cut down to that.
func WholeNumbers(fields [][]byte) (numbers []int, ok bool) {
	for _, field := range fields {
		number, fits := ParseWhole(field)
		if AllDigits(field) && !fits {
			if number, fits = ParseWhole(bytes.TrimLeft(field, "0")); !fits {
				number, fits = math.MaxInt64*int64(OneIf(len(bytes.TrimLeft(field, "0")) > 0)), true
			}
		}
		if !fits || number < 0 {
			return nil, false
		}
		numbers = append(numbers, int(number))
	}
	return numbers, true
}
