package textio

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

func checkPrinted(t *testing.T, x float64) {
	form := byte('f')
	if size := math.Abs(x); size != 0 && size < 1e-4 || size >= 1e16 {
		form = 'e'
	}
	if x == 0 {
		x = 0 // Without its sign.
	}
	if got, want := string(AppendFloat([]byte("x"), x)), "x"+strconv.FormatFloat(x, form, -1, 64); got != want {
		t.Fatalf("printed %s, not %s", got, want)
	}
}

// checkScanned reports whether the scanner took the number.
func checkScanned(t *testing.T, text string) bool {
	scanner := newFloatScanner()
	got, end := scanner.Scan(append([]byte(text), make([]byte, padding)...), 0)
	if end < 0 {
		return false
	}
	if want, err := strconv.ParseFloat(text, 64); err != nil || end != len(text) || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%s scans as %v up to %d, not as %v", text, got, end, want)
	}
	return true
}

func TestPrintsShortestDigits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		if x := math.Float64frombits(random.Uint64()); IsFinite(x) {
			checkPrinted(t, x)
		}
		checkPrinted(t, random.NormFloat64()*math.Pow10(random.IntN(26)-7))
		checkPrinted(t, float64(random.Int64()>>random.IntN(63))/math.Pow10(random.IntN(8)))
		checkPrinted(t, math.Ldexp(float64(random.IntN(1<<12)), random.IntN(200)-100))
	}
	for exponent := -1074; exponent <= 1023; exponent++ {
		for _, x := range []float64{math.Ldexp(1, exponent), math.Pow10(max(-323, min(308, exponent)))} {
			checkPrinted(t, x)
			checkPrinted(t, -math.Nextafter(x, 0))
			checkPrinted(t, math.Nextafter(x, math.MaxFloat64))
		}
	}
	if got := string(AppendRow(nil, []float64{math.Inf(1), math.Inf(-1), math.NaN(), math.Copysign(0, -1)})); got != "inf -inf nan 0" {
		t.Error(got)
	}
}

func TestScansExactly(t *testing.T) {
	const trials = 100_000
	random, taken := rand.New(rand.NewPCG(3, 4)), 0
	for range trials {
		x := math.Float64frombits(random.Uint64N(0x7fe<<52) + 1<<52)
		taken += OneIf(checkScanned(t, strconv.FormatFloat(-x, 'e', random.IntN(20)-1, 64)))
		checkScanned(t, strconv.FormatFloat(random.Float64()*math.Pow10(random.IntN(30)-10), 'f', random.IntN(26)-1, 64))
		checkScanned(t, strconv.FormatUint(random.Uint64()>>random.IntN(64), 10))
	}
	if taken < trials*99/100 {
		t.Errorf("the scanner took only %d of %d ordinary numbers", taken, trials)
	}
}

func TestScansNumbersNearATie(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 20_000 {
		tie := new(big.Float).SetMantExp(new(big.Float).SetUint64(random.Uint64N(1<<53)|1<<53|1), random.IntN(200)-100)
		checkScanned(t, tie.Text('e', 18))
		checkScanned(t, tie.Text('e', 17))
	}
}

func TestSpellingsOfNumbers(t *testing.T) {
	for _, test := range []struct {
		flag, text string
		want       float64
	}{
		{"", "1.0D+03", 1000}, {"", "+.5", 0.5}, {"", "5.", 5}, {"", "−2", -2}, {"", "0,5", 0.5}, {"", "1,5e-3", 0.0015},
		{"", "1,234.5", 1234.5}, {"", "1.234,5", 1234.5}, {"", "1,234,567", 1234567}, {"", "1.234", 1.234}, {"", "4e-320", 4e-320},
		{DecimalComma, "1,234", 1.234}, {DecimalComma, "1.234", 1234}, {DecimalComma, "0.25", 0.25}, {DecimalPoint, "1,234", 1234},
		{"", "0.1000000000000000055511151231257827", 0.1},
	} {
		dialect := Dialect{Separator: Blanks}.WithDecimal(test.flag, []Row{{Text: []byte(test.text)}}, FieldsFrom(0))
		if got, err := dialect.NewSplitter().Number([]byte(test.text)); got != test.want || err != nil {
			t.Errorf("%s with --decimal %q is %v, %v; want %v", test.text, test.flag, got, err, test.want)
		}
	}
	for _, text := range []string{"", "-", ".", "1e", "1,234", "0x10", "1_000", "nan", "-Infinity", "1e999", "1e-999", "1.2.3", "1,2,3", "--1", "1 2", "5%"} {
		if got, err := (Dialect{}).NewSplitter().Number(append(make([]byte, 0, padding), text...)); err == nil {
			t.Errorf("%q is taken for %v", text, got)
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-1.5D+03", "9007199254740993", "2.2250738585072014e-308", "1,234.5"} {
		f.Add(seed)
	}
	f.Fuzz(checkNumber)
}

// checkNumber holds the scanner and the printer to strconv.
func checkNumber(t *testing.T, text string) {
	got, err := Dialect{Separator: Blanks}.NewSplitter().Number(append(make([]byte, 0, len(text)+padding), text...))
	if err != nil {
		return
	}
	if want, err := strconv.ParseFloat(text, 64); !IsFinite(got) || err == nil && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q reads as %v, not %v", text, got, want)
	}
	checkPrinted(t, got)
}
