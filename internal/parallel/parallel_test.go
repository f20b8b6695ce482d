package parallel

import (
	"slices"
	"testing"
)

func TestEveryBlockRunsOnce(t *testing.T) {
	defer SetThreads(0)
	for _, threads := range []int{1, 2, 7} {
		SetThreads(threads)
		for blocks := range 200 {
			runs := make([]int, 3*blocks)
			ForWith(blocks, func(busy *bool, outer int) {
				if *busy {
					t.Error("two blocks share a scratch value")
				}
				*busy = true
				For(3, func(inner int) { runs[3*outer+inner]++ })
				*busy = false
			})
			if !slices.Equal(runs, slices.Repeat([]int{1}, len(runs))) {
				t.Fatalf("%d threads: %v", threads, runs)
			}
		}
		const n = 5*Grain + 3
		if got := Sum(n, func(lo, hi int) int { return (lo + hi - 1) * (hi - lo) / 2 }); got != n*(n-1)/2 {
			t.Errorf("%d threads: the sum is %d", threads, got)
		}
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer SetThreads(0)
	SetThreads(4)
	defer func() {
		if fault := recover(); fault != "broken" {
			t.Errorf("recovered %v", fault)
		}
	}()
	For(100, func(block int) {
		if block == 99 {
			panic("broken")
		}
	})
}
