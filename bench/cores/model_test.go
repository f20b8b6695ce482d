package main

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestMakespanFollowsThePool(t *testing.T) {
	for _, c := range []struct {
		name   string
		blocks []time.Duration
		cores  int
		want   time.Duration
	}{
		{"no blocks", nil, 4, 0},
		{"one block needs no helper", []time.Duration{7}, 4, 7},
		{"one core", []time.Duration{1, 2, 3}, 1, 6},
		{"equal blocks take whole rounds", slices.Repeat([]time.Duration{10}, 17), 16, 20 + forkJoin(16)},
		{"an idle core takes another's blocks", []time.Duration{9, 1, 1, 1, 1, 1}, 2, 9 + forkJoin(2)},
		{"a long block that comes last", []time.Duration{1, 1, 1, 9}, 2, 10 + forkJoin(2)},
	} {
		if got := makespan(c.blocks, c.cores); got != c.want {
			t.Errorf("%s: %v, want %v", c.name, got, c.want)
		}
	}
}

func TestPredictionIsAmdahlsLaw(t *testing.T) {
	loops, used, err := readTimeline(strings.NewReader("a 100 50 50 50 50 310\nb 20 330\n"))
	if err != nil || used != 330 {
		t.Fatal(used, err)
	}
	if whole, _ := predict(loops, 4); whole.work != 320 || whole.span != 120+200/4+forkJoin(4) {
		t.Errorf("work %v and span %v", whole.work, whole.span)
	}
	for _, damaged := range []string{"a 100\n", "a 100 x\n"} {
		if _, _, err := readTimeline(strings.NewReader(damaged)); err == nil {
			t.Errorf("%q was accepted", damaged)
		}
	}
}
