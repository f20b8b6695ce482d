// Package vecio reads and writes what goes with a system: vectors, fixed values, grounds, and lists of vertices.
package vecio

import (
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/mtx"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/matio/raster"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// The forms of vectors, which are also the extensions that ask for them.
const (
	formText = "txt"
	formCSV  = "csv"
)

// Form returns the form of vectors that a file's extension asks for, or else fallback.
func Form(path, fallback string) string {
	switch extension := strings.TrimPrefix(textio.Extension(path), "."); extension {
	case formText, formCSV, coo.FromMarket, coo.FromNPY:
		return extension
	case "tsv":
		return formText
	}
	return fallback
}

// Vectors is a file of vectors. What can be read of it without knowing the unknowns has been.
type Vectors struct {
	// Form is "txt", "asc", "mtx" or "npy".
	Form string
	// Listed says, after Bind, which unknowns the file has values for. It is nil if the file's form leaves none out.
	Listed  []bool
	source  *textio.Source
	options *coo.Options
	head    *textio.Head
	// Columns is for a .npy file, and market for Matrix Market. Bind reads text.
	columns [][]float64
	market  *mtx.Columns
	// table is set by Bind, if its columns are those of one.
	table *table.Table
	// flat says that one column is saved as an array of one dimension.
	flat bool
}

// Read starts to read s.
func Read(s *textio.Source, o *coo.Options) (v *Vectors, err error) {
	v = &Vectors{Form: formText, source: s, options: o, flat: true}
	if s.HasPrefix(npy.Magic) {
		v.Form = coo.FromNPY
		if v.columns, v.flat, err = npy.ReadColumns(s); err != nil {
			return nil, err
		}
		return v, s.CheckFinite(v.columns)
	}
	if raster.IsTIFF(s) {
		return nil, raster.ErrTIFF(s)
	} else if v.head, err = s.Head(); err != nil {
		return nil, err
	}
	if raster.Detect(v.head) {
		v.Form = FormRaster
	} else if mtx.HasBanner(v.head) {
		v.Form = coo.FromMarket
		v.market, err = mtx.ReadColumns(s, v.head, o.Decimal)
	}
	return v, err
}

// Name returns how messages call the file.
func (v *Vectors) Name() string { return v.source.Name }

// Bind consumes v, and returns its columns, each with a value for every one of names.
func (v *Vectors) Bind(names *labels.Names) (columns [][]float64, err error) {
	n := names.Len()
	switch {
	case v.Form == FormRaster, v.Form == formText && names.Labelled():
		l, err := openList(v.source, names, v.options.Decimal, false)
		if err != nil {
			return nil, err
		}
		return v.readList(l, names)
	case v.Form == formText:
		return v.readRows(names)
	}
	columns, market := v.columns, v.market
	v.columns, v.market = nil, nil
	var rows, width int
	if market != nil {
		rows, width = market.Rows, market.Width
	} else {
		rows, width = len(columns[0]), len(columns)
	}
	if rows != n && (rows != 1 || width != n) {
		return nil, v.errRows(0, rows, width, n)
	} else if market != nil {
		columns, err = market.Dense()
	}
	if rows != n {
		columns = [][]float64{slices.Concat(columns...)}
	}
	return columns, err
}

func (v *Vectors) errRows(line, rows, columns, n int) error {
	remedy := "give one row for each unknown"
	if columns == n {
		remedy = "transpose it, so that each vector is a column"
	} else if v.Form == formText && columns > 1 {
		remedy += ", without its number: labels are for edge lists"
	}
	return v.source.Errorf(line, "it has %d rows, but the system has %d unknowns; %s", rows, n, remedy)
}
