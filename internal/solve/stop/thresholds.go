package stop

// The thresholds that steer this package. They decide what a solve costs and when it gives up, never whether a bound is true.
const (
	// leastGain is the factor by which a step must come nearer to the goal. One that does not is a stall.
	// A step aims for 2.5 at the least, so more than this would count honest steps.
	leastGain = 1.5
	// stallsToLeave is the number of stalls after which a column moves to a stronger tier, or ends at float64's floor.
	// A single one is often the preconditioner's rounding, which a fresh start removes.
	stallsToLeave = 2
	// stallsToGiveUp is the same for the last tier, which has only the user's time to lose.
	stallsToGiveUp = 4
	// polishingSteps are taken by a small system's exact factor, whatever the goal, so that its faint entries are right too.
	polishingSteps = 3

	// usualStep is the least that a step shrinks the error by, and stepAfterStall the same after a stall.
	// Shorter steps would spend more on checks than on iterations.
	usualStep      = 0.4
	stepAfterStall = 0.02
	// A step aims below a limit by these factors, since to miss it costs another check. Residuals are known well, and proofs only roughly.
	residualMargin = 0.95
	proofMargin    = 0.75
	// overstatement is how far a proof is expected to overstate the error, until there has been one. It is typical of meshes.
	overstatement = 12
	// entryFactor is how much larger than that the entries' bound is expected to be, until there is an x.
	entryFactor = 100

	// nearlyMet is the most by which a step goes further than the norms need, for the entries' sake. With more, they are on faint edges, where it would not help.
	nearlyMet = 30

	// swamped is the factor by which the tamed norms must miss the goal for a report to give them in place of the plain ones.
	swamped = 100
	// goodEntries is the entry bound that makes that needless.
	goodEntries = 1e-5
)
