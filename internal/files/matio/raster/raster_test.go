package raster

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/textio"
)

var on = host.New(3)

const top = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\n"

func read(text string) (*Raster, error) {
	env := textio.NewEnv(on, textio.Silence{})
	env.ChunkSize, env.Memory = 8, 1<<24
	s, err := textio.Open(env, strings.NewReader(text), "a.asc")
	if err != nil {
		return nil, err
	}
	return Read(s, "")
}

func mustRead(t *testing.T, text string) *Raster {
	t.Helper()
	r, err := read(text)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return r
}

func TestRastersAsProgramsSaveThem(t *testing.T) {
	const body = "1 2.5 -9999\n4 5 6\n"
	for _, text := range []string{
		top + body,
		strings.ToUpper(strings.ReplaceAll(top+body, "\n", "\t\t\r\n")),
		"\ufeff" + top + "\n1 2.5\n-9999 4 5\n\n6",
		top + "NODATA_value 0\n 1 2.5 0\n 4 5 6\n",
		top + "NODATA_value  nan\n1 2.5 nan\n4 5 6\n",
		top + "NODATA_value -3.4028234663852886e+38\n1 2.5 -3.402823e+38\n4 5 6\n",
		top + "NODATA_value 1e+20\n1 2.5 1.0000000200408773427e+20\n4 5 6\n",
		top + "NODATA_value -0.1\n1 2.5 -0.10000000149011611938\n4 5 6\n",
		top + "NODATA_value 2147483647\n1 2.5 2147483648\n4 5 6\n",
		top + "NODATA_value -inf\n1 2.5 -inf\n4 5 6\n",
		top + "NODATA_value inf\n1 2.5 inf\n4 5 6\n",
		top + "1 2.5 3.3999999521443642e+38\n4 5 6\n",
		top + "NODATA_value -9999\n1 2.5 -1.7976931348623157e+308\n4 5 6\n",
		strings.Replace(top, "100", "100,0", 1) + "1 2,500 -9999\n4 5 6\n",
		top + "1 2,5 -9999\n4 5 6\n",
		top + body + `PROJCS["UTM 32N",UNIT["Meter",1.0]]`,
		strings.ReplaceAll(top+body, " ", ","),
		"nrows 2\nncols 3\nxllcenter 105\nyllcenter 205\ndx 10\ndy 10\n" + body,
	} {
		if r := mustRead(t, text); fmt.Sprint(r.Grid, r.Values) != "{3 2 100 200 10 10} [1 2.5 NaN 4 5 6]" {
			t.Errorf("%q is read as %v", text, r)
		}
	}
}

func TestWholeNumbersBesideNoDataAreData(t *testing.T) {
	r := mustRead(t, top+"NODATA_value 2147483647\n2147483647 2147483646 1\n1 1 1\n")
	if !math.IsNaN(r.Values[0]) || r.Values[1] != 2147483646 {
		t.Error(r.Values)
	}
}

func TestFaultyRastersAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                          "empty",
		"II*\x00":                   "gdal_translate",
		"1 2 3\n":                   "a.asc:1: the header ends without ncols",
		top + "nrows 2\n":           "a.asc:6: the header gives nrows twice",
		top + "1 2 3\n":             "a.asc:6: the file ends after 3 values",
		top + "1 2 3\n4 5\n6\n":     "a.asc:7: the row has 2 values",
		top + "1 2 3\n4 5 6\n7 8 9": "a.asc:8: there are more values",
		top + "1 2 3\n4 five 6\n":   `a.asc:7: value 2: "five" is not a number`,
		"ncols 2.5" + top[7:]:       "whole numbers",
		"ncols 1e12" + top[7:]:      "more than the limit",
		"ncols 1e8" + top[7:]:       "memory",
		top[:len(top)-3] + "0\n":    "a size above 0",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}

func TestWrittenRastersReadBack(t *testing.T) {
	g, cells := format.Grid{Columns: 3, Rows: 2, West: -0.1, South: 4e6 / 3, CellWidth: 1.0 / 120, CellHeight: 2}, []int{1, 2, 4}
	var text bytes.Buffer
	if err := Write(on, &text, &g, func(i int) int { return cells[i] }, []float64{-9999.0001, 0.1, 0}); err != nil {
		t.Fatal(err)
	}
	if r := mustRead(t, text.String()); r.Grid != g || fmt.Sprint(r.Values) != "[NaN -9999.0001 0.1 NaN 0 NaN]" || !strings.Contains(text.String(), "NODATA_value  -99999.0\n") {
		t.Errorf("%s is read as %v", &text, r)
	}
}

func TestPointsFindTheirCells(t *testing.T) {
	g := &mustRead(t, top+"1 2 3 4 5 6").Grid
	for point, want := range map[[2]float64]int{{105, 215}: 0, {129, 201}: 5, {110, 210}: 0, {100, 200}: 3, {130, 220}: 2, {99.9, 205}: -1, {105, 220.1}: -1} {
		if cell, err := Locate(g, point[0], point[1]); (err != nil) != (want < 0) || err == nil && cell != want {
			t.Errorf("%v is in cell %d (%v), want %d", point, cell, err, want)
		}
	}
}

func TestEdgesHaveTheMeanOfTheirCells(t *testing.T) {
	for _, c := range []struct {
		Landscape
		cells, shorts, want string
	}{
		{Landscape{}, "1 3 0 -9999 5 7", "", "[1 2 5 6] [{0 1 2} {1 2 4} {2 3 6}] []"},
		{Landscape{InSeries: true}, "1 3 0 0 1 1", "", "[1 2 5 6] [{0 1 1.5} {1 2 1.5} {2 3 1}] []"},
		{Landscape{Resistances: true}, "1 0.25 inf inf inf inf", "", "[1 2] [{0 1 2.5}] []"},
		{Landscape{Diagonals: true}, "0 2 0 2 0 0", "", fmt.Sprintf("[2 4] [{0 1 %v}] []", 2/float64(math.Sqrt(2)))},
		{Landscape{Resistances: true, InSeries: true}, "0 0 4 inf inf inf", "", "[1 2 3] [{1 2 0.5}] [0 1]"},
		{Landscape{InSeries: true}, "1e-300 1e300 0 0 0 0", "", "[1 2] [{0 1 2e-300}] []"},
		{Landscape{}, "1 0 4 0 0 0", "7 7 0 8 0 8", "[1 2 3] [{0 1 0.5} {1 2 2}] [0 1]"},
	} {
		if c.Cells = mustRead(t, top+c.cells); c.shorts != "" {
			c.Shorts = mustRead(t, top+c.shorts)
		}
		s, err := c.System(on, textio.Silence{})
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(s.Problem.Numbers, graph.EdgesOf(on, s.Graph), s.Shorts); got != c.want {
			t.Errorf("%s gives %s, want %s", c.cells, got, c.want)
		}
	}
	for cells, want := range map[string]string{"1 1 1 1 -1 1": "row 2, column 2: the value -1 is negative", "0 0 0 0 0 -9999": "no cell conducts"} {
		if _, err := (&Landscape{Cells: mustRead(t, top+cells)}).System(on, textio.Silence{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", cells, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(top + "NODATA_value 0\n1 2 3\n4 5 0\n")
	f.Fuzz(func(t *testing.T, text string) {
		if r, err := read(text); err == nil && len(r.Values) != r.Cells() {
			t.Errorf("%d values in %d cells", len(r.Values), r.Cells())
		}
	})
}
