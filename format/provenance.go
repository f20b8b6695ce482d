package format

// A Provenance records one command that added to a chain. It has no clock, host,
// path or thread count, so that the same job always gives the same bytes.
type Provenance struct {
	Command, Version string
	Seed             uint64
	// Flags are those that affect the result, such as "--method=star".
	Flags []string
	// Level is the index of the chain's last level when the command was done.
	Level int
}

// Record adds p to the history, as the command that brought c to its present level.
func (c *Chain) Record(p Provenance) {
	p.Level = len(c.Levels) - 1
	c.History = append(c.History, p)
}
