package plot

import (
	"image/color"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// A Drawing is a graph in the plane, without its ground. All but Graph and Places may be nil.
type Drawing struct {
	Graph  *graph.Graph
	Places Places
	// Tree is drawn like rivers: an edge is the wider, the more evenly it splits the tree.
	Tree       *format.Tree
	Sparsifier *graph.Graph
	// Values colours the free vertices. Classes says that they name clusters or sides.
	Values  []float64
	Classes bool
	// Currents colours the edges, in a drawing without values, tree or sparsifier. Each runs from its edge's lower end.
	Currents []float64
	// Name labels the vertices of a small graph.
	Name func(v int) string
}

// Above these sizes there are no labels, then no dots, and then the lines become pixels.
const mostLabelled, mostDotted, mostOutlined = 120, 2500, 40_000

// Figure returns the drawing's picture, with a title that says what it shows.
func (d *Drawing) Figure(on *host.Host) *Figure {
	const padding, labelPadding = 6, 40
	s := &scene{Drawing: d, box: d.Places.bounds()}
	title := d.title()
	switch {
	case d.Currents != nil:
		s.scale = d.currentScale()
		s.key = s.scale
		title += ", and the size of each edge's current" + s.scale.caption()
	case d.Classes:
		cut := d.cutEdges()
		s.wideCut = cut > d.Graph.Edges()/8
		s.key = newLegend(d.Values).withCut(cut, s.wideCut)
	case d.Values != nil:
		s.key = linearScale(valueRamp, d.Values)
	}
	width := pageWidth - 2*margin - roomFor(s.key)
	inset := float64(padding)
	if d.Graph.Free() <= mostLabelled {
		inset = labelPadding
	}
	s.span = width - 2*inset
	height := max(width/4, 2*inset+s.span*(s.box.half[1]/s.box.longest()*2))
	if s.key != nil {
		height = max(height, s.key.height())
	}
	return &Figure{Title: title, height: vg.Length(height), draw: func(c draw.Canvas, density float64) {
		if s.key != nil {
			c = drawKey(c, s.key)
		}
		s.draw(on, c, density)
	}}
}

// isCut reports whether an edge joins two classes.
func (d *Drawing) isCut(e edge) bool { return d.Classes && areApart(d.Values[e.u], d.Values[e.v]) }

func (d *Drawing) cutEdges() (count int) {
	for e := range freeEdges(d.Graph) {
		if d.isCut(e) {
			count++
		}
	}
	return count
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
	box box
	// key is nil without values or currents. With currents it is scale.
	key   key
	scale *colourScale
	// wideCut says that so many edges join two classes that they must not hide the rest.
	wideCut bool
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
	if s.rasterized() {
		c.DrawImage(c.Rectangle, rasterize(on, s.layers(on), s.points, c.Rectangle, density, length))
		return
	}
	for _, layer := range s.layers(on) {
		for line := range layer {
			s.outline(c, line)
		}
	}
	if s.Currents != nil && len(s.points) <= mostLabelled {
		s.drawArrows(c)
	}
	if len(s.points) <= mostDotted {
		s.drawVertices(c)
	}
}

func (s *scene) rasterized() bool { return s.Graph.Free()+s.Graph.Edges() > mostOutlined }

// choosePen makes the lines cover a fair share of the page, and returns their total length.
func (s *scene) choosePen(c draw.Canvas) (length float64) {
	var edges, longest float64
	for e := range freeEdges(s.Graph) {
		own := distance(s.points[e.u], s.points[e.v])
		edges++
		length += own
		longest = max(longest, own)
	}
	share, widest := 0.3, 1.6
	if len(s.points) > mostDotted {
		widest = 0.9
	}
	if s.Currents != nil {
		share = 1
	}
	if s.Values != nil && !s.highlights() && len(s.points) > mostDotted {
		share = 1
		// A regular mesh's colours read best when its lines merge. Any other graph's would become ribbons.
		if mean := length / edges; edges > 1.8*float64(len(s.points)) && longest < 2*mean {
			share, widest = 3, 1.5*min(mean, s.span/math.Sqrt(float64(len(s.points))))
		}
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
	} else if s.Currents != nil {
		diameter *= 0.6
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
	return s.key.between(s.Values[u], s.Values[v])
}

// layers lists the strokes from the bottom up.
func (s *scene) layers(on *host.Host) []iter.Seq[stroke] {
	if s.Currents != nil {
		return []iter.Seq[stroke]{s.currentStrokes, s.loneStrokes}
	}
	layers := []iter.Seq[stroke]{s.graphStrokes(false), s.loneStrokes}
	if s.wideCut {
		layers = slices.Insert(layers, 0, s.graphStrokes(true))
	} else if s.Classes {
		layers = append(layers, s.graphStrokes(true))
	}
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

// graphStrokes draws the edges between two classes, or else the others. Negative ones are red.
func (s *scene) graphStrokes(cut bool) iter.Seq[stroke] {
	return func(yield func(stroke) bool) {
		for e := range freeEdges(s.Graph) {
			line := stroke{e.u, e.v, s.pen, s.inkOr(blue, e.u, e.v)}
			if s.highlights() {
				line.width, line.ink = s.pen/2, grey
			} else if s.Values == nil && s.Graph.Weight[e.index] < 0 {
				line.ink = red
			}
			if s.isCut(e) == cut && !yield(line) {
				return
			}
		}
	}
}

// loneStrokes draws a dot for each vertex without edges.
func (s *scene) loneStrokes(yield func(stroke) bool) {
	joined := make([]bool, len(s.points))
	for e := range freeEdges(s.Graph) {
		joined[e.u], joined[e.v] = true, true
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
