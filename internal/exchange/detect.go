package exchange

import (
	"bytes"
	"path"
	"slices"
	"strings"
)

// The values of --from.
const (
	fromMarket = "mtx"
	fromEdges  = "edges"
	fromMETIS  = "metis"
	fromDIMACS = "dimacs"
	fromNPY    = "npy"
	fromNPZ    = "npz"
)

// Formats returns the values of --from.
func Formats() []string {
	return []string{fromMarket, fromEdges, "csv", "tsv", fromMETIS, fromDIMACS, "gr", fromNPY, fromNPZ}
}

// CanonicalFormat returns the name under which a value of --from is recorded.
func CanonicalFormat(from string) string {
	switch from {
	case "csv", "tsv":
		return fromEdges
	case "gr":
		return fromDIMACS
	}
	return from
}

func readContents(s *Source, o *Options) (*contents, error) {
	from := CanonicalFormat(o.From)
	switch {
	case from == fromNPY, from == "" && s.hasPrefix(npyMagic):
		return readNPYMatrix(o.On, s)
	case from == fromNPZ, from == "" && s.hasPrefix(zipMagic):
		return readNPZ(o.On, s)
	}
	h, err := s.head()
	if err != nil {
		return nil, err
	}
	_, banner := marketBanner(h)
	switch {
	case from == fromMarket && len(h.all) > 0, from == "" && banner:
		return readMarket(s, h, o)
	case len(h.rows) == 0:
		return nil, s.errEmpty()
	case from == fromMETIS:
		return readMETIS(o.On, s, h)
	case from == fromDIMACS, from == "" && isDIMACS(h):
		return readDIMACS(s, h, o)
	case from == "" && o.Columns == "":
		if c, err := readUnmarked(s, h, o); c != nil || err != nil {
			return c, err
		}
	}
	return readEdgeList(s, h, o)
}

// readUnmarked reads the formats that only their shape tells from an edge list. It
// returns nothing, and consumes nothing, if the file has none of those shapes.
func readUnmarked(s *Source, h *head, o *Options) (*contents, error) {
	rows := make([][][]byte, len(h.rows))
	for i, r := range h.rows {
		rows[i] = dialect{separator: blanks}.fieldsOf(r)
	}
	if err := s.refuseForeign(h, rows); err != nil {
		return nil, err
	}
	if c, err := tryBareMarket(s, rows, o); c != nil || err != nil {
		return c, err
	}
	return tryMETIS(o.On, s, rows)
}

// attempt runs a reader on a copy of the whole of s.
func (s *Source) attempt(read func(*Source, *head) (*contents, error)) (*contents, error) {
	whole := *s
	h, err := whole.head()
	if err != nil {
		return nil, err
	}
	return read(&whole, h)
}

// dataLines counts the lines in the buffer that are neither blank nor comments.
func (s *Source) dataLines() (lines int) {
	for line := range eachLine(s.buffer) {
		lines += oneIf(!isBlank(line) && !isComment(line))
	}
	return lines
}

// tryBareMarket reads Matrix Market without a banner: "n n m", then m entries that fit.
func tryBareMarket(s *Source, rows [][][]byte, o *Options) (*contents, error) {
	size, ok := wholeNumbers(rows[0])
	if !ok || len(size) != 3 || size[0] != size[1] || len(rows)-1 > size[2] {
		return nil, nil
	}
	for _, fields := range rows[1:] {
		if ends, ok := wholeNumbers(fields[:min(2, len(fields))]); !ok || len(ends) < 2 || slices.Max(ends) > size[0] || len(fields) > 3 {
			return nil, nil
		}
	}
	if err := s.slurp(); err != nil || s.dataLines()-1 != size[2] {
		return nil, err
	}
	c, err := s.attempt(func(s *Source, h *head) (*contents, error) { return readMarket(s, h, o) })
	if err == nil {
		o.Log.Notice("%s: there is no banner, but the first line fits as a size line, so this is read as Matrix Market; --from edges reads it as an edge list", s.name)
	}
	return c, err
}

// extension returns that of a file's name, under any for compression.
func extension(name string) string {
	name = strings.ToLower(name)
	for _, suffix := range []string{".gz", ".zst", ".bz2", ".xz"} {
		name = strings.TrimSuffix(name, suffix)
	}
	return path.Ext(name)
}

const knownFormats = "give Matrix Market, an edge list, METIS, DIMACS, .npy or .npz"

