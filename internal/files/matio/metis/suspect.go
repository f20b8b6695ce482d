package metis

import (
	"slices"

	"github.com/sddkit/sddkit/internal/files/textio"
)

// Suspect reports whether the first rows of a file could be those of a METIS graph, for a reader that cannot try it as one.
func Suspect(name string, rows [][][]byte, whole bool) bool {
	if extension := textio.Extension(name); extension == ".graph" || extension == ".metis" {
		return true
	}
	first := slices.IndexFunc(rows[:min(len(rows), textio.MostTitleRows+1)], textio.AllNumeric)
	if first < 0 {
		return false
	}
	header, ok := parseHeader(rows[first])
	if rows = rows[first+1:]; !ok || len(rows) == 0 || !header.admits(rows) {
		return false
	}
	arcs := 0
	for _, fields := range rows {
		arcs += (len(fields) - header.skipped) / header.stride
	}
	if whole {
		return arcs == 2*header.m
	}
	// The rows of a regular graph are as even as an edge list's, but then the sizes fit their length.
	ragged := slices.ContainsFunc(rows, func(fields [][]byte) bool { return len(fields) != len(rows[0]) })
	degree := float64(arcs) / float64(len(rows))
	return ragged || 2*float64(header.m) == degree*float64(header.n)
}
