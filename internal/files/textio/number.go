package textio

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Number returns a field's value, which is finite unless the dialect says otherwise.
func (s *Splitter) Number(field []byte) (float64, error) {
	if len(field) > 0 && cap(field) >= padding && s.Decimal != DecimalComma {
		scanner := s.FloatScanner
		if x, end := scanner.Scan(field[:padding], 0); end == len(field) {
			s.FloatScanner = scanner
			return x, nil
		}
	}
	var room [40]byte
	plain, err := s.respell(room[:0], field)
	if err != nil {
		if x, _ := strconv.ParseFloat(string(field), 64); s.Infinite && math.IsInf(x, 1) {
			return x, nil
		}
		return 0, err
	}
	x, err := strconv.ParseFloat(string(plain), 64)
	mantissa, place := measure(plain)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return 0, errNotNumber(field)
	case err != nil || x == 0 && mantissa != 0:
		return 0, fmt.Errorf("%s is beyond the range of float64; scale the values", Quoted(field))
	}
	s.note(mantissa, place)
	return x, nil
}

func errNotNumber(field []byte) error {
	if len(field) == 0 {
		return errors.New("a value is empty; fill it in")
	}
	if x, err := strconv.ParseFloat(string(field), 64); err == nil && (math.IsNaN(x) || math.IsInf(x, 0)) {
		return fmt.Errorf("%s is not a finite number; correct or remove it", Quoted(field))
	}
	return fmt.Errorf("%s is not a number", Quoted(field))
}

// respell appends a number to dst as strconv spells it.
func (d Dialect) respell(dst, field []byte) ([]byte, error) {
	mark, group, err := d.marks(field)
	if err != nil {
		return nil, err
	}
	for rest := field; len(rest) > 0; rest = rest[1:] {
		switch c := rest[0]; {
		case c == mark:
			dst = append(dst, '.')
		case c == group && groupsThousands(dst, rest[1:]):
		case isDigit(c) || c == '-' || c == '+':
			dst = append(dst, c)
		case c|0x21 == 'e':
			dst = append(dst, 'e')
		case bytes.HasPrefix(rest, []byte("−")):
			dst, rest = append(dst, '-'), rest[len("−")-1:]
		case groupingSpace(dst, rest) > 0:
			rest = rest[groupingSpace(dst, rest)-1:]
		case c == group:
			return nil, fmt.Errorf("%s is not a number if the decimal mark is %q; --decimal point or --decimal comma says which it is", Quoted(field), mark)
		default:
			return nil, errNotNumber(field)
		}
	}
	return dst, nil
}

// groupingSpace returns the length of a no-break space or an apostrophe that starts rest and separates thousands, or 0.
func groupingSpace(before, rest []byte) int {
	for _, space := range []string{"\u00a0", "\u202f", "\xa0", "'"} {
		if after, found := bytes.CutPrefix(rest, []byte(space)); found && groupsThousands(before, after) {
			return len(space)
		}
	}
	return 0
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// groupsThousands reports whether a mark between before and after can separate thousands.
func groupsThousands(before, after []byte) bool {
	before = bytes.TrimLeft(before, "+-")
	return AllDigits(before) && before[0] != '0' && len(after) >= 3 && AllDigits(after[:3]) && (len(after) == 3 || !isDigit(after[3]))
}

// AllDigits reports whether text is one digit or more.
func AllDigits(text []byte) bool {
	return len(text) > 0 && !slices.ContainsFunc(text, func(c byte) bool { return !isDigit(c) })
}

// marks returns a number's decimal mark, and the mark between its thousands. Unless the user has decided,
// a number may hold the latter only if it cannot be a decimal mark, as in 1,234.5.
func (d Dialect) marks(field []byte) (mark, group byte, err error) {
	shown := decimalOf(field)
	decimal, mark, group := DecimalPoint, byte('.'), byte(',')
	if d.Decimal == DecimalComma && !(d.asked && shown == DecimalPoint) {
		decimal, mark, group = DecimalComma, ',', '.'
	}
	if !d.asked && shown != decimal && bytes.IndexByte(field, group) >= 0 && LooksNumeric(field) {
		return 0, 0, fmt.Errorf("the numbers at the top of the file do not show whether the %q in %s is a decimal mark or separates thousands; say which with --decimal comma or --decimal point", group, Quoted(field))
	}
	return mark, group, nil
}

// decimalOf returns the decimal mark that a number shows, if it shows one.
func decimalOf(field []byte) string {
	last := bytes.LastIndexAny(field, ".,")
	if last < 0 {
		return ""
	}
	own, other := DecimalPoint, DecimalComma
	if field[last] == ',' {
		own, other = other, own
	}
	switch first := bytes.IndexAny(field, ".,"); {
	case first < last && field[first] == field[last]:
		return other
	case first == last && len(field) == last+4 && len(bytes.TrimLeft(field[:last], "+-")) <= 3 && groupsThousands(field[:last], field[last+1:]):
		return ""
	}
	return own
}

// measure returns a plain number's digits, up to 19 of them, and the place of its last one.
func measure(plain []byte) (mantissa uint64, place int) {
	digits, exponent, _ := bytes.Cut(plain, []byte("e"))
	if len(exponent) > 0 {
		place, _ = strconv.Atoi(string(exponent)) // It saturates.
		place = max(-1<<30, min(1<<30, place))
	}
	if point := bytes.IndexByte(digits, '.'); point >= 0 {
		place -= len(digits) - 1 - point
	}
	for _, c := range digits {
		if isDigit(c) && mantissa < 1e18 {
			mantissa = 10*mantissa + uint64(c-'0')
		}
	}
	return mantissa, place
}

// LooksNumeric reports whether a field is meant for a number, be it a good one or not.
func LooksNumeric(field []byte) bool {
	if _, err := strconv.ParseFloat(string(field), 64); err == nil {
		return true
	}
	field = bytes.TrimPrefix(field, []byte("−"))
	first := bytes.TrimLeft(field, "+-.,")
	return len(first) > 0 && isDigit(first[0]) && field[len(field)-1] != ',' && len(bytes.Trim(field, "+-.,0123456789eEdD'\u00a0\u202f")) == 0
}

// AllNumeric reports whether each of the fields LooksNumeric.
func AllNumeric(fields [][]byte) bool {
	return !slices.ContainsFunc(fields, func(field []byte) bool { return !LooksNumeric(field) })
}

// IsFinite reports whether x is neither infinite nor NaN.
func IsFinite(x float64) bool { return x-x == 0 }
