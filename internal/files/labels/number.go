package labels

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"golang.org/x/text/unicode/norm"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// Number replaces the provisional numbers in arcs by vertices, and returns a problem with
// their labels. The order is ascending if all are whole numbers, else that of first appearance.
func (t *Interner) Number(on *host.Host, arcs *coo.List) *format.Problem {
	least, most := arcs.Extremes(on)
	// A table by number is worth its memory unless the numbers are sparse.
	dense := int(most) < 8*arcs.Held()+1024
	if least >= 0 && dense {
		return numberDense(on, arcs, max(0, int(most)+1))
	}
	texts := t.Texts(on)
	ids := numberByAppearance(on, arcs, len(texts), max(0, int(most)+1)*textio.OneIf(dense))
	labels := make([]string, len(ids))
	parallel.Range(on, len(ids), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			if id := ids[v]; id < 0 {
				labels[v] = texts[^id]
			} else {
				labels[v] = strconv.Itoa(int(id))
			}
		}
	})
	if slices.ContainsFunc(labels, func(label string) bool { return !textio.IsWhole(label) }) {
		return &format.Problem{Unknowns: len(labels), Labels: labels}
	}
	return numberAscending(on, arcs, labels)
}

// numberDense numbers arcs whose ends are plain numbers below limit.
func numberDense(on *host.Host, arcs *coo.List, limit int) *format.Problem {
	vertex := memory.Make[int32](on, limit)
	parallel.For(on, len(arcs.Lists), func(i int) {
		for _, a := range arcs.Lists[i] {
			for _, end := range [2]*int32{&vertex[a.U], &vertex[a.V]} {
				if atomic.LoadInt32(end) == 0 {
					atomic.StoreInt32(end, 1)
				}
			}
		}
	})
	numbers := memory.Make[int64](on, parallel.Sum(on, limit, func(lo, hi int) (used int) {
		for _, mark := range vertex[lo:hi] {
			used += int(mark)
		}
		return used
	}))[:0]
	for number, mark := range vertex {
		if mark != 0 {
			vertex[number], numbers = int32(len(numbers)), append(numbers, int64(number))
		}
	}
	arcs.Renumber(on, vertex)
	return &format.Problem{Unknowns: len(numbers), Numbers: numbers}
}

// numberByAppearance returns each vertex's provisional number. Those from -texts up to
// dense are looked up in a table, and larger ones in a map.
func numberByAppearance(on *host.Host, arcs *coo.List, texts, dense int) (ids []int32) {
	table, sparse := memory.Make[int32](on, texts+dense), map[int32]int32{}
	vertexOf := func(id int32) int32 {
		var seen int32
		inTable := int(id) < dense
		if inTable {
			seen = table[int(id)+texts]
		} else {
			seen = sparse[id]
		}
		if seen == 0 {
			ids = append(ids, id)
			if seen = int32(len(ids)); inTable {
				table[int(id)+texts] = seen
			} else {
				sparse[id] = seen
			}
		}
		return seen - 1
	}
	for _, list := range arcs.Lists {
		for k := range list {
			list[k].U = vertexOf(list[k].U)
			list[k].V = vertexOf(list[k].V)
		}
	}
	return ids
}

// numberAscending sorts vertices whose labels are whole numbers, and merges those of one value.
func numberAscending(on *host.Host, arcs *coo.List, labels []string) *format.Problem {
	numbers, narrow := make([]int64, len(labels)), true
	for v, label := range labels {
		number, fits := textio.ParseWhole([]byte(label))
		numbers[v], narrow = number, narrow && fits
	}
	p := &format.Problem{}
	if narrow {
		p.Numbers = sortVertices(on, arcs, numbers, cmp.Compare[int64])
	} else {
		for v, label := range labels {
			whole, _ := textio.AppendWhole(nil, []byte(label))
			labels[v] = string(whole)
		}
		p.Labels = sortVertices(on, arcs, labels, compareWhole)
	}
	p.Unknowns = len(p.Numbers) + len(p.Labels)
	return p
}

// sortVertices renumbers arcs by their ends' keys, and returns the distinct keys in order.
func sortVertices[K comparable](on *host.Host, arcs *coo.List, keys []K, compare func(a, b K) int) (distinct []K) {
	type keyed struct {
		key    K
		vertex int32
	}
	sorted, vertex := make([]keyed, len(keys)), make([]int32, len(keys))
	for v, key := range keys {
		sorted[v] = keyed{key, int32(v)}
	}
	slices.SortFunc(sorted, func(a, b keyed) int { return compare(a.key, b.key) })
	for i, k := range sorted {
		if i == 0 || k.key != sorted[i-1].key {
			distinct = append(distinct, k.key)
		}
		vertex[k.vertex] = int32(len(distinct) - 1)
	}
	arcs.Renumber(on, vertex)
	return distinct
}

// compareWhole orders the results of AppendWhole by value.
func compareWhole(a, b string) int {
	if a[0] == '-' && b[0] == '-' {
		a, b = b, a
	} else if a[0] == '-' || b[0] == '-' {
		return cmp.Compare(a[0], b[0])
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}

// FindLookalikes returns two labels that Unicode deems the same text, as it does a composed and a decomposed accent.
func FindLookalikes(labels []string) (one, other string, found bool) {
	unusual := map[string]string{}
	for _, label := range labels {
		if !norm.NFKC.IsNormalString(label) {
			unusual[norm.NFKC.String(label)] = label
		}
	}
	for i := 0; i < len(labels) && len(unusual) > 0; i++ {
		if other, found := unusual[norm.NFKC.String(labels[i])]; found && other != labels[i] {
			return labels[i], other, true
		}
	}
	return "", "", false
}
