package krylov

// The thresholds that steer this package.
const (
	// singleResolution and doubleResolution leave each precision two or three digits to spare. To go deeper
	// between checks would save a check, and risk iterations on a residual that is no longer the true one.
	singleResolution = 1e-5
	doubleResolution = 1e-12

	// foresight is how many times what it has had a run may be expected to need still. A plateau may be one small eigenvalue's,
	// so a run is never slow before it has taken this share of its budget.
	foresight = 5
	// One small eigenvalue holds little of a residual. So a trial that has not shrunk that by trialGain has many, and gets trialForesight.
	trialForesight = 10
	trialGain      = 100
	// mostMissing caps the factor that a run still has to gain, since a goal near rounding would make every run slow.
	mostMissing = 1e8

	// secondStep is the length of a K-cycle's second step. The best is from 1.3 to 2.3, and below 2 no error grows.
	// It is at most secondToFirst times the first, which is short if the spectrum reaches beyond 1.
	secondStep    = 1.8
	secondToFirst = 1.5

	// chebyshevBudgets is how many budgets Chebyshev's iteration gets. It learns its interval as it goes, so it has no rate to judge by.
	chebyshevBudgets = 10
	// chebyshevLag is the factor by which its energy may lag behind what the interval promises, which ignores the preconditioner's norm.
	chebyshevLag = 1e4
	// mostWidenings is the most doublings of the interval's top. Beyond them the operator is not definite.
	mostWidenings = 60
)
