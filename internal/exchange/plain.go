package exchange

import "io"

// PlainText returns a file's text in UTF-8, whatever its compression and encoding.
func PlainText(r io.Reader, name string) (io.Reader, error) {
	s, err := Open(r, name)
	if err != nil {
		return nil, err
	}
	return s.rest(), nil
}
