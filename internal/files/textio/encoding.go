package textio

import (
	"bytes"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const byteOrderMark = "\xef\xbb\xbf"

// decodeText obeys a byte-order mark, and drops it. Only UTF-16 passes through a decoder,
// so that each thread can read its own part of any other file.
func (s *Source) decodeText() error {
	if s.HasPrefix("\xff\xfe") || s.HasPrefix("\xfe\xff") {
		s.filter(transform.NewReader(s.Rest(), unicode.BOMOverride(transform.Nop)))
	}
	err := s.fill(magicLength)
	s.buffer = bytes.TrimPrefix(s.buffer, []byte(byteOrderMark))
	return err
}
