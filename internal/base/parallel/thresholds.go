package parallel

import "time"

// Grain is the length of the spans that Range and Map make. Shorter spans balance better, and each costs something to hand out.
// Sums are taken span by span, so a change to it changes their rounding.
const Grain = 1 << 13

// Portion shrinks blocks until there are enoughBlocks to balance the threads, but not below leastPortion of work, which repays a block.
const (
	enoughBlocks = 16
	leastPortion = 1 << 11
)

// The thresholds for a pool's waiting.
const (
	// pollsBeforeSleep is how often an idle worker polls before it sleeps. A solve runs thousands of loops of some microseconds
	// each, which is less than it takes to wake a thread. More polls catch more of them, and waste more processor time.
	pollsBeforeSleep = 1 << 21
	// pollsPerYield is how often it polls before it offers its processor to others. Fewer are fairer, and notice a loop later.
	pollsPerYield = 1 << 16
	// pollsPerSchedule outlasts most blocks. A wait that is longer may be for a goroutine that has no processor.
	pollsPerSchedule = 1 << 20
)

// leastPatience is how long a pipeline waits for a turn, beyond the turn's own time, before it takes a thread to have lost its processor.
// It is shorter than a scheduler's slice.
const leastPatience = 500 * time.Microsecond
