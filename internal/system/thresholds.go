package system

// The thresholds that steer this package.
const (
	// mostShortfall is the share of its diagonal by which a row may fall short of dominance without Compensate.
	// It admits five printed digits. Beyond it, a matrix that no scaling makes dominant is more likely a mistake than a rounding.
	mostShortfall = 1e-4
	// nearlyZero is the share of its diagonal up to which a row's sum may be an epsilon that was added to a Laplacian.
	// More would make fiedler ask about ordinary time steps, and less would miss the usual jitters.
	nearlyZero = 1e-3
	// rangeTolerance is the share of a singular component's ‖b‖₁ that may lie outside the range: that of a b in six or seven digits.
	rangeTolerance = 1e-6

	// mirrorArithmetic is the difference between mirrors that float64's own rounding explains: 16 units in the last place.
	mirrorArithmetic = 0x1p-48
	// mirrorCancellation is the difference, as a share of the diagonal, that arithmetic with some cancellation explains.
	// Closed-form matting reaches 1e-12. Real convection is far above it.
	mirrorCancellation = 1e-10
	// mirrorDigits is the fewest printed digits whose rounding can excuse unequal mirrors. With fewer, a stencil
	// that was typed exactly, such as -1.0001 beside -1, would be averaged.
	mirrorDigits = 6
	// mostMismatch is the most by which mirrors may differ, as a share of the diagonal, however few digits they have.
	mostMismatch = 1e-4
	// relaxationPasses is how often the search for better factors may visit each row. Fewer would refuse rounded
	// matrices on large meshes, and more would delay the refusal of one that is not quite symmetric.
	relaxationPasses = 64

	// fewestDigits is the shortest mantissa that may have been rounded. Shorter numbers were typed.
	fewestDigits = 3
	// singleDigits is the shortest mantissa that shows whether numbers are float32's. Any shorter one might be.
	singleDigits = 8
	// nearlyAllDigits is the shortest mantissa whose rounding cannot be told from that of a row's sum in float64.
	nearlyAllDigits = 14
	// shiftDeviations is how many standard deviations make the mean of the rows' sums a shift. Neighbouring rows
	// share an entry, so this is worth at least 4.2 of independent ones: rounding passes for a shift once in 10⁵ files.
	shiftDeviations = 6
	// arithmeticBias is the mean share of their allowance that float arithmetic may leave in all rows alike.
	arithmeticBias = 1.0 / 16
	// fewRows is the size below which the test for a shift is too weak to overrule a definite matrix in few digits.
	fewRows = 64

	// searchSweeps is the number of Jacobi sweeps before a search's first solve. They find the scaling of a well grounded
	// matrix, such as PageRank's, and cost about a third of a solve.
	searchSweeps = 12
	// leastFactor is the smallest, beside the largest, with which inverse iteration's scaling of a definite matrix is kept.
	// A smaller one, as a penalty's row gets, would loosen the entries' bound, and is worth another solve to avoid.
	leastFactor = 1e-4
	// searchRounds is the most solves in a search. A definite matrix usually takes one, and a singular one three.
	searchRounds = 8
)
