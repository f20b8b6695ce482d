package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sddkit/sddkit/internal/files/textio"
)

// CheckColumns refuses a value of --columns that no file could fit.
func CheckColumns(columns string) error {
	names := strings.Split(strings.ReplaceAll(columns, " ", ""), ",")
	distinct := slices.Compact(slices.Sorted(slices.Values(names)))
	impossible := regexp.MustCompile(`^(0*|-\d+)$`).MatchString
	if len(names) < 2 || len(names) > 3 || len(distinct) < len(names) || slices.ContainsFunc(names, impossible) {
		return errors.New("--columns takes two or three different columns, source,target[,weight], by name or by number from 1")
	}
	return nil
}

// columnNumbers returns the columns of --columns, counted from 0, with -1 for each name.
func columnNumbers(flag string) (columns []int) {
	for name := range strings.SplitSeq(flag, ",") {
		number, _ := strconv.Atoi(strings.TrimSpace(name))
		columns = append(columns, number-1)
	}
	return columns
}

func (f *finder) findColumns() error {
	if f.spec.Columns != "" {
		return f.pickAsked()
	}
	at, err := f.findHeader()
	if err != nil {
		return err
	}
	f.takeHeader(at)
	switch {
	case f.spec.Pick != nil:
		return f.spec.Pick(f.Table)
	case f.spec.Labels == 0:
		return f.pickNumbers()
	case f.spec.Labels == 1:
		return f.pickLabelAndValues()
	}
	return f.pickEdge()
}

// pickAsked obeys --columns. A name may also stand in a comment.
func (f *finder) pickAsked() error {
	picks := columnNumbers(f.spec.Columns)
	f.Labels, f.Values, f.Named = picks[:2], picks[2:], true
	if slices.Min(picks) >= 0 {
		at, err := f.findHeader()
		f.takeHeader(at)
		return err
	}
	for _, r := range f.head.All[:min(len(f.head.All), 4*textio.MostTitleRows)] {
		header := f.uncommented(r)
		row := slices.IndexFunc(f.lines, func(line textio.Row) bool { return line.Line == r.Line })
		if row >= 0 && f.lacksIndex(row) {
			header = append([][]byte{nil}, header...)
		}
		for i, name := range strings.Split(f.spec.Columns, ",") {
			if columnNumbers(name)[0] < 0 {
				picks[i] = slices.IndexFunc(header, func(field []byte) bool { return strings.EqualFold(string(f.Label(field)), strings.TrimSpace(name)) })
			}
		}
		if slices.Min(picks) >= 0 {
			f.takeHeader(row)
			f.Header = header
			f.skipped[string(textio.Trim(r.Text))] = true
			return nil
		}
	}
	return f.source.Errorf(0, "no header has all the columns that --columns names; the first line is %s; give names from the header, or numbers from 1", textio.Quoted(f.head.All[0].Text))
}

func (f *finder) uncommented(r textio.Row) [][]byte {
	if textio.IsComment(r.Text) {
		r.Text = bytes.TrimLeft(textio.Trim(r.Text), "#% ")
	}
	return f.FieldsOf(r)
}

// takeCommentedHeader takes a comment just above the edges for their header, if it names their ends and all else.
func (f *finder) takeCommentedHeader() {
	if first := slices.IndexFunc(f.head.All, func(r textio.Row) bool { return !textio.IsComment(r.Text) }); first > 0 {
		fields := f.uncommented(f.head.All[first-1])
		ends := findEnds(fields)
		if ends != nil && len(fields) > 2 && len(fields) == len(f.Sample[0]) && areNames(fields) && (ends[1] == ends[0]+1 || weightNames.Find(fields) >= 0) {
			f.Header = fields
			f.skipped[string(textio.Trim(f.head.All[first-1].Text))] = true
		}
	}
}

// pickEdge takes an edge's columns by their names. Only without names does it go by position.
func (f *finder) pickEdge() error {
	if f.Header == nil && f.spec.Known == nil && len(f.Sample) > 0 {
		f.takeCommentedHeader()
	}
	if f.Index > 1 && len(f.Header) == f.Index+1 && len(f.Header[f.Index-1]) == 0 {
		f.Index -= 2 // An index of two levels, beside one column, holds the ends.
	}
	if !f.HasNames() && (f.Header == nil || len(f.Header) >= f.Index+2) {
		f.Labels = []int{f.Index, f.Index + 1}
		if f.spec.Values != None && (f.Header == nil || f.HoldsNumbers(f.Index+2)) {
			f.Values = []int{f.Index + 2}
		}
		return nil
	}
	f.Labels = findEnds(f.Header)
	f.Named = f.Labels != nil
	if !f.Named {
		f.Labels = f.Where(func(j int, name []byte) bool {
			return !(weightNames.In(name) && f.HoldsNumbers(j)) && (f.spec.Known == nil || Some(f.Sample, j, f.knows))
		})
	}
	if len(f.Labels) != 2 {
		return f.Ask("which columns hold an edge's two labels", "name them source and target, or pick an edge list's, and any weight, with --columns; a full matrix must be saved as .npy")
	} else if f.spec.Values == None {
		return nil
	}
	return f.pickWeight()
}

// pickWeight takes the column with the plainest name for the weights, or else the only one of numbers, or else
// the only one whose name fits. A fitting name does not settle it beside one for the inverse, unless --resistances has.
func (f *finder) pickWeight() error {
	plain, fitting, opposite := Names("weight weights conductance"), ConductanceNames, ResistanceNames
	if f.spec.Values == Resistance {
		plain, fitting, opposite = "resistance ohm ohms", ResistanceNames, ConductanceNames
	}
	hasDigits := func(field []byte) bool { return bytes.ContainsAny(field, "0123456789") }
	numbers := f.Where(func(j int, name []byte) bool {
		named := weightNames.Has(name) || weightNames.In(name) && Some(f.Sample, j, hasDigits) // Even "5 m" is meant for a weight.
		return !slices.Contains(f.Labels, j) && (named || f.HoldsNumbers(j) && !attributeNames.In(name))
	})
	named := func(holds func(name []byte) bool) []int {
		return slices.DeleteFunc(slices.Clone(numbers), func(j int) bool { return !holds(f.Header[j]) })
	}
	opposed := named(opposite.In)
	fit := named(func(name []byte) bool {
		return !opposite.In(name) && ((fitting + " weight").In(name) || neutralNames.Has(name) || placeholder.Match(name))
	})
	ends := fmt.Sprintf("--columns %d,%d", f.Labels[0]+1, f.Labels[1]+1)
	switch {
	case len(named(plain.Has)) == 1:
		f.Values = named(plain.Has)
	case len(numbers) == 0, len(numbers) == 1 && (f.spec.Values == Entry || len(fit) == 1 || f.spec.Values == Resistance && len(opposed) == 0):
		f.Values = numbers
	case len(fit) == 1 && f.spec.Values == Resistance && fitting.In(f.Header[fit[0]]), len(fit) == 1 && len(opposed) == 0 && weightNames.Has(f.Header[fit[0]]):
		f.Values = fit
	case len(numbers) == 1 && len(opposed) == 1 && f.spec.Known == nil:
		return f.source.Errorf(f.source.Line, "the column %s is named for the inverse of the weights that are expected, which are resistances with --resistances and conductances without; change that, or take it as it is with %s,%d",
			textio.Quoted(f.Header[numbers[0]]), ends, numbers[0]+1)
	default:
		return f.Ask("which column is the weight", "name it weight, or in an edge list "+ends+",N takes column N, with --resistances if it holds lengths, and "+ends+" gives every edge 1")
	}
	return nil
}
