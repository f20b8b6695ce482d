package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/command/cli"
)

// date is fixed, so that a page changes only when its command does.
const date = "2026-12-25"

// sampleSystem makes the files that any command's examples may assume.
var sampleSystem = cli.Example{Does: "Make a system to try these on.", Line: "lapgen grid2 1e3 --rhs b.txt -o A.mtx"}

// A text is a file being written line by line.
type text struct{ strings.Builder }

func (t *text) line(format string, args ...any) { _, _ = fmt.Fprintf(t, format+"\n", args...) }

func page(m cli.Manual) string {
	var t text
	t.line(`.\" %s`, notice)
	t.line(`.TH %s 1 %s sddkit "sddkit Manual"`, strings.ToUpper(m.Name), date)
	t.line(".nh\n.ad l\n.SH NAME")
	t.prose(m.Name + " - " + m.Summary)
	t.line(".SH SYNOPSIS\n.B %s\n[\\fIflags\\fR]\n%s", m.Name, placeholder.ReplaceAllString(escape(m.Operands), `\fI$0\fR`))
	t.description(m.Description)
	t.line(".SH OPTIONS")
	t.prose("Flags may come before or after the operands.")
	for _, group := range m.Groups {
		t.flags(group)
	}
	t.line(".SH EXIT STATUS")
	for _, exit := range m.Exits {
		t.line(".TP\n.B %d", exit.Status)
		t.prose(exit.Meaning)
	}
	t.examples(m.Examples)
	t.line(".SH SEE ALSO")
	for _, name := range slices.Sorted(slices.Values(m.SeeAlso)) {
		t.line(`.BR \%%%s (1),`, name)
	}
	t.line("%s\n%s", `.BR \%sddkit (5),`, `.BR \%sddkit (7)`)
	return t.String()
}

func (t *text) description(description string) {
	t.line(".SH DESCRIPTION")
	for i, paragraph := range strings.Split(description, "\n\n") {
		if i > 0 {
			t.line(".PP")
		}
		if strings.HasPrefix(paragraph, "  ") {
			t.line(".nf\n%s\n.fi", verbatim(paragraph))
		} else {
			t.prose(paragraph)
		}
	}
}

func (t *text) flags(group cli.FlagGroup) {
	if group.Title != "Flags" {
		t.line(".SS %s", group.Title)
	}
	for _, flag := range group.Flags {
		heading := `\fB` + strings.Join(strings.Fields(escape(strings.Join(spellings(flag), " "))), `\fR, \fB`) + `\fR`
		if flag.Value != "" {
			heading += ` \fI` + escape(flag.Value) + `\fR`
		}
		t.line(".TP\n%s", heading)
		explanation := strings.ToUpper(flag.Usage[:1]) + flag.Usage[1:] + "."
		if last := len(flag.Choices) - 1; last > 0 {
			explanation += fmt.Sprintf(" %s is `%s` or `%s`.", flag.Value, strings.Join(flag.Choices[:last], "`, `"), flag.Choices[last])
		}
		if flag.Default != "" {
			explanation += " Default: " + flag.Default + "."
		}
		t.prose(explanation)
	}
}

// spellings returns a flag's short and long names, with their dashes.
func spellings(flag cli.FlagDoc) (names []string) {
	if flag.Short != "" {
		names = append(names, "-"+flag.Short)
	}
	if flag.Name != "" {
		names = append(names, "--"+flag.Name)
	}
	return names
}

func (t *text) examples(examples []cli.Example) {
	t.line(".SH EXAMPLES")
	if first := slices.IndexFunc(examples, func(e cli.Example) bool { return sampleFile.MatchString(e.Line) }); first >= 0 && !strings.HasPrefix(examples[first].Line, "lapgen") {
		examples = slices.Insert(examples, first, sampleSystem)
	}
	for i, example := range examples {
		if i > 0 {
			t.line(".PP")
		}
		t.prose(strings.TrimRight(example.Does, ".:") + ":")
		t.line(".PP\n.RS 4\n.EX\n%s\n.EE\n.RE", verbatim(example.Line))
	}
}

var (
	sampleFile  = regexp.MustCompile(`\b(A\.mtx|b\.txt)\b`)
	placeholder = regexp.MustCompile(`[A-Z]{2,}`)
	// A literal is in backquotes, or is a flag.
	literal = regexp.MustCompile("`([^`]+)`|(^|[ (])(--?[a-z][a-z0-9-]*)")
	// A hyphen has a letter on each side. Any other dash is a minus sign.
	hyphen = regexp.MustCompile(`(\pL)\\-(\pL)`)
)

// prose writes a paragraph, with its literals in bold, in lines that mandoc finds short enough.
func (t *text) prose(paragraph string) {
	const width = 78
	paragraph = strings.Join(strings.Fields(paragraph), " ")
	roff, at := "", 0
	for _, match := range literal.FindAllStringSubmatchIndex(paragraph, -1) {
		before, start, end := match[0], match[2], match[3]
		if start < 0 {
			before, start, end = match[6], match[6], match[7]
		}
		roff += words(paragraph[at:before]) + `\fB` + escape(paragraph[start:end]) + `\fR`
		at = match[1]
	}
	line := ""
	for word := range strings.FieldsSeq(roff + words(paragraph[at:])) {
		if line != "" && len(line)+len(word) > width {
			t.line("%s", protect(strings.TrimSpace(line)))
			line = ""
		}
		line += word + " "
	}
	t.line("%s", protect(strings.TrimSpace(line)))
}

// words escapes ordinary language, in which hyphens and apostrophes stay as they are.
func words(s string) string {
	return strings.ReplaceAll(hyphen.ReplaceAllString(escape(s), "$1-$2"), `\(aq`, "'")
}

func verbatim(block string) string {
	lines := strings.Split(block, "\n")
	for i, line := range lines {
		lines[i] = protect(escape(line))
	}
	return strings.Join(lines, "\n")
}

// protect keeps a line from being taken for a request.
func protect(line string) string {
	if strings.HasPrefix(line, ".") || strings.HasPrefix(line, "'") {
		return `\&` + line
	}
	return line
}

var escapes = map[rune]string{'\\': `\e`, '-': `\-`, '\'': `\(aq`, '`': `\(ga`, '^': `\(ha`, '~': `\(ti`}

// escape writes s so that it is shown, and can be pasted, exactly as it is.
func escape(s string) string {
	var roff strings.Builder
	for _, r := range s {
		switch {
		case escapes[r] != "":
			roff.WriteString(escapes[r])
		case r > '~':
			_, _ = fmt.Fprintf(&roff, `\[u%04X]`, r)
		default:
			roff.WriteRune(r)
		}
	}
	return roff.String()
}
