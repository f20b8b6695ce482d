package krylov

import (
	"math"
	"testing"
)

func TestARunThatStallsIsSlowHoweverLongItHasGone(t *testing.T) {
	for _, good := range []int{100, 5000, 50000} {
		run, stalled := &Run{Budget: float64(good)}, 0
		for k := 0; stalled == 0 && k < 4*good; k++ {
			if run.isSlow(math.Exp(-100*float64(min(k, good))/float64(good)), 1e4, true) {
				stalled = k
			}
		}
		if stalled < good {
			t.Errorf("a run that stalls at iteration %d is found slow at %d", good, stalled)
		}
	}
}

func TestACallEndsWhenItsResidualTurnsUpNearItsDepth(t *testing.T) {
	for _, c := range []struct {
		residuals []float64
		ends      bool
	}{{[]float64{1e-2, 4e-5, 3e-5, 1e-4}, true}, {[]float64{1e-2, 4e-5, 3e-5, 4e-5}, false}, {[]float64{3, 1e-2, 5e-2}, false}} {
		p := progress{Run: &Run{Singular: true, Depth: Resolution[float32](), Reduction: 1, MaxIterations: 100, Budget: 100}, scale: 1, largest: 1, least: 1}
		for k, residual := range c.residuals {
			if got, want := p.record(residual, residual*residual), c.ends && k == len(c.residuals)-1; got != want {
				t.Errorf("%v: the call ends at step %d: %t", c.residuals, k, got)
			}
		}
	}
}

func TestOnlyATrialThatHasGainedNothingIsGivenUpEarly(t *testing.T) {
	for _, c := range []struct {
		isTrial, hasGained bool
		slowAt             int
	}{{true, false, 12}, {true, true, 24}, {false, false, 24}} {
		run, count := &Run{Budget: 120, IsTrial: c.isTrial}, 1
		for count < 100 && !run.isSlow(1, 1e4, c.hasGained) {
			count++
		}
		if count != c.slowAt {
			t.Errorf("%+v: a run that stands still is found slow at iteration %d", c, count)
		}
	}
}
