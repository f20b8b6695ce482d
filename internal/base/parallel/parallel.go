// Package parallel runs fixed blocks of work on the threads that it is handed. Callers cut
// their work by the input alone and combine the blocks' results in order, so the
// outcome is the same at any thread count.
package parallel

// A Runner runs loops on some threads.
type Runner interface {
	// Run does blocks 0 to blocks-1 of a task, and returns when all are done. A block's panic reaches the caller.
	Run(blocks int, task Task)
	// Threads returns the most workers that a loop can have.
	Threads() int
}

// A Task is the body of a loop. Do is given the number of the worker that runs the block, which is below Threads.
// No two blocks of a task run at once with the same worker.
type Task interface{ Do(worker, block int) }

// runAlone does all the blocks on the caller's thread.
func runAlone(blocks int, task Task) {
	for block := range blocks {
		task.Do(0, block)
	}
}

type taskFunc func(worker, block int)

func (f taskFunc) Do(worker, block int) { f(worker, block) }

// For calls body for each block from 0 to blocks-1.
func For(on Runner, blocks int, body func(block int)) {
	on.Run(blocks, taskFunc(func(_, block int) { body(block) }))
}

// ForWith is For with a scratch value, zero at first, that each thread reuses.
func ForWith[S any](on Runner, blocks int, body func(scratch *S, block int)) {
	ForUsing(on, new(Scratch[S]), blocks, body)
}

// Scratch holds a value for each thread, from one loop to the next.
type Scratch[S any] []*S

// ForUsing is like ForWith, but takes the scratch values from kept and leaves them there for the next loop.
func ForUsing[S any](on Runner, kept *Scratch[S], blocks int, body func(scratch *S, block int)) {
	*kept = append(*kept, make([]*S, max(0, on.Threads()-len(*kept)))...)
	scratch := *kept
	on.Run(blocks, taskFunc(func(worker, block int) {
		if scratch[worker] == nil {
			scratch[worker] = new(S)
		}
		body(scratch[worker], block)
	}))
}

// Portion returns how much of some work one block should have: the ideal amount, or less where
// that would leave too few blocks to balance.
func Portion(work, ideal int) int {
	return min(ideal, max(leastPortion, work/enoughBlocks))
}

// Blocks returns how many spans of the given size cover n items.
func Blocks(n, size int) int { return (n + size - 1) / size }

// Span returns the bounds of one of those spans.
func Span(n, size, block int) (lo, hi int) { return block * size, min(n, (block+1)*size) }

// Range calls body for spans that cover 0 to n-1.
func Range(on Runner, n int, body func(lo, hi int)) {
	For(on, Blocks(n, Grain), func(block int) { body(Span(n, Grain, block)) })
}

// Map is like Range, and returns the spans' results in order.
func Map[R any](on Runner, n int, body func(lo, hi int) R) []R {
	results := make([]R, Blocks(n, Grain))
	For(on, len(results), func(block int) { results[block] = body(Span(n, Grain, block)) })
	return results
}

// Sum adds up the results of Map in order.
func Sum[R int | float64](on Runner, n int, body func(lo, hi int) R) R {
	return Total(on, Blocks(n, Grain), func(block int) R { return body(Span(n, Grain, block)) })
}

// Total is like For, and adds up the blocks' results in order.
func Total[R int | float64](on Runner, blocks int, body func(block int) R) (total R) {
	parts := make([]R, blocks)
	For(on, blocks, func(block int) { parts[block] = body(block) })
	for _, part := range parts {
		total += part
	}
	return total
}

// Scale sets to = factor·from. They may be the same.
func Scale(on Runner, to, from []float64, factor float64) {
	Range(on, len(to), func(lo, hi int) {
		scaled := to[lo:hi]
		for i, x := range from[lo:hi] {
			scaled[i] = x * factor
		}
	})
}

// Offsets replaces each count by the sum of those before it, and returns the total.
func Offsets(counts []int) (total int) {
	for i, count := range counts {
		counts[i] = total
		total += count
	}
	return total
}
