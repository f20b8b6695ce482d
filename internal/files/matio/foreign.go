package matio

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A foreign is a format that could be mistaken for an edge list. Its pattern is for the top
// of a file, in lower case and without blanks round the lines.
type foreign struct{ kind, remedy, pattern string }

const (
	knownFormats = "give Matrix Market, an edge list, METIS, DIMACS, .npy or .npz"
	meshRemedy   = `list its edges as "u v weight", or save its Laplacian as Matrix Market`
	// above is any comments at the top.
	above = `\A(#.*\n)*`
)

var foreigners = []foreign{
	{"a SPICE netlist", "convert it with spice2edges", `(?s)^(\*|\.op$).*^r\S+( +\S+){3}$|^r\S+( +\S+){3}$.*^(\*|\.(end|op)$)`},
	{"XML or HTML", knownFormats, above + `<(\?xml|!doctype|html|graphml|gexf)`},
	{"JSON", knownFormats, above + `(\{ ?"|\[[\[{]|[\[{]$)`},
	{"DOT", knownFormats, `\A((#|//|/\*).*\n)*(graph|digraph|strict ).*\{$`},
	{"GML", knownFormats, above + `(graph( \[)?$|creator ")`},
	{"a Pajek network", knownFormats, `\A([#%].*\n)*\*(vertices|network)`},
	{"a Git LFS pointer", "fetch the file itself with git lfs pull", `\Aversion https://git-lfs`},
	{"a Harwell-Boeing matrix", knownFormats, `\A.*\n[\d ]+\n[a-z]{3} +\d+ +\d+ +\d+.*\n\(`},
	{"an adjacency list from NetworkX", "save the graph with write_edgelist", `\A#.*\n# gmt .*\d{4}\n#`},
	{"a raster", coo.RasterRemedy, above + `(((n(cols|rows)|[xy]llc[a-z]+|cellsize) +\S+\n){2}|envi$|"?x"?[ ,;]+"?y"?[ ,;]+"?z"?\n-?\d|!\n!.*\n!\n@|north: |dsaa$|p[1-6]( +\d+ +\d+( +\d+)?\n(\d+\s+){4}|$))`},
	{"a matrix in hypre's IJ format", coo.IJRemedy, `\A\d+ \d+ \d+ \d+\n(\d+ \d+ -?\d\.\d+e[-+]\d+\n)+\z`},
	{"what print makes of a sparse matrix or of tuples", `save it with scipy.sparse.save_npz, or as lines "u v weight"`, `\A(.*\n){0,3}\[?\([^()\n]*,[^()\n]*\)(,.*| +-?[\d.]+\S*)?$`},
	{"a list of edges with arrows", `write them as "u v weight"`, above + `(\S+ (-|--|->|<->|=>) \S+\n){2}`},
	{"a table of coordinates", `list the edges between its points as "u v weight"`, above + `("?(lo?ng?|longitude|lat(itude)?|easting)"?[ ,;]+"?(lo?ng?|longitude|lat(itude)?|northing)\b|"?x"?[ ,;]+"?y"?\n-?\d)`},
	{"a GAL or GWT file of spatial weights", `list them as "u v weight", which a GWT file does without its first line`, `\A0 \d+ [a-z_]\S* [a-z_]\S*\n\S+ \d`},
	{"a mesh", meshRemedy, above + `(ply$|[cn]?off( +\d+ +\d+ +\d+\n(\S+ ){2}\S+\n-?\d|$)|solid\b.*\nfacet |\$(meshformat|nodes)$|meshversionformatted|mesh2d$|\*(heading|node)\b)|\A# vtk datafile`},
	{"an OBJ mesh", meshRemedy, above + `((mtllib|o|g|s|usemtl|#).*\n)*(v( +[-+.\de]+){3,}\n(#.*\n)*){3}`},
}

// refuseForeign names a format that is not read.
func refuseForeign(s *textio.Source, h *textio.Head) error {
	const mostLines, mostBytes = 500, 200
	var top []byte
	// Each has a word, or a line that starts with no digit, which spares most edge lists the patterns.
	words := false
	rows := h.All
	if len(rows) > mostLines {
		rows = slices.Concat(rows[:mostLines/2], rows[len(rows)-mostLines/2:])
	}
	for _, r := range rows {
		line := bytes.ToLower(textio.Trim(r.Text[:min(len(r.Text), mostBytes)]))
		top = append(append(top, bytes.ReplaceAll(line, []byte("\t"), []byte(" "))...), '\n')
		words = words || len(line) > 0 && !textio.AllDigits(line[:1]) || bytes.ContainsFunc(line, func(c rune) bool { return c >= 'e' || c == '>' })
	}
	for _, f := range foreigners {
		if words && regexp.MustCompile("(?m)"+f.pattern).Match(top) {
			return s.Errorf(0, "this looks like %s, which is not read; %s, or if it is an edge list, give --from edges", f.kind, f.remedy)
		}
	}
	return nil
}
