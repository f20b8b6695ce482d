package hierarchy

// A budget is the number of iterations still to go at which a solve leaves its levels for stronger ones. It is about what
// those cost to build and to run, in iterations of these, or else how long the user who chose these will wait.
const (
	// AutoBudget is for the auto policy's first levels.
	AutoBudget = 80
	// SmootherBudget is for a smoother alone, whose iterations are cheaper.
	SmootherBudget = 120
	// MeasuredBudget is for aggregation by algebraic distance, which only sampled elimination follows.
	MeasuredBudget = 200
	// SwappedBudget is for levels that stages or outside tools chose.
	SwappedBudget = 400
	// StrongestBudget is for the last resort, where it only makes the iteration pause for a check.
	StrongestBudget = 5000
	// RequestedBudget is for a method that the user named.
	RequestedBudget = 100000
)
