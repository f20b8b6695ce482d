package format

import (
	"os"
	"slices"
	"testing"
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

// The end-to-end tests solve this chain.
func TestVersion1ChainHasEverySectionAndCoding(t *testing.T) {
	pieces := piecesOf(layoutOf(t, storedFile(t, "version1.chain")))
	for _, tag := range []string{
		tagProblem, tagBoundary, tagGraph, tagTree, tagSparsification, tagElimination, tagContraction, tagRenumbering,
		tagCover, tagPlan, tagProvenance, tagEnd, tagFlat, tagXor, tagDifference, tagTable,
	} {
		if !slices.ContainsFunc(pieces, func(p piece) bool { return p.tag == tag }) {
			t.Errorf("it has no %s", tag)
		}
	}
}
