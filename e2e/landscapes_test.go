package e2e

import (
	"math"
	"strings"
	"testing"
)

// matchesRaster compares the cells that have data with a published raster, which must have none or zero in the others.
func (s *shell) matchesRaster(name, published string, tolerance float64) {
	s.t.Helper()
	const noData = -9999
	got, want := s.numbersIn(s.run("tail -n +7 "+name)), s.numbersIn(s.run("gzip -dcf "+published+" | tail -n +7"))
	if len(got) != len(want) {
		s.t.Fatalf("%s has %d cells, want %d", name, len(got), len(want))
	}
	for cell, x := range got {
		if !(math.Abs(x-want[cell]) <= tolerance) && (x != noData || want[cell] != 0) {
			s.t.Fatalf("%s: cell %d is %v, want %v", published, cell+1, x, want[cell])
		}
	}
}

func TestPublishedLandscapes(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("shared")
	const small = "cellmap.asc --shorts polygons.asc"
	for folder, c := range map[string]struct{ flags, points, current string }{
		"pairwise-1":  {small + " --resistances --neighbours 4", "points.asc", "current.asc"},
		"pairwise-2":  {small + " --neighbours 4", "points.asc", "current.asc"},
		"pairwise-14": {small, "points.asc", "current.asc"},
		"million":     {"cellmap.asc.gz --resistances --neighbours 4", "points.txt", "current.asc.gz"},
	} {
		folder = `"$SHARED"/landscapes/` + folder + "/"
		pairs := s.run("(cd " + folder + " && grid2lap --average resistances " + c.flags + ") | effres --among " + folder + c.points + " --current-map map.asc")
		s.matchesRaster("map.asc", folder+c.current, 2e-6)
		s.matchesTable(s.numbersIn(pairs), s.run("cat "+folder+"resistances.txt"))
	}
	const stem = `"$SHARED"/landscapes/advanced-2/`
	s.run("grid2lap " + stem + "cellmap10x10.asc --resistances --neighbours 4 --average resistances --ground " + stem + "grounds10x10.asc |" +
		" rpcheb -b " + stem + "sources10x10.asc -o volts.asc --currents map.asc")
	s.matchesRaster("volts.asc", stem+"mgVerify2_voltmap.asc", 1e-5)
	s.matchesRaster("map.asc", stem+"mgVerify2_curmap.asc", 1e-6)
}

// matchesTable compares the numbers of lines "id id value" with Circuitscape's table.
func (s *shell) matchesTable(pairs []float64, table string) {
	s.t.Helper()
	rows := strings.Split(strings.TrimSpace(table), "\n")
	ids := s.numbersIn(rows[0])
	for i := 1; i < len(ids); i++ {
		for j, row := i+1, s.numbersIn(rows[i]); j < len(ids); j, pairs = j+1, pairs[3:] {
			if pairs[0] != ids[i] || pairs[1] != ids[j] || !(math.Abs(pairs[2]-row[j]) <= 1e-7*row[j] || row[j] == -1 && math.IsInf(pairs[2], 1)) {
				s.t.Errorf("%v, want %v %v %v", pairs[:3], ids[i], ids[j], row[j])
			}
		}
	}
}
