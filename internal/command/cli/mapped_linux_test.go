package cli

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A file that cannot be mapped, since it is open only for writing, must get the same bytes.
func TestLargeWritesLandBetweenSmallOnes(t *testing.T) {
	want := make([]byte, 35<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(want)
	for _, mode := range []int{os.O_RDWR, os.O_WRONLY} {
		path := filepath.Join(t.TempDir(), "x")
		file, err := os.OpenFile(path, mode|os.O_CREATE, 0o666)
		if err != nil {
			t.Fatal(err)
		}
		out := &output{file: file, draft: &draft{file: file}, threads: parallel.Goroutines(3)}
		for _, piece := range [][]byte{want[:128], want[128 : 17<<20+7], want[17<<20+7 : 34<<20], want[34<<20:]} {
			if n, err := out.Write(piece); n != len(piece) || err != nil {
				t.Fatal(n, err)
			}
		}
		if got, err := os.ReadFile(path); err != nil || file.Close() != nil || !bytes.Equal(got, want) {
			t.Errorf("mode %d: the file differs (%v)", mode, err)
		}
	}
}
