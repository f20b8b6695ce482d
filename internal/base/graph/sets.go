package graph

import "github.com/sddkit/sddkit/internal/base/host"

// Sets is a union-find structure for one thread, on the numbers below its length. The least member stands for each set.
type Sets []int32

// NewSets returns n sets of one member each.
func NewSets(on *host.Host, n int) Sets {
	return Identity(on, n)
}

// Find returns the least member of v's set.
func (s Sets) Find(v int32) int32 {
	for ; s[v] != v; v = s[v] {
		s[v] = s[s[v]]
	}
	return v
}

// Join merges the sets of u and v, and reports whether they were two.
func (s Sets) Join(u, v int32) bool {
	u, v = s.Find(u), s.Find(v)
	s[max(u, v)] = min(u, v)
	return u != v
}

// Number numbers the sets in the order of their least members, and returns each member's number. It overwrites s.
func (s Sets) Number() (set []int32, count int) {
	for v, parent := range s {
		if int(parent) == v {
			s[v] = int32(count)
			count++
		} else {
			s[v] = s[parent]
		}
	}
	return s, count
}
