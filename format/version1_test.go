package format

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/record"
)

func storedFile(t *testing.T, name string) []byte {
	t.Helper()
	stream, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return stream
}

func TestVersion1KeepsItsFields(t *testing.T) {
	mustRead(t, storedFile(t, "version1-fields.chain"), everyField())
}

func TestVersion1KeepsWhatRoundingDid(t *testing.T) {
	c, err := Read(bytes.NewReader(storedFile(t, "version1-rounded.lap")))
	if err != nil {
		t.Fatal(err)
	}
	p := c.Problem
	if !slices.Equal(p.Skew, []float64{0, 0, 0, 0x1p-52, 0x1p-52}) || !p.Repaired || p.Reading.Laplacian != "yes" {
		t.Errorf("skew is %v, repaired %t, and read.laplacian %q", p.Skew, p.Repaired, p.Reading.Laplacian)
	}
}

// The end-to-end tests solve this chain.
func TestVersion1ChainHasEverySectionAndCoding(t *testing.T) {
	pieces := piecesOf(layoutOf(t, storedFile(t, "version1.chain")))
	for _, tag := range []string{
		tagProblem, tagBoundary, tagGraph, tagTree, tagSparsification, tagElimination, tagContraction, tagRenumbering,
		tagCover, tagPlan, tagProvenance, tagEnd, record.TagFlat, record.TagXor, record.TagDifference, record.TagTable,
	} {
		if !slices.ContainsFunc(pieces, func(p piece) bool { return p.tag == tag }) {
			t.Errorf("it has no %s", tag)
		}
	}
}
