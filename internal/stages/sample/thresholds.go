package sample

// The thresholds that steer this package.
const (
	// mostDraws is the most draws in a sample, which keeps their counts within int64.
	mostDraws = 1 << 62
	// mostAttempts is how often a sample that cuts a component is drawn. More would rescue more unlucky samples,
	// and take longer to refuse parameters that cannot work.
	mostAttempts = 32
	// kappaGrowth is the factor by which kappa rises after a sample with too many edges.
	// A higher one needs fewer samples, but overshoots more, which makes the sparsifier weaker.
	kappaGrowth = 1.1
	// drawsPerStretch is how often OffTree draws for each unit of stretch. The lower bound is then about 0.65. It is
	// 0.4 with one draw, and varies more; and 0.8 with four, which takes a κ four times as high to keep as few edges.
	drawsPerStretch = 2
	// smallMean is the mean below which a binomial is drawn by inversion. That takes time in proportion to the mean,
	// whereas each step of the recursion takes two draws from the gamma distribution.
	smallMean = 24
)
