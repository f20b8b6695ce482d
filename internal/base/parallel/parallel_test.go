package parallel

import (
	"runtime"
	"slices"
	"testing"
	"time"
)

func eachRunner(t *testing.T, test func(t *testing.T, on Runner)) {
	for _, threads := range []int{1, 2, 7} {
		test(t, Goroutines(threads))
		pool := NewPool(threads)
		test(t, pool)
		pool.Close()
	}
}

func TestEveryBlockRunsOnce(t *testing.T) {
	eachRunner(t, func(t *testing.T, on Runner) {
		for blocks := range 200 {
			runs := make([]int, 3*blocks)
			ForWith(on, blocks, func(busy *bool, outer int) {
				if *busy {
					t.Error("two blocks share a scratch value")
				}
				*busy = true
				For(on, 3, func(inner int) { runs[3*outer+inner]++ })
				*busy = false
			})
			if !slices.Equal(runs, slices.Repeat([]int{1}, len(runs))) {
				t.Fatalf("%T of %d threads: %v", on, on.Threads(), runs)
			}
		}
		const n = 5*Grain + 3
		if got := Sum(on, n, func(lo, hi int) int { return (lo + hi - 1) * (hi - lo) / 2 }); got != n*(n-1)/2 {
			t.Errorf("%T of %d threads: the sum is %d", on, on.Threads(), got)
		}
	})
}

// The second loop starts while the first has the pool, and takes the pool over once that has ended.
func TestLoopThatWaitedRunsEachBlockOnce(t *testing.T) {
	pool := NewPool(3)
	defer pool.Close()
	began, release, ended := make(chan bool), make(chan bool), make(chan bool)
	go func() {
		For(pool, 2, func(block int) {
			if block == 0 {
				began <- true
				<-release
			}
		})
		ended <- true
	}()
	<-began
	runs := make([]int, 50)
	For(pool, len(runs), func(block int) {
		if runs[block]++; block == 7 {
			release <- true
			<-ended
		}
	})
	if !slices.Equal(runs, slices.Repeat([]int{1}, len(runs))) {
		t.Error(runs)
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	eachRunner(t, func(t *testing.T, on Runner) {
		defer func() {
			if fault := recover(); fault != "broken" {
				t.Errorf("recovered %v", fault)
			}
		}()
		For(on, 100, func(block int) {
			if block == 99 {
				panic("broken")
			}
		})
	})
}

// Each loop waits until both of its blocks are running, which one thread could not bring about.
func TestTwoPoolsEachKeepTheirThreads(t *testing.T) {
	outer, inner := NewPool(2), NewPool(2)
	defer outer.Close()
	defer inner.Close()
	meet := func(pool *Pool, then func()) {
		met := make(chan bool)
		For(pool, 2, func(block int) {
			if block == 0 {
				met <- true
			} else if <-met {
				then()
			}
		})
	}
	reached := false
	if meet(outer, func() { meet(inner, func() { reached = true }) }); !reached {
		t.Error("the inner loop did not run")
	}
}

func TestClosedPoolLeavesNoGoroutine(t *testing.T) {
	before := runtime.NumGoroutine()
	for range 20 {
		pool := NewPool(4)
		For(pool, 8, func(int) {})
		pool.Close()
	}
	for patience := 10000; runtime.NumGoroutine() > before; patience-- { // One that is done may not have been buried yet.
		if time.Sleep(time.Millisecond); patience == 0 {
			t.Fatalf("%d goroutines became %d", before, runtime.NumGoroutine())
		}
	}
}

type turnFunc func(turn int)

func (f turnFunc) Turn(turn int) { f(turn) }

func TestPipelineTakesEveryTurnInOrder(t *testing.T) {
	pool := NewPool(4)
	defer pool.Close()
	var pipeline Pipeline
	for _, pause := range []time.Duration{0, 4 * leastPatience} {
		var order []int
		pipeline.Run(pool, 100, 0, turnFunc(func(turn int) {
			pipeline.Await(turn - 1)
			if turn == 40 {
				time.Sleep(pause)
			}
			order = append(order, turn)
			pipeline.Publish(turn)
		}))
		if len(order) != 100 || !slices.IsSorted(order) {
			t.Errorf("after a pause of %v, the turns came in the order %v", pause, order)
		}
	}
}

func TestAPanicInAPipelineLeavesNoThreadWaiting(t *testing.T) {
	defer func() {
		if recover() != "a failure" {
			t.Error("the panic did not reach the caller")
		}
	}()
	var pipeline Pipeline
	pipeline.Run(Goroutines(4), 100, time.Second, turnFunc(func(turn int) {
		pipeline.Await(turn - 1)
		if turn == 40 {
			panic("a failure")
		}
		pipeline.Publish(turn)
	}))
}
