package textio

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const byteOrderMark = "\xef\xbb\xbf"

// decodeText turns UTF-16 into UTF-8, and drops a byte-order mark. UTF-8 itself passes through
// no decoder, so that each thread can read its own part of a file.
func (s *Source) decodeText() error {
	b := s.buffer
	switch little := len(b) >= 4 && b[0] != 0 && b[1] == 0 && b[2] != 0 && b[3] == 0; {
	case s.HasPrefix("\xff\xfe") || s.HasPrefix("\xfe\xff"):
		s.filter(transform.NewReader(s.Rest(), unicode.BOMOverride(transform.Nop)))
	case little || len(b) >= 4 && b[0] == 0 && b[1] != 0 && b[2] == 0 && b[3] != 0:
		s.Warn(0, "there is no byte-order mark, but this is read as UTF-16; iconv -t UTF-8 converts it")
		s.filter(unicode.UTF16(unicode.Endianness(little), unicode.IgnoreBOM).NewDecoder().Reader(s.Rest()))
	}
	err := s.fill(magicLength)
	s.buffer = bytes.TrimPrefix(s.buffer, []byte(byteOrderMark))
	return err
}

// Label returns a field as UTF-8, without the guard that CSV puts before a formula. A field
// that is not UTF-8 is taken for Windows-1252.
func (d Dialect) Label(field []byte) []byte {
	if d.Separator == ',' && len(field) > 1 && field[0] == '\'' && needsGuard(string(field[1:])) {
		field = field[1:]
	}
	if !utf8.Valid(field) {
		field, _ = charmap.Windows1252.NewDecoder().Bytes(field) // Every byte decodes.
		d.guesses.note(encodingGuess, field)
	}
	return field
}
