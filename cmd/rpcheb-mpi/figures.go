package main

import (
	"runtime"
	"syscall"
	"time"

	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/solve/linsys"
)

// figures are what --stats and -v report.
type figures struct {
	edges, levels int
	work          int64
	fellBack      bool
	repaired      bool
	condition     float64
	tally         linsys.Tally
	// history is the first solve's residual after each iteration.
	history                              []float64
	reading, settingUp, solving, writing cost
}

// A cost is what one phase took of this rank.
type cost struct {
	time.Duration
	mpi.Traffic
}

func (j *job) record() {
	j.Stat("n", j.names.Ranges.Total())
	j.Stat("edges", j.edges)
	j.Stat("levels", j.levels)
	load.RecordTally(j.Context, &j.tally, j.repaired)
	j.Stat("fallback", j.fellBack)
	j.Stat("condition", j.condition)
	j.Stat("read_s", j.reading.Seconds())
	j.Stat("setup_s", j.settingUp.Seconds())
	j.Stat("solve_s", j.solving.Seconds())
	j.Stat("write_s", j.writing.Seconds())
	j.Stat("work", j.work)
	j.Stat("history", j.history)
	j.Stat("ranks", j.team.Size)
	busiest := func(key string, count int64) { j.Stat(key, int64(j.team.Max(float64(count)))) }
	for _, phase := range []struct {
		name string
		cost
	}{{"setup", j.settingUp}, {"solve", j.solving}} {
		busiest(phase.name+"_messages", phase.Messages)
		busiest(phase.name+"_bytes", phase.Bytes)
		busiest(phase.name+"_collectives", phase.Collectives)
	}
	busiest("peak_bytes", peakBytes())
	j.Verbose("read in %.3f s, set up in %.3f s, solved in %.3f s, written in %.3f s", j.reading.Seconds(), j.settingUp.Seconds(), j.solving.Seconds(), j.writing.Seconds())
	j.Verbose("%s", j.tally.Summary())
}

// peakBytes returns the most memory that the process has had resident.
func peakBytes() int64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil || runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return usage.Maxrss << 10
}