// refuseBinary refuses the start of a file that is not text.
func (s *Source) refuseBinary(text []byte) error {
	const tarMagicAt = 257
	var kind string
	switch {
	case s.stream:
		kind = "an sddkit stream, where text is expected; lapcat --to prints one as text"
	case len(text) > tarMagicAt && bytes.HasPrefix(text[tarMagicAt:], []byte("ustar")) && bytes.IndexByte(text, 0) >= 0:
		kind = "a tar archive; unpack it, and name the file in it"
	case bytes.HasPrefix(text, []byte(zipMagic)):
		kind = "a zip archive or a workbook; unpack it, or save the sheet as CSV"
	case bytes.HasPrefix(text, []byte("MATLAB ")), bytes.HasPrefix(text, []byte("\x89HDF")):
		kind = "a MATLAB or HDF5 file; save the matrix as Matrix Market, with mmwrite"
	case bytes.IndexByte(text[:min(len(text), 1024)], 0) >= 0, bytes.HasPrefix(text, []byte(npyMagic)):
		kind = "binary data of a kind that cannot be read here; check that it is the right file, and whole"
	default:
		return nil
	}
	return s.errorf(0, "this is %s", kind)
}

// refuseForeign refuses formats that could be mistaken for an edge list.
func (s *Source) refuseForeign(h *head, rows [][][]byte) error {
	first := strings.ToLower(string(trim(h.rows[0].text)))
	starts := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(first, prefix) })
	}
	var kind string
	remedy := knownFormats
	switch {
	case isNetlist(rows):
		kind, remedy = "a SPICE netlist", "convert it with spice2edges"
	case starts("<?xml", "<!doctype", "<html", "<graphml", "<gexf"):
		kind = "XML or HTML"
	case starts(`{"`, `[{`, `[[`, `{ "`) || first == "{" || first == "[":
		kind = "JSON"
	case starts("graph", "digraph", "strict ") && strings.HasSuffix(first, "{"):
		kind = "DOT"
	case first == "graph [" || first == "graph" || starts(`creator "`):
		kind = "GML"
	case starts("*vertices", "*network"):
		kind = "a Pajek network"
	case starts("version https://git-lfs"):
		kind, remedy = "a Git LFS pointer", "fetch the file itself with git lfs pull"
	case isHarwellBoeing(rows):
		kind = "a Harwell-Boeing matrix"
	case isFullMatrix(h):
		kind, remedy = "a full symmetric matrix", `save it as .npy, or put the lines "%%MatrixMarket matrix array real general" and "n n" above its values, one a line`
	default:
		return nil
	}
	return s.errorf(0, "this looks like %s, which is not read; %s, or if it is an edge list, give --from edges", kind, remedy)
}

// isNetlist looks for resistors' cards, and a comment or a command as SPICE has them.
func isNetlist(rows [][][]byte) bool {
	resistors, marks := 0, 0
	for _, fields := range rows {
		if len(fields) > 0 && len(fields[0]) > 0 {
			first := fields[0]
			resistors += oneIf(len(fields) == 4 && first[0]|0x20 == 'r' && len(first) > 1)
			marks += oneIf(first[0] == '*' || bytes.EqualFold(first, []byte(".end")) || bytes.EqualFold(first, []byte(".op")))
		}
	}
	return resistors > 0 && marks > 0
}

// isHarwellBoeing looks for the type code, such as RSA, on the third line.
func isHarwellBoeing(rows [][][]byte) bool {
	if len(rows) < 4 || len(rows[2]) < 4 || len(rows[2][0]) != 3 || len(rows[3]) == 0 {
		return false
	}
	return allNumeric(rows[1]) && allNumeric(rows[2][1:]) && bytes.HasPrefix(rows[3][0], []byte("("))
}

// isFullMatrix reports whether h is the top of a square, symmetric table of numbers.
func isFullMatrix(h *head) bool {
	const leastSize, mostCompared = 4, 32
	d := sniffDialect(h.rows, leastSize, allNumeric)
	n := len(d.fieldsOf(h.rows[0]))
	if n < leastSize || len(h.rows) > n || h.whole && len(h.rows) < n {
		return false
	}
	var table [][][]byte
	for i, r := range h.rows[:min(len(h.rows), mostCompared)] {
		fields := d.fieldsOf(r)
		if table = append(table, fields); len(fields) != n || !allNumeric(fields) {
			return false
		}
		for j := range i {
			if !bytes.Equal(fields[j], table[j][i]) {
				return false
			}
		}
	}
	return true
}
