package plot

import (
	"image/color"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/tree"
)

// A Drawing is a graph in the plane, without its ground. All but Graph and Places may be nil.
type Drawing struct {
	Graph  *graph.Graph
	Places Places
	// Tree is drawn like rivers: an edge is the wider, the more evenly it splits the tree.
	Tree       *format.Tree
	Sparsifier *graph.Graph
	// Values colours the free vertices.
	Values []float64
	// Name labels the vertices of a small graph.
	Name func(v int) string
}

// Above these sizes there are no labels, then no dots, and then the lines become pixels.
const mostLabelled, mostDotted, mostOutlined = 120, 2500, 40_000

// Figure returns the drawing's picture, with a title that says what it shows.
func (d *Drawing) Figure(on *host.Host) *Figure {
	const barWidth, padding, labelPadding = 80, 6, 40
	s := &scene{Drawing: d, box: d.Places.bounds(), scale: newColourScale(d.Values)}
	width, inset := float64(pageWidth-2*margin), float64(padding)
	if d.Values != nil {
		width -= barWidth
	}
	if d.Graph.Free() <= mostLabelled {
		inset = labelPadding
	}
	s.span = width - 2*inset
	height := max(width/4, 2*inset+s.span*(s.box.half[1]/s.box.longest()*2))
	return &Figure{Title: d.title(), height: vg.Length(height), draw: func(c draw.Canvas, density float64) {
		if d.Values != nil {
			s.scale.drawBar(draw.Crop(c, vg.Length(width)+margin, 0, padding, -padding))
			c = draw.Crop(c, 0, -barWidth, 0, 0)
		}
		s.draw(on, c, density)
	}}
}

func (d *Drawing) title() string {
	title := counted(d.Graph.Free(), "vertex", "vertices") + ", " + counted(d.Graph.Edges(), "edge", "edges")
	switch {
	case d.Sparsifier != nil && d.Tree != nil:
		return title + "; the sparsifier keeps the tree and " + grouped(d.keptEdges()) + " more, in red"
	case d.Sparsifier != nil:
		return title + "; the sparsifier keeps " + grouped(d.keptEdges()) + ", in red"
	case d.Tree != nil:
		return title + ", and a spanning tree"
	}
	return title
}

// keptEdges returns how many more edges the sparsifier has than the tree.
func (d *Drawing) keptEdges() int {
	count := d.Sparsifier.Edges()
	if d.Tree != nil {
		count -= tree.Size(d.Tree)
	}
	return max(0, count)
}

// A scene is a drawing on its page.
type scene struct {
	*Drawing
	box   box
	scale *colourScale
	// span is the length on the page of the box's longer side.
	span   float64
	points []vg.Point
	// pen is the usual width of a line.
	pen float64
}

// A stroke is a line between two vertices, or a dot if they are one.
type stroke struct {
	u, v  int32
	width float64
	ink   color.NRGBA
}

func (s *scene) draw(on *host.Host, c draw.Canvas, density float64) {
	s.points = make([]vg.Point, s.Graph.Free())
	centre, longest := c.Center(), s.box.longest()
	for v := range s.points {
		x, y := (s.Places[0][v]-s.box.centre[0])/longest, (s.Places[1][v]-s.box.centre[1])/longest
		s.points[v] = centre.Add(vg.Point{X: vg.Length(x * s.span), Y: vg.Length(y * s.span)})
	}
	length := s.choosePen(c)
	if s.Graph.Free()+s.Graph.Edges() > mostOutlined {
		c.DrawImage(c.Rectangle, rasterize(on, s.layers(on), s.points, c.Rectangle, density, length))
		return
	}
	for _, layer := range s.layers(on) {
		for line := range layer {
			s.outline(c, line)
		}
	}
	if len(s.points) <= mostDotted {
		s.drawVertices(c)
	}
}

// choosePen makes the lines cover a fair share of the page, and returns their total length.
func (s *scene) choosePen(c draw.Canvas) (length float64) {
	for e := range freeEdges(s.Graph) {
		length += distance(s.points[e.u], s.points[e.v])
	}
	share, widest := 0.3, 1.6
	if s.Values != nil && !s.highlights() && len(s.points) > mostDotted {
		// Colours read best when the lines of a mesh merge.
		share, widest = 3, 1.5*s.span/math.Sqrt(float64(len(s.points)))
	}
	s.pen = min(widest, share*float64(c.Size().X*c.Size().Y)/length)
	return length
}

func distance(a, b vg.Point) float64 { return math.Sqrt(float64(a.Sub(b).Dot(a.Sub(b)))) }

func (s *scene) highlights() bool { return s.Tree != nil || s.Sparsifier != nil }

