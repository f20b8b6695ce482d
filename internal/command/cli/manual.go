package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"

	ucli "github.com/urfave/cli/v2"
)

// With this variable set, a command prints its Manual as JSON and does nothing else.
const describeVariable = "SDDKIT_DESCRIBE"

// version may be set by the linker, for a build from outside version control.
var version string

// Version returns the toolkit's version.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// A Manual is all that a command's help, manual page and completions say.
type Manual struct {
	Name, Summary, Operands, Description string
	Examples                             []Example
	Exits                                []Exit
	SeeAlso                              []string
	Groups                               []FlagGroup
}

// A FlagGroup is some flags under a heading.
type FlagGroup struct {
	Title string
	Flags []FlagDoc
}

// A FlagDoc describes a flag. Name and Short have no dashes, and either may be
// empty. Value names the flag's value, and is empty for a switch.
type FlagDoc struct {
	Name, Short, Value, Usage, Default string
	Choices                            []string
}

func (cmd *Command) manual() *Manual {
	m := &Manual{Name: cmd.Name, Summary: cmd.Summary, Operands: cmd.Operands, Description: strings.TrimSpace(cmd.Description), Examples: cmd.Examples, SeeAlso: cmd.SeeAlso}
	if m.Operands == "" {
		m.Operands = "[FILE]"
	}
	m.Exits = slices.Concat(cmd.Exits, []Exit{{0, "Done."}, {exitFailure, "Bad input, or a failure to read or write."}, {exitUsage, "A bad command line."}})
	slices.SortStableFunc(m.Exits, func(a, b Exit) int { return a.Status - b.Status })
	m.Exits = slices.CompactFunc(m.Exits, func(a, b Exit) bool { return a.Status == b.Status })
	for _, group := range cmd.flagGroups() {
		var docs []FlagDoc
		for _, flag := range group.Flags {
			if flag.(ucli.VisibleFlag).IsVisible() {
				docs = append(docs, describeFlag(flag))
			}
		}
		if docs != nil {
			m.Groups = append(m.Groups, FlagGroup{group.Title, docs})
		}
	}
	return m
}

func describeFlag(flag ucli.Flag) (doc FlagDoc) {
	for _, name := range flag.Names() {
		if len(name) == 1 {
			doc.Short = name
		} else if doc.Name == "" {
			doc.Name = name
		}
	}
	source := flag.(ucli.DocGenerationFlag)
	doc.Usage = strings.ReplaceAll(source.GetUsage(), "`", "")
	if !source.TakesValue() {
		return doc
	}
	doc.Value = strings.ToUpper(flag.Names()[0])
	if parts := strings.Split(source.GetUsage(), "`"); len(parts) > 2 {
		doc.Value = parts[1]
	}
	if fallback := strings.Trim(source.GetDefaultText(), `"`); fallback != "0" {
		doc.Default = fallback
	}
	if choice, ok := flag.(*choiceFlag); ok {
		doc.Choices = choice.choices
	}
	return doc
}

func (d FlagDoc) valueHint() string {
	if d.Choices != nil {
		return strings.Join(d.Choices, "|")
	}
	return d.Value
}

// spelling is the flag's entry in the left column of the help.
func (d FlagDoc) spelling() string {
	names := "    --" + d.Name
	if d.Name == "" {
		names = "-" + d.Short
	} else if d.Short != "" {
		names = "-" + d.Short + ", --" + d.Name
	}
	return strings.TrimRight(names+" "+d.Value, " ")
}

func (d FlagDoc) explanation() string {
	var notes []string
	if d.Choices != nil {
		notes = append(notes, alternatives(d.Choices))
	}
	if d.Default != "" {
		notes = append(notes, "default: "+d.Default)
	}
	if notes == nil {
		return d.Usage
	}
	return d.Usage + " (" + strings.Join(notes, "; ") + ")"
}

func (m *Manual) synopsis() string { return m.Name + " [flags] " + m.Operands }

func (m *Manual) writeJSON(w io.Writer) error { return json.NewEncoder(w).Encode(m) }

// writeBrief prints the page of -h, which a bare command also shows on a terminal. It is to fit 40 lines.
func (m *Manual) writeBrief(w io.Writer) error {
	var p page
	p.heading(m)
	if own := m.Groups[0]; own.Title == ownFlags {
		p.flags(own)
	}
	p.examples("Example", m.Examples[:1])
	p.printf("\n'%s --help' explains more, and has the flags that commands share.\n", m.Name)
	_, err := io.WriteString(w, p.String())
	return err
}

func (m *Manual) writeHelp(w io.Writer) error {
	const statusColumn = 5
	var p page
	p.heading(m)
	for paragraph := range strings.SplitSeq(m.Description, "\n\n") {
		p.printf("\n")
		if strings.HasPrefix(paragraph, "  ") {
			p.printf("%s\n", paragraph)
		} else {
			p.wrap("", 0, paragraph)
		}
	}
	for _, group := range m.Groups {
		p.flags(group)
	}
	p.examples("Examples", m.Examples)
	p.printf("\nExit status:\n")
	for _, exit := range m.Exits {
		p.wrap(fmt.Sprintf("  %d", exit.Status), statusColumn, exit.Meaning)
	}
	_, err := io.WriteString(w, p.String())
	return err
}

// A page is help text being laid out.
type page struct{ strings.Builder }

func (p *page) printf(format string, args ...any) { _, _ = fmt.Fprintf(p, format, args...) }

func (p *page) heading(m *Manual) {
	p.wrap("", 0, m.Name+": "+m.Summary)
	p.printf("\nUsage: %s\n", m.synopsis())
}

func (p *page) flags(group FlagGroup) {
	const column = 26
	p.printf("\n%s:\n", group.Title)
	for _, flag := range group.Flags {
		p.wrap("  "+flag.spelling()+"  ", column, flag.explanation())
	}
}

func (p *page) examples(title string, examples []Example) {
	p.printf("\n%s:\n", title)
	for _, example := range examples {
		p.wrap("", 2, example.Does)
		p.printf("    %s\n", strings.ReplaceAll(example.Line, "\n", "\n    "))
	}
}

// wrap prints lead, and then text in lines that start at the given column.
func (p *page) wrap(lead string, column int, text string) {
	const width = 79
	if len(lead) > column {
		p.printf("%s\n", strings.TrimRight(lead, " "))
		lead = ""
	}
	line := ""
	for word := range strings.FieldsSeq(text) {
		if line != "" && column+len([]rune(line+word)) > width {
			p.printf("%-*s%s\n", column, lead, strings.TrimSpace(line))
			lead, line = "", ""
		}
		line += word + " "
	}
	p.printf("%-*s%s\n", column, lead, strings.TrimSpace(line))
}
