package textio

import (
	"bytes"
	"slices"
)

// refuseBinary refuses the start of a file that is not text.
func (s *Source) refuseBinary(text []byte) error {
	const tarMagicAt = 257
	var kind string
	switch {
	case s.stream:
		kind = "an sddkit stream, where text is expected; lapcat --to prints one as text"
	case len(text) > tarMagicAt && bytes.HasPrefix(text[tarMagicAt:], []byte("ustar")) && bytes.IndexByte(text, 0) >= 0:
		kind = "a tar archive; unpack it, and name the file in it"
	case bytes.HasPrefix(text, []byte("PK\x03\x04")):
		kind = "a zip archive or a workbook; unpack it, or save the sheet as CSV"
	case bytes.HasPrefix(text, []byte("MATLAB ")), bytes.HasPrefix(text, []byte("\x89HDF")):
		kind = "a MATLAB or HDF5 file; save the matrix as Matrix Market, with mmwrite"
	case slices.ContainsFunc([]string{"II*\x00", "MM\x00*", "II+\x00", "\x89PNG", "\xff\xd8\xff"}, func(magic string) bool { return bytes.HasPrefix(text, []byte(magic)) }):
		kind = "a TIFF, PNG or JPEG raster; gdal_translate -of AAIGrid converts it to a grid in text"
	case bytes.IndexByte(text[:min(len(text), 1024)], 0) >= 0, bytes.HasPrefix(text, []byte("\x93NUMPY")):
		kind = "binary data of a kind that cannot be read here; check that it is the right file, and whole, or if it is UTF-16 without a byte-order mark, convert it with iconv"
	default:
		return nil
	}
	return s.Errorf(0, "this is %s", kind)
}
