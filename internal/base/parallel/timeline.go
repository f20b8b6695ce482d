//go:build timeline

package parallel

import (
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// With -tags timeline, every loop runs on its caller alone, and writes a line to descriptor 3 for bench/cores.
// The line has the loop's place in the source, and then nanoseconds: the serial stretch before the loop,
// each block, and the processor time that the process has used so far.
var timeline = struct {
	sync.Mutex
	file  *os.File
	watch stopwatch
	laps  []time.Duration
	line  []byte
}{
	file:  os.NewFile(3, "timeline"),
	watch: stopwatch{last: time.Now().Add(-processorTime()), synced: time.Now().Add(-processorTime())},
}

// recorded runs a loop on its caller and times each block. It numbers the workers as a Pool would, so that each makes its own scratch space.
// A loop that starts during another one is part of that one's block.
func recorded(threads, blocks int, task Task) bool {
	t := &timeline
	if !t.TryLock() {
		runAlone(blocks, task)
		return true
	}
	defer t.Unlock()
	t.laps = append(t.laps[:0], t.watch.lap())
	for block := range blocks {
		task.Do(block*threads/blocks, block)
		t.laps = append(t.laps, t.watch.lap())
	}
	t.line = append(t.line[:0], callSite()...)
	for _, lap := range t.laps {
		t.line = strconv.AppendInt(append(t.line, ' '), int64(lap), 10)
	}
	t.line = strconv.AppendInt(append(t.line, ' '), int64(processorTime()), 10)
	_, _ = t.file.Write(append(t.line, '\n')) // The reader notices a timeline that is missing.
	t.watch.restart()
	return true
}

// A stopwatch leaves out the time during which other processes had the processor.
type stopwatch struct {
	last time.Time
	// At the moment synced, the process had used this much processor time.
	synced time.Time
	used   time.Duration
}

func (w *stopwatch) restart() {
	w.used = processorTime()
	w.synced = time.Now()
	w.last = w.synced
}

// lap returns the time since the last lap. Reading the processor time takes a system call,
// so it does that only after a lap that is long enough to hide a wait.
func (w *stopwatch) lap() time.Duration {
	const suspect = 50 * time.Microsecond
	now := time.Now()
	lap := now.Sub(w.last)
	w.last = now
	if lap < suspect {
		return lap
	}
	elapsed := now.Sub(w.synced)
	used := w.used
	w.restart()
	return max(0, lap-elapsed+w.used-used)
}

func processorTime() time.Duration {
	var used unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &used) // The clock exists.
	return time.Duration(used.Nano())
}

var plainName = strings.NewReplacer("[...]", "", "(*", "", ")", "")

// callSite names the innermost function of each of the first two packages that lead to a loop.
func callSite() string {
	var callers [24]uintptr
	var names []string
	frames := runtime.CallersFrames(callers[:runtime.Callers(2, callers[:])])
	last := "parallel"
	for more := true; more && len(names) < 2; {
		var frame runtime.Frame
		frame, more = frames.Next()
		name := path.Base(plainName.Replace(frame.Function))
		pkg, _, _ := strings.Cut(name, ".")
		if pkg != last && pkg != "memory" {
			names = append(names, name)
			last = pkg
		}
	}
	return strings.Join(names, "<")
}
