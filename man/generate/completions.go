package main

import (
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/command/cli"
)

func flagsOf(m cli.Manual) (flags []cli.FlagDoc) {
	for _, group := range m.Groups {
		flags = append(flags, group.Flags...)
	}
	return flags
}

func namesOf(manuals []cli.Manual) string {
	var names []string
	for _, m := range manuals {
		names = append(names, m.Name)
	}
	return strings.Join(names, " ")
}

func takesFile(flag cli.FlagDoc) bool { return slices.Contains([]string{"FILE", "CHAIN"}, flag.Value) }

// hint is the start of a flag's usage, which is all that a menu has room for.
func hint(flag cli.FlagDoc) string {
	first, _, _ := strings.Cut(flag.Usage, ";")
	first, _, _ = strings.Cut(first, ": ")
	return first
}

const bashStart = `# shellcheck shell=bash
_sddkit() {
	local word=$2 flag=$3 words=
	# Bash splits --flag=value into three words.
	if [[ $word == = ]]; then
		word=
	elif [[ $flag == = ]]; then
		flag=${COMP_WORDS[COMP_CWORD - 2]}
	fi
	case "${1##*/} $flag" in`

const bashEnd = `	esac
	compopt +o default 2>/dev/null
	COMPREPLY=()
	for flag in $words; do
		[[ $flag == "$word"* ]] && COMPREPLY+=("$flag")
	done
	return 0
}`

// bashCompletions leaves file names to bash, by replying nothing.
func bashCompletions(manuals []cli.Manual) string {
	var t text
	t.line("# %s\n%s", notice, bashStart)
	for _, m := range manuals {
		var all []string
		for _, flag := range flagsOf(m) {
			all = append(all, spellings(flag)...)
			if flag.Value != "" && !takesFile(flag) {
				t.line("\t'%s %s') words='%s' ;;", m.Name, strings.Join(spellings(flag), "' | '"+m.Name+" "), strings.Join(flag.Choices, " "))
			}
		}
		t.line("\t'%s '*)\n\t\t[[ $word == -* ]] || return 0\n\t\twords='%s'\n\t\t;;", m.Name, strings.Join(all, " "))
	}
	t.line("%s\ncomplete -o default -F _sddkit %s", bashEnd, namesOf(manuals))
	return t.String()
}

func zshCompletions(manuals []cli.Manual) string {
	quote := strings.NewReplacer(`'`, `'\''`, "[", `\[`, "]", `\]`, ":", `\:`).Replace
	var t text
	t.line("#compdef %s\n# %s\ncase $service in", namesOf(manuals), notice)
	for _, m := range manuals {
		t.line("%s)\n\t_arguments -S \\", m.Name)
		for _, flag := range flagsOf(m) {
			for _, name := range spellings(flag) {
				joiner, value := zshValue(flag, name)
				t.line("\t\t'%s%s[%s]%s' \\", name, joiner, quote(hint(flag)), value)
			}
		}
		t.line("\t\t'*:file:_files'\n\t;;")
	}
	t.line("esac")
	return t.String()
}

// zshValue says how a value may be joined to the name, and how it is completed.
func zshValue(flag cli.FlagDoc, name string) (joiner, value string) {
	joiner, value = "+", ":"+strings.ReplaceAll(flag.Value, ":", `\:`)+":"
	if strings.HasPrefix(name, "--") {
		joiner = "="
	}
	switch {
	case flag.Value == "":
		return "", ""
	case takesFile(flag):
		return joiner, value + "_files"
	case flag.Choices != nil:
		return joiner, value + "(" + strings.Join(flag.Choices, " ") + ")"
	}
	return joiner, value + " "
}

func fishCompletions(manuals []cli.Manual) string {
	quote := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace
	var t text
	t.line("# %s", notice)
	for _, m := range manuals {
		t.line("complete -c %s -e", m.Name) // Fish loads this file once for each command.
		for _, flag := range flagsOf(m) {
			t.line("complete -c %s%s -d '%s'", m.Name, fishOptions(flag), quote(hint(flag)))
		}
	}
	return t.String()
}

func fishOptions(flag cli.FlagDoc) (options string) {
	if flag.Short != "" {
		options += " -s " + flag.Short
	}
	if flag.Name != "" {
		options += " -l " + flag.Name
	}
	switch {
	case flag.Value == "":
		return options
	case takesFile(flag):
		return options + " -r"
	}
	return options + " -x -a '" + strings.Join(flag.Choices, " ") + "'"
}
