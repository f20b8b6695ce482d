package e2e

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

func TestLogDetCountsSpanningTrees(t *testing.T) {
	s := newShell(t)
	// By Cayley's formula a clique of n has n^(n-2) trees, and a ring has n. The product of the eigenvalues is n times that.
	s.run(`awk 'BEGIN { for (u = 1; u <= 30; u++) for (v = 1; v < u; v++) print u, v }' > clique.txt`)
	s.run(`awk 'BEGIN { for (u = 0; u < 1000; u++) print "r" u, "r" (u + 1) % 1000 }' > ring.txt`)
	clique, ring := 29*math.Log(30), 2*math.Log(1000)
	for line, want := range map[string]float64{
		"lapinfo --logdet clique.txt":                   clique,
		"buildchain ring.txt | lapinfo --logdet":        ring,
		"cat clique.txt ring.txt | lapinfo --logdet -q": clique + ring,
	} {
		if got, err := strconv.ParseFloat(strings.TrimSpace(s.run(line)), 64); err != nil || math.Abs(got-want) > 1e-12*want {
			t.Errorf("%s prints %v, not %v", line, got, want)
		}
	}
}

func TestAnIndefiniteMatrixIsRefusedWithItsRow(t *testing.T) {
	s := newShell(t)
	s.write("A.mtx", "%%MatrixMarket matrix coordinate real symmetric\n5 5 8\n1 1 1\n2 2 9\n3 3 9\n4 4 9\n5 5 1\n3 2 10\n4 2 10\n4 3 10\n")
	s.write("b.txt", "1\n1\n1\n1\n1\n")
	for _, line := range []string{"rpcheb -b b.txt --method direct", "buildchain --method direct -o A.chain", "lapinfo --logdet"} {
		s.fails(line+" -q --compensate A.mtx", 1, "not positive definite.* row [234]")
	}
}
