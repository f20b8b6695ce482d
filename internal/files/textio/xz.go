package textio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/ulikunitz/xz"
)

// An xzReader also demands the file's footer, since the library takes an end between two blocks for the end of the data.
type xzReader struct {
	*xz.Reader
	tail xzTail
}

func openXZ(packed io.Reader) (io.Reader, error) {
	x := &xzReader{}
	var err error
	x.Reader, err = xz.NewReader(bufio.NewReader(io.TeeReader(packed, &x.tail)))
	return x, err
}

func (x *xzReader) Read(p []byte) (int, error) {
	n, err := x.Reader.Read(p)
	if errors.Is(err, io.EOF) && !x.tail.isFooter() {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

const xzFooterSize = 12

// An xzTail keeps the last bytes that were written before any zeros, which are padding.
type xzTail struct {
	last  []byte
	zeros int
}

func (t *xzTail) Write(p []byte) (int, error) {
	if data := bytes.TrimRight(p, "\x00"); len(data) > 0 {
		t.last = slices.Concat(t.last, make([]byte, min(t.zeros, xzFooterSize)), data[max(0, len(data)-xzFooterSize):])
		t.last, t.zeros = t.last[max(0, len(t.last)-xzFooterSize):], len(p)-len(data)
	} else {
		t.zeros += len(p)
	}
	return len(p), nil
}

// isFooter looks for a checksum, the six bytes that it covers, and the magic.
func (t *xzTail) isFooter() bool {
	return len(t.last) == xzFooterSize && string(t.last[10:]) == "YZ" && binary.LittleEndian.Uint32(t.last) == crc32.ChecksumIEEE(t.last[4:10])
}
