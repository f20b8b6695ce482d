package parallel

import "runtime"

// yield offers the processor to other goroutines, and then to other programs.
func yield() {
	runtime.Gosched()
	yieldToSystem()
}

// pause follows each poll of a thread that waits for others to finish their blocks. It seldom calls Go's scheduler,
// since that puts a thread to sleep if it is tied to its goroutine, as a caller's from C is.
func pause(polls int) {
	if polls%pollsPerSchedule == 0 {
		yield()
	} else if polls%pollsPerYield == 0 {
		yieldToSystem()
	}
}
