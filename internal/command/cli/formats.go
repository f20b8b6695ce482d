package cli

import (
	"path/filepath"
	"slices"
	"strings"
)

// The extensions that promise a format. A file with any other gets the command's usual one.
var (
	textFormats   = strings.Fields("csv tsv mtx metis dot json svg eps xml html graphml gexf gml")
	binaryFormats = strings.Fields("npy npz png pdf jpg jpeg gif tif tiff xls xlsx ods parquet feather arrow h5 hdf5 mat pkl rds zip tar lz4 7z")
	tableFormats  = []string{"tsv", "csv", "mtx", "npy"}
)

// Extension returns the extension that names a file's format, under any that names its compression.
func Extension(path string) string {
	if compressorFor(path) != nil {
		path = strings.TrimSuffix(path, filepath.Ext(path))
	}
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// OutputFormat returns --to, or else the extension of -o if that is among known, or else fallback.
func (c *Context) OutputFormat(fallback string, known ...string) string {
	if c.IsSet("to") {
		return c.String("to")
	}
	if extension := Extension(c.outputPath()); slices.Contains(known, extension) {
		return extension
	}
	return fallback
}

// checkFormat refuses a name that promises a format which the flag's file will not have.
// Only --to may put one kind of text under the name of another. That excludes CSV, which
// a spreadsheet opens, and which alone is written with a guard on formulas.
func (c *Context) checkFormat(flag, path string) error {
	formats, promised := tableFormats, Extension(path)
	text, binary := slices.Contains(textFormats, promised), slices.Contains(binaryFormats, promised)
	switch to := c.String("to"); {
	case flag == "stats":
		formats = []string{"json"}
	case flag != "output":
	case c.IsSet("to") && (binary || promised == "csv") && promised != to:
		return Usagef("%s: the name says %s, but --to says %s; leave out --to, or change one of them", path, promised, to)
	case c.IsSet("to"):
		return nil
	case c.command.Formats != nil:
		formats = c.command.Formats
	}
	if (text || binary) && !slices.Contains(formats, promised) {
		return Usagef("%s: --%s cannot write %s; end the name in %s", path, flag, promised, alternatives(strings.Fields("."+strings.Join(formats, " ."))))
	}
	return nil
}
