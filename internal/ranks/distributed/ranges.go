package distributed

// Ranges is a block distribution of the numbers from 0: rank r owns those from Ranges[r] up to Ranges[r+1].
type Ranges []int64

// EvenRanges gives each of the ranks about as many of the first n numbers.
func EvenRanges(n int64, ranks int) Ranges {
	r := make(Ranges, ranks+1)
	for rank := range r {
		r[rank] = n/int64(ranks)*int64(rank) + min(int64(rank), n%int64(ranks))
	}
	return r
}

// Total returns how many numbers there are.
func (r Ranges) Total() int64 { return r[len(r)-1] }

// Len returns how many numbers a rank owns.
func (r Ranges) Len(rank int) int { return int(r[rank+1] - r[rank]) }

// Owner returns the rank that owns v. It is a binary search without a branch, which could not be predicted.
func (r Ranges) Owner(v int64) int {
	owner := 0
	for left := len(r) - 1; left > 1; left -= left / 2 {
		half := left / 2
		inUpperHalf := int((r[owner+half] - 1 - v) >> 63) // All ones, or zero.
		owner += half & inUpperHalf
	}
	return owner
}
