package format

import (
	"bytes"
	"math"
	"slices"
	"testing"
)

func storedGrid(t *testing.T) *Chain {
	t.Helper()
	c, err := Read(bytes.NewReader(storedFile(t, "version1-grid.lap")))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestVersion1KeepsItsGrid(t *testing.T) {
	p := storedGrid(t).Problem
	if *p.Grid != (Grid{Columns: 3, Rows: 2, West: 100, South: 200, CellWidth: 10, CellHeight: 10}) || !slices.Equal(p.Numbers, []int64{1, 2, 3, 4, 6}) {
		t.Errorf("the grid is %+v, with the cells %v", p.Grid, p.Numbers)
	}
}

func TestAGridMustHoldItsUnknowns(t *testing.T) {
	for name, damage := range map[string]func(p *Problem){
		"too few cells":  func(p *Problem) { p.Grid.Rows = 1 },
		"no columns":     func(p *Problem) { p.Grid.Columns = 0 },
		"too many cells": func(p *Problem) { p.Grid.Columns, p.Grid.Rows = 1<<32, 1<<32 },
		"no size":        func(p *Problem) { p.Grid.CellHeight = 0 },
		"no corner":      func(p *Problem) { p.Grid.West = math.NaN() },
		"no numbers":     func(p *Problem) { p.Numbers = nil },
		"a cell 0":       func(p *Problem) { p.Numbers[0] = 0 },
	} {
		c := storedGrid(t)
		if damage(c.Problem); c.Validate() == nil {
			t.Errorf("a grid with %s is accepted", name)
		}
	}
}
