// Package comm is the little that a rule needs in order to hold for a system whose rows are shared among
// processes, the ranks: sums and maxima over all of them. One machine is the communicator of one rank.
//
// Every method and function is collective: all ranks call it, in the same order.
package comm

import "github.com/sddkit/sddkit/internal/base/dd"

// A Comm combines one value from each rank, and gives all of them the result.
type Comm interface {
	Sum(value float64) float64
	Max(value float64) float64
	// All returns the ranks' values, in order.
	All(value float64) []float64
	// Agree returns the error of the first rank that has one.
	Agree(err error) error
}

// Any reports whether a condition holds on some rank.
func Any(c Comm, condition bool) bool {
	if condition {
		return c.Max(1) > 0
	}
	return c.Max(0) > 0
}

// Count is Sum for whole numbers, whose total is below 2^53.
func Count(c Comm, value int) int { return int(c.Sum(float64(value))) }

// Min returns the least value on any rank.
func Min(c Comm, value float64) float64 { return -c.Max(-value) }

// Groups are sets of rows, such as components, each of which may reach several ranks.
// A rank numbers those that reach it from 0, and its slices have an item for each.
type Groups interface {
	// Totals replaces each item by its sum over the ranks, and Maxima by its maximum.
	Totals(items []dd.Sum)
	Maxima(items []float64)
	// Some returns the marked groups, numbered in their order.
	Some(marked []bool) Groups
}

// Alone is the Comm, and the Groups, of a single rank.
type Alone struct{}

// Sum implements Comm.
func (Alone) Sum(value float64) float64 { return value }

// Max implements Comm.
func (Alone) Max(value float64) float64 { return value }

// All implements Comm.
func (Alone) All(value float64) []float64 { return []float64{value} }

// Agree implements Comm.
func (Alone) Agree(err error) error { return err }

// Totals implements Groups.
func (Alone) Totals([]dd.Sum) {}

// Maxima implements Groups.
func (Alone) Maxima([]float64) {}

// Some implements Groups.
func (Alone) Some([]bool) Groups { return Alone{} }
