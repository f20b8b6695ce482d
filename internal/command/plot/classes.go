package plot

import (
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Unlisted is the class of a vertex that a file of classes leaves out.
const Unlisted = math.MaxFloat64

// AreClasses reports whether values name clusters or sides, and measure nothing: they are
// whole numbers, and either few, or consecutive and each shared by several vertices.
func AreClasses(values []float64) bool {
	const few, most, leastMeanSize = 10, 100, 3
	seen := map[float64]bool{}
	for _, value := range values {
		seen[value] = true
		if value != math.Trunc(value) || math.Abs(value) > 1e6 || len(seen) > most {
			return false
		}
	}
	if len(seen) <= few {
		return len(seen) > 0
	}
	consecutive := slices.Max(values)-slices.Min(values) == float64(len(seen)-1)
	return consecutive && len(values) >= leastMeanSize*len(seen)
}

// The first seven are Okabe and Ito's, which stay distinct to colour-blind readers.
var classInks = []color.NRGBA{
	{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {213, 94, 0, 255}, {86, 180, 233, 255}, {240, 228, 66, 255},
	{95, 50, 160, 255}, {125, 75, 35, 255}, {140, 200, 70, 255}, {190, 20, 70, 255}, {0, 85, 75, 255},
}

// classInk goes on round the hues by the golden angle, in three shades.
func classInk(class int) color.NRGBA {
	if class < len(classInks) {
		return classInks[class]
	}
	shades := [...]palette.HSVA{{S: 0.45, V: 0.95}, {S: 0.9, V: 0.85}, {S: 0.8, V: 0.55}}
	shade := shades[class%len(shades)]
	shade.H = math.Mod(float64(class)/math.Phi, 1)
	shade.A = 1
	return color.NRGBAModel.Convert(shade).(color.NRGBA)
}

// A legend is the key that gives each class a colour of its own.
type legend struct {
	inks    map[float64]color.NRGBA
	cutInk  color.NRGBA
	entries []legendEntry
}

type legendEntry struct {
	label string
	ink   color.NRGBA
	line  bool
}

// The height of an entry, and the most in a column.
const entryHeight, legendRows = 15, 26

// newLegend names each class with its size.
func newLegend(values []float64) *legend {
	sizes := map[float64]int{}
	for _, value := range values {
		sizes[value]++
	}
	l := &legend{inks: map[float64]color.NRGBA{}}
	for i, value := range slices.Sorted(maps.Keys(sizes)) {
		entry := legendEntry{label: numberLabel(value), ink: classInk(i)}
		if value == Unlisted {
			entry = legendEntry{label: "not listed", ink: grey}
		}
		entry.label += " (n = " + grouped(sizes[value]) + ")"
		l.inks[value] = entry.ink
		l.entries = append(l.entries, entry)
	}
	return l
}

// withCut adds the edges that join two classes.
func (l *legend) withCut(edges int, faint bool) *legend {
	l.cutInk = black
	if faint {
		l.cutInk = grey
	}
	if edges > 0 {
		l.entries = append(l.entries, legendEntry{"cut (" + counted(edges, "edge", "edges") + ")", l.cutInk, true})
	}
	return l
}

func (l *legend) at(value float64) color.NRGBA { return l.inks[value] }

func (l *legend) between(a, b float64) color.NRGBA {
	switch {
	case areApart(a, b):
		return l.cutInk
	case a != b:
		return grey
	}
	return l.at(a)
}

func areApart(a, b float64) bool { return a != b && a != Unlisted && b != Unlisted }

func (l *legend) height() float64 {
	return float64(entryHeight * (1 + min(len(l.entries), legendRows)))
}

func (l *legend) columnWidth() float64 {
	const gap = 6
	widest := 0.0
	for _, entry := range l.entries {
		widest = max(widest, float64(keyLettering().Width(entry.label)))
	}
	return labelStart + widest + gap
}

func (l *legend) width() float64 {
	return l.columnWidth() * math.Ceil(float64(len(l.entries))/legendRows)
}

func (l *legend) draw(c draw.Canvas) {
	const swatch = 10
	columnWidth := vg.Length(l.columnWidth())
	for i, entry := range l.entries {
		x := c.Min.X + columnWidth*vg.Length(i/legendRows)
		y := c.Max.Y - swatch/2 - entryHeight*vg.Length(i%legendRows)
		style := draw.LineStyle{Color: entry.ink, Width: swatch}
		if entry.line {
			style.Width = 1.5
		}
		c.StrokeLine2(style, x, y, x+barWidth, y)
		c.FillText(keyLettering(), vg.Point{X: x + labelStart, Y: y}, entry.label)
	}
}
