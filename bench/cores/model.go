package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A loop is one parallel loop of a run, with the serial stretch that came before it.
type loop struct {
	site   string
	serial time.Duration
	blocks []time.Duration
}

// readTimeline reads what internal/base/parallel/timeline.go writes. used is the processor time at the last loop's end.
func readTimeline(r io.Reader) (loops []loop, used time.Duration, err error) {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, math.MaxInt32)
	for lines.Scan() {
		fields := strings.Fields(lines.Text())
		if len(fields) < 3 {
			return nil, 0, fmt.Errorf("line %d of the timeline is cut short", len(loops)+1)
		}
		times := make([]time.Duration, len(fields)-1)
		for i, field := range fields[1:] {
			nanoseconds, err := strconv.ParseInt(field, 10, 64)
			if err != nil {
				return nil, 0, fmt.Errorf("line %d of the timeline: %w", len(loops)+1, err)
			}
			times[i] = time.Duration(nanoseconds)
		}
		loops, used = append(loops, loop{fields[0], times[0], times[1 : len(times)-1]}), times[len(times)-1]
	}
	return loops, used, lines.Err()
}

// forkJoin is what the model charges for starting and ending a loop: a microsecond for each doubling of the cores.
func forkJoin(cores int) time.Duration {
	return time.Duration(bits.Len(uint(cores-1))) * time.Microsecond
}

// makespan returns how long some blocks take under parallel.Pool's schedule: a core does its own
// share in order, and then takes the next block of each later share that still has any.
func makespan(blocks []time.Duration, cores int) time.Duration {
	busy, share, next := make([]time.Duration, cores), make([]int, cores), make([]int, cores)
	for core := range cores {
		share[core], next[core] = core, len(blocks)*core/cores
	}
	for range blocks {
		core := slices.Index(busy, slices.Min(busy))
		for next[share[core]] == len(blocks)*(share[core]+1)/cores {
			share[core] = (share[core] + 1) % cores
		}
		busy[core] += blocks[next[share[core]]]
		next[share[core]]++
	}
	if len(blocks) > 1 {
		return slices.Max(busy) + forkJoin(cores)
	}
	return slices.Max(busy)
}

// A cost is the share of a run that one place in the source has.
type cost struct {
	place string
	count int
	// work is the time on one core, and span that on all.
	work, span time.Duration
}

// idle returns the time that the place takes beyond a perfect division of its work.
func (c *cost) idle(cores int) time.Duration { return c.span - c.work/time.Duration(cores) }

// predict returns the cost of the whole run on some cores, and that of each loop and each serial stretch.
func predict(loops []loop, cores int) (whole cost, places []*cost) {
	byPlace := map[string]*cost{}
	add := func(place string, work, span time.Duration) {
		if byPlace[place] == nil {
			byPlace[place] = &cost{place: place}
			places = append(places, byPlace[place])
		}
		for _, c := range []*cost{&whole, byPlace[place]} {
			c.count, c.work, c.span = c.count+1, c.work+work, c.span+span
		}
	}
	before := "start"
	for _, l := range loops {
		add("serial, from "+before+" to "+l.site, l.serial, l.serial)
		add(l.site, makespan(l.blocks, 1), makespan(l.blocks, cores))
		before = l.site
	}
	return whole, places
}
