package e2e

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/sddkit/sddkit/internal/command/cli"
)

func commandNames(t *testing.T) (names []string) {
	entries, err := os.ReadDir(filepath.Join(root, "cmd"))
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestCommandsAgreeInHelpAndMessages(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	version := strings.TrimPrefix(s.run("rpcheb --version"), "rpcheb")
	for _, name := range commandNames(t) {
		if got := s.run(name + " --version"); got != name+version {
			t.Errorf("%s --version prints %q", name, got)
		}
		help := s.run(name + " some-file --help")
		if !strings.HasPrefix(help, name+": ") {
			t.Errorf("%s has the help %q", name, help)
		}
		var manual cli.Manual
		if err := json.Unmarshal([]byte(s.run("SDDKIT_DESCRIBE=1 "+name)), &manual); err != nil {
			t.Fatal(err)
		}
		checkHouseStyle(t, manual, help)
		checkBriefHelp(t, manual, s.run(name+" -h"))
		for flags, message := range map[string]string{"--no-such-flag": "unknown flag", "-j many": "-j takes a whole number", "-j -1": "-j takes 1 to", "-o": "-o needs a value", "-qv": "cannot be used together"} {
			if r := s.fails(name+" "+flags, 2, "^"+name+": [^\n]*"+message+"[^\n]*'"+name+" --help'\\)\n$"); r.stdout != "" {
				t.Errorf("%s %s prints %q on standard output", name, flags, r.stdout)
			}
		}
	}
}

func checkBriefHelp(t *testing.T, manual cli.Manual, brief string) {
	const screenLines, screenColumns = 40, 80
	lines := 0
	for line := range strings.Lines(brief) {
		lines += (utf8.RuneCountInString(line) + screenColumns - 1) / screenColumns
	}
	if lines > screenLines {
		t.Errorf("%s -h takes %d lines", manual.Name, lines)
	}
	wanted := []string{manual.Summary, manual.Examples[0].Line, manual.Name + " --help"}
	if own := manual.Groups[0]; own.Title == "Flags" {
		for _, flag := range own.Flags {
			wanted = append(wanted, "-"+cmp.Or(flag.Name, flag.Short), flag.Usage)
		}
	}
	unwrapped := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	for _, text := range wanted {
		if !strings.Contains(unwrapped(brief), unwrapped(text)) {
			t.Errorf("%s -h lacks %q", manual.Name, text)
		}
	}
}

func checkHouseStyle(t *testing.T, manual cli.Manual, help string) {
	phrase := regexp.MustCompile(`^[a-z].*[^.]$`)
	if !phrase.MatchString(manual.Summary) || manual.Description == "" || len(manual.Examples) < 2 || len(manual.SeeAlso) == 0 {
		t.Errorf("%s lacks a summary in lower case, a description, two examples or related commands", manual.Name)
	}
	for _, example := range manual.Examples {
		if !regexp.MustCompile(`^[A-Z].*:$`).MatchString(example.Does) || !strings.Contains(help, example.Line[:min(8, len(example.Line))]) {
			t.Errorf("%s: the example %q is not a sentence ending in a colon, shown in the help", manual.Name, example.Does)
		}
	}
	var seen []string
	for _, group := range manual.Groups {
		for _, flag := range group.Flags {
			if !phrase.MatchString(flag.Usage) || !strings.Contains(flag.Usage, flag.Value) || slices.Contains(seen, flag.Name+flag.Short) {
				t.Errorf("%s: the flag %+v is repeated, is not described by a phrase in lower case, or does not name its value", manual.Name, flag)
			}
			seen = append(seen, flag.Name+flag.Short)
		}
	}
}
