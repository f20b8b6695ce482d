package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

var (
	on    = host.New(2)
	white = color.NRGBA{255, 255, 255, 255}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func render(f *Figure, form string, pixels int) *bytes.Buffer {
	var out bytes.Buffer
	return must(&out, f.Write(&out, form, pixels))
}

// parseSVG returns a well-formed picture's texts, and how often each element occurs.
func parseSVG(f *Figure) (texts []string, elements map[string]int) {
	elements = map[string]int{}
	for decoder := xml.NewDecoder(render(f, "svg", 400)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts, elements
		}
		switch token := must(token, err).(type) {
		case xml.StartElement:
			elements[token.Name.Local]++
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func mesh(n int) *Drawing {
	g, points := must(gen.Find("grid2")).Make(on, n, gen.Options{})
	d := &Drawing{Graph: g}
	for _, p := range points {
		d.Places[0], d.Places[1] = append(d.Places[0], p[0]), append(d.Places[1], p[1])
	}
	return d
}

func apart(a color.Color, b color.NRGBA) float64 {
	c, _ := color.NRGBAModel.Convert(a).(color.NRGBA)
	return max(math.Abs(float64(c.R)-float64(b.R)), math.Abs(float64(c.G)-float64(b.G)), math.Abs(float64(c.B)-float64(b.B)))
}

func shareOf(picture image.Image, ink color.NRGBA) float64 {
	count, size := 0, picture.Bounds().Size()
	for i := range size.X * size.Y {
		if apart(picture.At(i%size.X, i/size.X), ink) < 40 {
			count++
		}
	}
	return float64(count) / float64(size.X*size.Y)
}

func TestLabelsReadBackFromSVG(t *testing.T) {
	labels := []string{`a<b>&"c"`, "Zürich, 東京", "tab\x01"}
	g := gen.Cycle(on, 3)
	texts, _ := parseSVG((&Drawing{Graph: g, Places: must(Layout(on, g, 1)), Name: func(v int) string { return labels[v] }}).Figure(on))
	for _, want := range []string{labels[0], labels[1], "tab\ufffd", "3 vertices, 3 edges"} {
		if !slices.Contains(texts, want) {
			t.Errorf("no %q among %q", want, texts)
		}
	}
}

func TestAVectorColoursItsSideOfALargeGraph(t *testing.T) {
	const pixels = 333
	d := mesh(40_000)
	for v := range d.Graph.N {
		d.Values = append(d.Values, math.Floor(d.Places[0][v]/100)+2*math.Floor(d.Places[1][v]/100))
	}
	picture := must(png.Decode(render(d.Figure(on), "png", pixels)))
	lowerLeft, upperRight := picture.At(pixels/4, pixels*3/4), picture.At(pixels*2/3, pixels/4)
	if picture.Bounds().Dx() != pixels || apart(lowerLeft, valueRamp.at(0)) > 4 || apart(upperRight, valueRamp.at(1)) > 4 {
		t.Errorf("%v, from %v to %v", picture.Bounds(), lowerLeft, upperRight)
	}
	if _, elements := parseSVG(d.Figure(on)); elements["image"] != 2 || elements["path"] > 5+mostTicks {
		t.Errorf("the SVG has %v", elements)
	}
}

func TestTreesAndSparsifiersShow(t *testing.T) {
	for _, n := range []int{400, 14_400} {
		d := mesh(n)
		plain := must(png.Decode(render(d.Figure(on), "png", 1000)))
		d.Tree, d.Sparsifier = tree.Cluster(on, d.Graph), d.Graph
		marked := must(png.Decode(render(d.Figure(on), "png", 1000)))
		for _, ink := range []color.NRGBA{navy, red} {
			if before, after := shareOf(plain, ink), shareOf(marked, ink); after < before+0.002 {
				t.Errorf("%d vertices: %v covers %v before and %v after", n, ink, before, after)
			}
		}
	}
}

func TestSplits(t *testing.T) {
	g := gen.Path(on, 5)
	shares := splits(tree.Root(on, g, tree.Heaviest(on, g)), g.N)
	if slices.Sort(shares); !slices.Equal(shares, []float64{0.2, 0.2, 0.4, 0.4}) {
		t.Error(shares)
	}
}

func TestLayoutKeepsNeighboursNearAndComponentsApart(t *testing.T) {
	for _, n := range []int{100, 2000} {
		g := gen.New(on, "grid2", 2*n, gen.Options{Pieces: 2, Decades: 9, Grounded: 0.1})
		p, half := must(Layout(on, g, 1)), g.Free()/2
		first, second := Places{p[0][:half], p[1][:half]}.bounds(), Places{p[0][half:], p[1][half:]}.bounds()
		if max(math.Abs(first.centre[0]-second.centre[0]), math.Abs(first.centre[1]-second.centre[1])) < first.longest() {
			t.Errorf("%v overlaps %v", first, second)
		}
		for e := range freeEdges(g) {
			if length := math.Hypot(p[0][e.u]-p[0][e.v], p[1][e.u]-p[1][e.v]); !(length > 0 && length < 3) {
				t.Fatalf("%d vertices: an edge is %v long, where a vertex has an area of 1", n, length)
			}
		}
	}
}

// Eigenvectors alone lay each branch of a tree along a line, with its leaves on top of one another.
func TestLayoutOpensUpANetworkOfBranches(t *testing.T) {
	g := gen.New(on, "tree", 5000, gen.Options{})
	p := must(Layout(on, g, 1))
	var lengths []float64
	for e := range freeEdges(g) {
		lengths = append(lengths, math.Hypot(p[0][e.u]-p[0][e.v], p[1][e.u]-p[1][e.v]))
	}
	slices.Sort(lengths)
	if short, long := lengths[len(lengths)/10], lengths[len(lengths)*9/10]; long > 3*short {
		t.Errorf("a tenth of the edges are shorter than %v, and a tenth longer than %v", short, long)
	}
}

func TestDegenerateDrawings(t *testing.T) {
	for _, g := range []*graph.Graph{graph.FromEdges(on, 0, false), gen.Path(on, 1), graph.FromEdges(on, 50_000, false), gen.Hub(on, 9), gen.New(on, "signed3", 8, gen.Options{Grounded: 1})} {
		n := g.Free()
		for _, places := range []Places{must(Layout(on, g, 1)), {make([]float64, n), make([]float64, n)}} {
			d := &Drawing{Graph: g, Places: places, Values: slices.Repeat([]float64{1e308}, n)}
			if text := render(d.Figure(on), "svg", 100).String(); strings.Contains(text, "NaN,") || strings.Contains(text, "Inf,") {
				t.Errorf("%d vertices: %.300s", n, text)
			}
		}
	}
}

func everyStep() *format.Chain {
	c := &format.Chain{Levels: []format.Level{{Graph: gen.Path(on, 3)}}}
	c.Append(&format.Cover{}, gen.Path(on, 6))
	c.Append(&format.Sparsification{}, gen.Path(on, 6))
	c.Append(&format.Elimination{Order: []int32{1, 0, 2, 3, 4, 5}, Pivot: []float64{1}}, gen.Path(on, 5))
	c.Append(&format.Contraction{Group: []int32{0, 0, 1, 1, 2}}, gen.Path(on, 2))
	c.Append(&format.Renumbering{Order: []int32{1, 0}}, gen.Path(on, 2))
	return c
}

func TestCarry(t *testing.T) {
	if got := carry(everyStep(), 5, []float64{1, 2, 3}, false, 10); !slices.Equal(got, []float64{11.5, 2}) {
		t.Error(got)
	}
	if got := Carry(everyStep(), 5, []float64{1, 2, 4}, true); !slices.Equal(got, []float64{2, 4}) {
		t.Errorf("classes become %v", got)
	}
}

func TestChartsNameWhatTheyShow(t *testing.T) {
	levels, _ := parseSVG(Levels(everyStep()))
	curves, _ := parseSVG(Convergence([]History{{"slow", []float64{0.5, 1e-3}}, {"direct", []float64{0}}, {"none", nil}}))
	for _, want := range []string{"A chain of 6 levels, with 18 edges in all", "1 cover", "2 sparsify", "3 eliminate", "4 coarsen", "5 renumber", "slow", "direct", "1e-16"} {
		if !slices.Contains(levels, want) && !slices.Contains(curves, want) {
			t.Errorf("no %q", want)
		}
	}
}

func BenchmarkTreePicture(b *testing.B) {
	d := mesh(1e6)
	d.Tree = tree.Cluster(on, d.Graph)
	for b.Loop() {
		render(d.Figure(on), "png", 1200)
	}
}
