package cli

import (
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// compressorFor returns the compressor that a file's name promises, or nil if it promises none.
func compressorFor(path string) func(io.Writer) (io.WriteCloser, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".gz":
		return func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil }
	case ".zst":
		return func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w, zstd.WithEncoderConcurrency(1)) }
	case ".xz":
		return func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) }
	case ".bz2":
		return func(io.Writer) (io.WriteCloser, error) {
			return nil, errors.New("bzip2 is read but not written; use .gz, .zst or .xz")
		}
	}
	return nil
}
