package e2e

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// An example is some lines of shell from the manual.
type example struct {
	lines string
	// output, if checked, is what they must print.
	output  string
	checked bool
}

var (
	fencedBlock = regexp.MustCompile("(?ms)^ *```(sh|console)\n(.*?)^ *```$")
	roffBlock   = regexp.MustCompile(`(?ms)^\.EX\n(.*?)^\.EE$`)
	needsLine   = regexp.MustCompile(`(?m)^(?:\$ )?# needs: (.*)$`)
	fromRoff    = strings.NewReplacer(`\e`, `\`, `\-`, "-", `\(aq`, "'", `\(ga`, "`", `\(ha`, "^", `\(ti`, "~", `\&`, "")
)

// markdownExamples returns the blocks fenced as sh, and the commands of those fenced
// as console. Blocks fenced in any other way are not to be run.
func markdownExamples(page string) (examples []example) {
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		if block[1] == "sh" {
			examples = append(examples, example{lines: block[2]})
			continue
		}
		continued := false
		for line := range strings.Lines(block[2]) {
			command, starts := strings.CutPrefix(line, "$ ")
			if starts || len(examples) == 0 {
				examples = append(examples, example{checked: true})
			}
			if last := &examples[len(examples)-1]; starts || continued {
				last.lines += command
				continued = strings.HasSuffix(line, "\\\n") || strings.HasSuffix(line, "|\n")
			} else {
				last.output += line
			}
		}
	}
	return examples
}

func manExamples(page string) (examples []example) {
	for _, block := range roffBlock.FindAllStringSubmatch(page, -1) {
		examples = append(examples, example{lines: fromRoff.Replace(block[1])})
	}
	return examples
}

// TestExamples runs each page's examples in order, in a directory that holds only scripts/.
// One with a line "# needs: PROGRAM python3-MODULE" is skipped without those.
func TestExamples(t *testing.T) {
	source, total := os.DirFS(root), 0
	for pattern, examplesOf := range map[string]func(string) []example{"README.md": markdownExamples, "docs/*.md": markdownExamples, "man/*.[157]": manExamples} {
		names, _ := fs.Glob(source, pattern)
		for _, name := range names {
			page, err := fs.ReadFile(source, name)
			if err != nil {
				t.Fatal(err)
			}
			examples := examplesOf(string(page))
			total += len(examples)
			t.Run(filepath.Base(name), func(t *testing.T) {
				t.Parallel()
				s := newShell(t)
				s.run(`ln -s "$ROOT/scripts" scripts`)
				for _, e := range examples {
					t.Run("", func(t *testing.T) { e.run(&shell{t, s.dir, s.env}) })
				}
			})
		}
	}
	if total == 0 {
		t.Error("no example was found")
	}
}

func (e example) run(s *shell) {
	if needs := needsLine.FindStringSubmatch(e.lines); needs != nil {
		s.needs(strings.Fields(strings.ReplaceAll(needs[1], "python3-", "python:"))...)
	}
	if strings.Contains(e.lines, "zstd ") {
		s.needs("zstd")
	}
	if strings.Contains(e.lines, "mpirun ") {
		s.needs(openMPI)
	}
	// head closes its pipe early, which is no failure.
	r := s.try(`set -u; head() { command head "$@" && { test ! -p /dev/stdin || cat >/dev/null; }; }` + "\n" + e.lines)
	if r.status != 0 {
		s.t.Fatalf("%sexit %d: %s", e.lines, r.status, r.stderr)
	}
	if got := r.stderr + r.stdout; e.checked && near(1e-6, got, e.output) != nil {
		s.t.Errorf("%sgot:\n%swant:\n%s", e.lines, got, e.output)
	}
}
