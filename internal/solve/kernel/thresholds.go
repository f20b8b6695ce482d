package kernel

import "time"

// The thresholds for sharing work among threads. Smaller blocks balance better, and each costs something to hand out.
const (
	// vectorBlock is the number of rows in a block of a vector. A few such blocks fit the first cache together, in float32.
	vectorBlock = 4096
	// blockEntries is the number of entries that a block of a matrix aims at.
	blockEntries = 1 << 15
	// Runs of up to storedRun blocks are stored end to end, where that leaves leastRuns of them for the threads to lay out.
	storedRun = 4
	leastRuns = 16
	// leastParallel is the number of blocks, of one vector, below which one thread is quicker.
	leastParallel = 4
	// Passes over a matrix of leastFused entries or more are fused, in up to chunksPerThread chunks for each thread.
	// A smaller matrix stays in the cache anyway. More chunks balance better, and leave more wedges.
	leastFused      = 1 << 21
	chunksPerThread = 2
	// sweptEntryTime is a generous model of what a Gauss-Seidel sweep takes for each entry. It only says when a wait has been too long.
	sweptEntryTime = 2 * time.Nanosecond
)

// The thresholds for the storage of a matrix.
const (
	// sortWindow is the σ of SELL-C-σ. Sorting rows in wider windows saves more padding, but moves neighbours further apart.
	sortWindow = 1024
	// Rows of longestSorted entries or more sort as equals, which keeps the table of the counting sort small.
	longestSorted = 255
	// A window is sorted if padding would add over one part in mostPadding to it.
	mostPadding = 5
	// No row moves unless over one window in fewWindows needs sorting, since the vectors must then be permuted too.
	fewWindows = 4

	// An indexed column costs about as much as leastFilled entries of the overflow, so emptier columns are left to the overflow.
	leastFilled = 4
	// A row in the overflow also costs something to start, so a slice is padded in full if that takes at most freePadding zeros.
	freePadding = 2 * Lanes

	// A DIA slice may have diagonalCells cells for every diagonalEntries entries. A diagonal costs a fraction
	// of an indexed column, so it pays even when it is a third empty.
	diagonalCells   = 3
	diagonalEntries = 2
	// These are a model, in indexed entries: a cell of a diagonal costs diagonalCost, and a slice's vectors cost sliceCost.
	diagonalCost = 0.5
	sliceCost    = Lanes
	// wideBand is the number of diagonals from which a slice is tried as a full band, and not with the last slice's diagonals.
	wideBand = 2 * Lanes
	// After freeFailures slices in a row without diagonals, each further failure lengthens the pause in the search by pauseSlices.
	// Longer pauses save time on a graph that is no mesh, and miss more slices of one that partly is.
	freeFailures = 2
	pauseSlices  = 4
)

// A pass over a spooled graph has up to mostLanes, which is the most threads that it can use. Each costs a pass over the vertices, so it
// has at least laneEdges edges for each, and takes a part of the laneBytes that the budget must have for each.
const (
	mostLanes = 16
	laneEdges = 8
	laneBytes = 512
)
