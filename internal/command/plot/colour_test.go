package plot

import (
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/gen"
)

func TestTicksAreRound(t *testing.T) {
	for want, ticks := range map[string][]tick{
		"-0.02 -0.01 0 0.01 0.02":                   linearTicks(-0.0242, 0.0281),
		"0 0.1 0.2 0.3 0.4 0.5 0.6":                 linearTicks(0, 0.69),
		"1000.001 1000.002 1000.003 1000.004":       linearTicks(1000.0003, 1000.0045),
		"0 5e-09 1e-08 1.5e-08 2e-08":               linearTicks(-1e-9, 2.2e-8),
		"-1e+308 -5e+307 0 5e+307 1e+308":           linearTicks(-1.4e308, 1.4e308),
		"7":                                         linearTicks(7, 7),
		"1":                                         linearTicks(1, math.Nextafter(1, 2)),
		"1e-06 0.0001 0.01 1 100 10000 1e+06":       logarithmicTicks(3e-7, 2e6),
		"0.05 0.1 0.2 0.5 1":                        logarithmicTicks(0.03, 1.7),
		"0.001 0.01 0.1 1 10 100":                   logarithmicTicks(3e-4, 250),
		"1e+303 1e+304 1e+305 1e+306 1e+307 1e+308": logarithmicTicks(2e302, math.MaxFloat64),
	} {
		var labels []string
		for _, tick := range ticks {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAScaleTakesAnyFiniteValues(t *testing.T) {
	const tiniest = math.SmallestNonzeroFloat64
	for _, values := range [][]float64{{0}, {0, tiniest}, {tiniest, tiniest, 99 * tiniest}, {1e-300, 1e-300, math.MaxFloat64}, {-math.MaxFloat64, math.MaxFloat64}} {
		scale := fittedScale(valueRamp, values)
		for _, value := range values {
			if share := scale.share(value); !(share >= 0 && share <= 1) || len(scale.ticks()) == 0 {
				t.Errorf("%v: %v is at %v, among the ticks %v", values, value, share, scale.ticks())
			}
		}
	}
}

func TestWhichValuesAreClasses(t *testing.T) {
	cycle := func(n, period int, step float64) (values []float64) {
		for i := range n {
			values = append(values, step*float64(i%period))
		}
		return values
	}
	for _, values := range [][]float64{{0, 1, 1}, {-1, 1}, cycle(500, 40, 1)} {
		if !AreClasses(values) {
			t.Errorf("%v are classes", values)
		}
	}
	for _, values := range [][]float64{nil, {0, 0.5}, {0, 1e30}, cycle(40, 40, 1), cycle(500, 40, 3), cycle(5000, 200, 1)} {
		if AreClasses(values) {
			t.Errorf("%.40v are no classes", values)
		}
	}
}

func TestClassesHaveDistinctColours(t *testing.T) {
	for a := range 100 {
		least := 45.0
		if a >= len(classInks) {
			least = 8
		}
		for b := range a {
			if apart(classInk(a), classInk(b)) < least {
				t.Errorf("classes %d and %d are %v and %v", a, b, classInk(a), classInk(b))
			}
		}
	}
}

func TestALegendNamesTheClassesAndTheCut(t *testing.T) {
	d := mesh(400)
	d.Classes = true
	for _, x := range d.Places[0] {
		d.Values = append(d.Values, []float64{0, 0, 1, Unlisted}[int(x)/5])
	}
	texts, _ := parseSVG(d.Figure(on))
	for _, want := range []string{"0 (n = 200)", "1 (n = 100)", "not listed (n = 100)", "cut (20 edges)"} {
		if !slices.Contains(texts, want) {
			t.Errorf("no %q among %q", want, texts)
		}
	}
	picture := must(png.Decode(render(d.Figure(on), "png", 1000)))
	if first, second := shareOf(picture, classInk(0)), shareOf(picture, classInk(1)); second < 0.02 || math.Abs(first/second-2) > 0.3 {
		t.Errorf("the classes cover %v and %v of the picture", first, second)
	}
}

func TestAShrunkenMapBlendsNoClasses(t *testing.T) {
	const side = 300
	p := &format.Problem{Grid: &format.Grid{Rows: side, Columns: side, CellWidth: 1, CellHeight: 1}}
	var values []float64
	for cell := range side * side {
		p.Numbers = append(p.Numbers, int64(cell+1))
		values = append(values, float64(cell%7%3))
	}
	picture := must(png.Decode(render(Map(p, values, true), "png", 200)))
	for x := 20; x < 140; x++ {
		if _, _, blue, _ := picture.At(x, 80).RGBA(); blue > 0xf000 {
			t.Fatalf("column %d has no class's colour", x)
		}
	}
}

func TestOnlyAMeshIsDrawnWithWideLines(t *testing.T) {
	const n = 5000
	g := gen.Cycle(on, n)
	d := &Drawing{Graph: g}
	for v := range n {
		y, x := math.Sincos(2 * math.Pi * float64(v) / n)
		d.Places[0] = append(d.Places[0], x)
		d.Places[1] = append(d.Places[1], y)
	}
	d.Values = d.Places[0]
	if ink := 1 - shareOf(must(png.Decode(render(d.Figure(on), "png", 720))), white); ink > 0.04 {
		t.Errorf("a ring, its title and its colour bar cover %v of the picture", ink)
	}
}

func TestCurrentsColourEdgesBySize(t *testing.T) {
	g := gen.Path(on, 3)
	d := &Drawing{Graph: g, Places: Places{{0, 1, 2}, {0, 0, 0}}, Currents: []float64{-4, 1}}
	const pixels = 1440
	picture := must(png.Decode(render(d.Figure(on), "png", pixels)))
	middle := picture.Bounds().Dy()/2 + titleHeight
	left, right := picture.At(pixels/6, middle), picture.At(pixels*5/9, middle)
	if apart(left, currentRamp.at(1)) > 4 || apart(right, currentRamp.at(0.25)) > 4 {
		t.Errorf("the edges are %v and %v", left, right)
	}
}