func (s *scene) outline(c draw.Canvas, line stroke) {
	from, to := s.points[line.u], s.points[line.v]
	if line.u == line.v {
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: line.ink, Radius: vg.Length(line.width / 2), Shape: draw.CircleGlyph{}}, from)
	} else {
		c.StrokeLine2(draw.LineStyle{Color: line.ink, Width: vg.Length(line.width)}, from.X, from.Y, to.X, to.Y)
	}
}

func (s *scene) drawVertices(c draw.Canvas) {
	diameter := min(7, 0.2*s.span/math.Sqrt(float64(len(s.points))))
	if s.Values != nil {
		diameter *= 2.2
	}
	for v := range int32(len(s.points)) {
		s.outline(c, stroke{v, v, diameter, s.inkOr(navy, v, v)})
	}
	if s.Name == nil || len(s.points) > mostLabelled {
		return
	}
	for v, point := range s.points {
		c.FillText(lettering(10, draw.XCenter, draw.YBottom), point.Add(vg.Point{Y: vg.Length(diameter/2 + 1)}), printable(s.Name(v)))
	}
}

// inkOr returns the colour of the values at two vertices, if there are values.
func (s *scene) inkOr(plain color.NRGBA, u, v int32) color.NRGBA {
	if s.Values == nil {
		return plain
	}
	return s.scale.at(s.Values[u]/2 + s.Values[v]/2)
}

// layers lists the strokes from the bottom up.
func (s *scene) layers(on *host.Host) []iter.Seq[stroke] {
	layers := []iter.Seq[stroke]{s.graphStrokes}
	if s.Sparsifier != nil {
		layers = append(layers, s.keptStrokes)
	}
	if s.Tree != nil {
		layers = append(layers, func(yield func(stroke) bool) { s.treeStrokes(on, yield) })
	}
	return layers
}

type edge struct {
	u, v  int32
	index int
}

func freeEdges(g *graph.Graph) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		for u := range g.Free() {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				if int(g.To[k]) < g.Free() && !yield(edge{int32(u), g.To[k], k}) {
					return
				}
			}
		}
	}
}

// graphStrokes draws the edges, negative ones in red, and a dot for each vertex that has none.
func (s *scene) graphStrokes(yield func(stroke) bool) {
	joined := make([]bool, len(s.points))
	for e := range freeEdges(s.Graph) {
		line := stroke{e.u, e.v, s.pen, s.inkOr(blue, e.u, e.v)}
		if s.highlights() {
			line.width, line.ink = s.pen/2, grey
		} else if s.Values == nil && s.Graph.Weight[e.index] < 0 {
			line.ink = red
		}
		if joined[e.u], joined[e.v] = true, true; !yield(line) {
			return
		}
	}
	diameter := min(3, 0.6*s.span/math.Sqrt(float64(len(s.points))))
	for v := range int32(len(joined)) {
		if !joined[v] && !yield(stroke{v, v, diameter, s.inkOr(blue, v, v)}) {
			return
		}
	}
}

// keptStrokes draws the sparsifier's edges outside the tree: the fewer, the wider.
func (s *scene) keptStrokes(yield func(stroke) bool) {
	const widest = 2
	width := min(widest, s.pen*max(1.3, math.Sqrt(float64(s.Graph.Edges())/float64(1+s.keptEdges()))/2))
	for e := range freeEdges(s.Sparsifier) {
		to, _ := s.Graph.Row(int(e.u))
		k, shared := slices.BinarySearch(to, e.v)
		inTree := s.Tree != nil && shared && s.Tree.Member[s.Graph.Start[e.u]+k]
		if !inTree && !yield(stroke{e.u, e.v, width, red}) {
			return
		}
	}
}

func (s *scene) treeStrokes(on *host.Host, yield func(stroke) bool) {
	const trunk = 3
	rooted := tree.Root(on, s.Graph, s.Tree)
	for i, share := range splits(rooted, s.Graph.N) {
		v, parent, reach := rooted.Order[i], rooted.Parent[i], math.Pow(2*share, 0.4)
		if int(parent) == len(s.points) {
			continue
		}
		ink := s.inkOr(blend(blue, navy, min(1, 3*reach)), v, parent)
		if !yield(stroke{v, parent, 0.7*s.pen + trunk*reach, ink}) {
			return
		}
	}
}

// splits returns for each edge of t the share of all n vertices that is on its smaller side.
func splits(t *tree.Rooted, n int) []float64 {
	size, shares := slices.Repeat([]float64{1}, n), make([]float64, len(t.Order))
	for i, v := range t.Order {
		size[t.Parent[i]] += size[v]
	}
	// From the roots down, each size becomes that of the whole tree.
	for i, v := range slices.Backward(t.Order) {
		whole := size[t.Parent[i]]
		shares[i], size[v] = min(size[v], whole-size[v])/float64(n), whole
	}
	return shares
}
