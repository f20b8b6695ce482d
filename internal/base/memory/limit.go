package memory

// A Limit bounds the memory of several processes together.
type Limit struct {
	Bytes int
	// Owner is the same text in all the processes that are under the limit, and another elsewhere.
	Owner string
}

// Share returns a process's even share of the limits that it is under. sharers
// is called once for each of SharedLimits, and counts the processes that have its owner.
func Share(sharers func(owner string) int) int {
	share := Total()
	for _, limit := range SharedLimits() {
		share = min(share, limit.Bytes/sharers(limit.Owner))
	}
	return share
}
