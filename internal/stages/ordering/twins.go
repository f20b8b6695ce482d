package ordering

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Twins are neighbours that have all their other neighbours in common, as the displacements at one node of a mesh do.
// They can be eliminated together, so an ordering need see only one of them (Ashcraft, 1995).

// MergeTwins returns the pattern in which each set of twins is one vertex, and each of p's vertices' number there.
// Where that would save little, it returns p itself and nil. p's rows must ascend.
func MergeTwins(on *host.Host, p *Pattern) (merged *Pattern, number []int32) {
	if !hasManyTwins(p) {
		return p, nil
	}
	first := firstTwins(on, p)
	number = memory.Raw[int32](on, p.Len())
	merged = &Pattern{}
	var kept []int32
	for v, twin := range first {
		if int(twin) == v {
			number[v] = int32(len(kept))
			kept = append(kept, twin)
			merged.Weight = append(merged.Weight, 0)
		}
		number[v] = number[twin]
		merged.Weight[number[v]] += p.Weight[v]
	}
	eachKeptNeighbour := func(i int, visit func(u int32)) {
		for _, u := range p.Row(kept[i]) {
			if first[u] == u {
				visit(number[u])
			}
		}
	}
	merged.Start = memory.Make[int](on, len(kept)+1)
	parallel.Range(on, len(kept), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			eachKeptNeighbour(i, func(int32) { merged.Start[i]++ })
		}
	})
	merged.To = memory.Raw[int32](on, parallel.Offsets(merged.Start))
	parallel.Range(on, len(kept), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			row := merged.Row(int32(i))[:0]
			eachKeptNeighbour(i, func(u int32) { row = append(row, u) })
		}
	})
	return merged, number
}

// hasManyTwins looks at a sample of the vertices.
func hasManyTwins(p *Pattern) bool {
	samples := min(p.Len(), twinSamples)
	source := random.NewSource(0)
	found := 0
	for range samples {
		v := int32(source.Uint64() % uint64(p.Len()))
		if slices.ContainsFunc(p.Row(v), func(u int32) bool { return u < v && areTwins(p, u, v) }) {
			found++
		}
	}
	return float64(found) > twinShare*float64(samples)
}

// firstTwins returns the lowest of each vertex's twins, or the vertex itself.
func firstTwins(on *host.Host, p *Pattern) []int32 {
	hash := memory.Raw[int32](on, p.Len())
	parallel.Range(on, p.Len(), func(lo, hi int) {
		for v := int32(lo); v < int32(hi); v++ {
			sum := v
			for _, u := range p.Row(v) {
				sum += u
			}
			hash[v] = sum
		}
	})
	first := memory.Raw[int32](on, p.Len())
	parallel.Range(on, p.Len(), func(lo, hi int) {
		for v := int32(lo); v < int32(hi); v++ {
			first[v] = v
			for _, u := range p.Row(v) {
				if u > v {
					break
				}
				if hash[u] == hash[v] && areTwins(p, u, v) {
					first[v] = u
					break
				}
			}
		}
	})
	return first
}

// areTwins takes two neighbours, and compares their rows without each other.
func areTwins(p *Pattern, u, v int32) bool {
	ours, theirs := p.Row(u), p.Row(v)
	if len(ours) != len(theirs) {
		return false
	}
	j := 0
	for _, w := range ours {
		if w == v {
			continue
		}
		if theirs[j] == u {
			j++
		}
		if theirs[j] != w {
			return false
		}
		j++
	}
	return true
}
