package e2e

import (
	"strings"
	"testing"
)

var completionCases = []struct{ line, want string }{
	{"lstree --meth", "--method"},
	{"lstree --method st", "star"},
	{"rpcheb A.mtx --outer ch", "chebyshev"},
	{"lapcat --to me", "metis"},
}

func TestBashCompletions(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	complete := func(line string) string {
		return s.run(`source "$ROOT/completions/sddkit.bash"; COMP_WORDS=(` + line + `); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
			_sddkit "${COMP_WORDS[0]}" "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}" || exit; printf %s "${COMPREPLY[*]}"`)
	}
	for _, c := range append(completionCases, []struct{ line, want string }{{"lstree --method = st", "star"}, {"rpcheb -b A", ""}}...) {
		if got := complete(c.line); got != c.want {
			t.Errorf("%s: got %q, want %q", c.line, got, c.want)
		}
	}
}

func TestFishCompletions(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("fish")
	for _, c := range completionCases {
		got := s.run(`HOME=$PWD fish --no-config -c "source '$ROOT/completions/sddkit.fish'; complete -C '` + c.line + `'"`)
		if !strings.HasPrefix(got, c.want+"\t") {
			t.Errorf("%s: got %q, want %q", c.line, got, c.want)
		}
	}
}

// Zsh completes only on a terminal, so this types each line and a tab into one, and runs it.
func TestZshCompletions(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("zsh")
	s.write("type.zsh", `zmodload zsh/zpty
zpty shell zsh -f
zpty -w shell 'fpath=($ROOT/completions $fpath); autoload compinit; compinit -uD; lstree rpcheb lapcat () { print -r -- $@[-1] >> words }'
for line; zpty -w shell "$line"$'\t'
zpty -w shell exit
zpty -r shell > screen
`)
	lines, want := "", ""
	for _, c := range completionCases {
		lines, want = lines+" '"+c.line+"'", want+c.want+"\n"
	}
	s.run("zsh -f type.zsh" + lines)
	if got := strings.ReplaceAll(s.read("words"), "=", ""); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
