package inspect

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// Text returns the summary as lines and a table.
func (s *Summary) Text() string {
	lines := []string{s.system(), "", s.table()}
	if s.Finished {
		lines = append(lines, "finished: yes, by the method "+printable(*s.Method))
	} else {
		lines = append(lines, "finished: no; buildchain or rpcheb will add the remaining levels")
	}
	if s.Good {
		lines = append(lines, "good in the paper's sense: yes")
	} else {
		lines = append(lines, "good in the paper's sense: no; "+orDash("%s", s.WhyNot))
	}
	if s.Checked {
		lines = append(lines, "check: ok")
	}
	if len(s.Provenance) > 0 {
		lines = append(lines, "", "made by:")
	}
	for _, c := range s.Provenance {
		line := strings.Join(append([]string{c.Command}, c.Flags...), " ")
		lines = append(lines, fmt.Sprintf("  %s  (to level %d, seed %d, version %s)", printable(line), c.Level, c.Seed, printable(c.Version)))
	}
	return strings.Join(lines, "\n") + "\n"
}

// printable quotes a stream's own words if they would disturb a terminal.
func printable(words string) string {
	if strings.ContainsFunc(words, unicode.IsControl) {
		return strconv.Quote(words)
	}
	return words
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

func (s *Summary) system() string {
	facts := []string{plural(s.Unknowns, "unknown"), plural(s.Edges, "edge"), fmt.Sprintf("%s (%d singular)", plural(s.Components, "component"), s.Singular)}
	add := func(holds bool, fact string) {
		if holds {
			facts = append(facts, fact)
		}
	}
	add(s.Labelled, "labelled")
	add(s.Levels[0].Ground, "grounded")
	add(s.Fixed > 0, plural(s.Fixed, "fixed value"))
	add(s.Shorts > 0, plural(s.Shorts, "short"))
	add(s.Flipped > 0, plural(s.Flipped, "flipped sign"))
	add(s.Levels[0].Crossed, "with crossed edges")
	add(s.Negated, "negated")
	add(s.Scaled, "scaled")
	add(!s.Dominant, "not dominant")
	return strings.Join(facts, ", ")
}

func (s *Summary) table() string {
	var table strings.Builder
	cells := tabwriter.NewWriter(&table, 0, 0, 0, ' ', tabwriter.AlignRight)
	row := func(fields ...string) { _, _ = fmt.Fprintln(cells, strings.Join(fields, "\t  ")) }
	row("level", "vertices", "edges", "components", "stretch", "kappa", "steps", "by", "next")
	for _, l := range s.Levels {
		step := orDash("%s", l.Step)
		if l.Sampled {
			step = "sampled " + step
		}
		row(strconv.Itoa(l.Level), strconv.Itoa(l.Vertices), strconv.Itoa(l.Edges), strconv.Itoa(l.Components),
			orDash("%.4g", l.Stretch), orDash("%.6g", l.Kappa), orDash("%d", l.Steps), orDash("%s", l.Iteration), step)
	}
	_ = cells.Flush() // A Builder takes everything.
	return table.String()
}

func orDash[T any](verb string, value *T) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprintf(verb, *value)
}
