package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const definition = `{"Name": "demo", "Summary": "show a low-stretch tree", "Operands": "[FILE]",
	"Description": "Uses --via and ` + "`a-b`" + `; it's 1e-8 of κ.\n\n  .kept \\ as-is",
	"Examples": [{"Does": "Run it:", "Line": "demo A.mtx | awk '$1'"}], "Exits": [{"Status": 0, "Meaning": "Done."}], "SeeAlso": ["z", "a"],
	"Groups": [{"Title": "Reading", "Flags": [
		{"Name": "method", "Short": "m", "Value": "HOW", "Usage": "choose [it] as HOW; really", "Default": "a", "Choices": ["a", "b"]},
		{"Name": "use", "Value": "FILE", "Usage": "read FILE"}, {"Name": "seed", "Value": "N", "Usage": "the stream's seed"}, {"Name": "quiet", "Usage": "hush"}]}]}`

func TestGenerate(t *testing.T) {
	root := t.TempDir()
	program := filepath.Join(root, "demo")
	if err := os.WriteFile(program, []byte("#!/bin/sh\ncat <<'END'\n"+definition+"\nEND\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := generate(root, []string{program}); err != nil {
		t.Fatal(err)
	}
	for name, parts := range map[string][]string{
		"man/demo.1": {
			`demo \- show a low-stretch tree`, `[\fIFILE\fR]`, `Uses \fB\-\-via\fR and \fBa\-b\fR; it's 1e\-8 of \[u03BA].`, `  .kept \e as\-is`,
			`\fB\-m\fR, \fB\-\-method\fR \fIHOW\fR`, `HOW is \fBa\fR or \fBb\fR. Default: a.`, `lapgen grid2`, `awk \(aq$1\(aq`, "a (1),\n.BR \\%z (1),",
		},
		"completions/sddkit.bash": {`'demo -m' | 'demo --method') words='a b'`, `words='-m --method --use --seed --quiet'`},
		"completions/_sddkit":     {`'--method=[choose \[it\] as HOW]:HOW:(a b)'`, `'--use=[read FILE]:FILE:_files'`, `stream'\''s`, `'--quiet[hush]'`},
		"completions/sddkit.fish": {`-c demo -s m -l method -x -a 'a b'`, `-l use -r`, `stream\'s`},
	} {
		file, _ := os.ReadFile(filepath.Join(root, name))
		for _, part := range parts {
			if !strings.Contains(string(file), part) {
				t.Errorf("%s lacks %q:\n%s", name, part, file)
			}
		}
	}
	if generate(root, []string{filepath.Join(root, "missing")}) == nil {
		t.Error("a missing command went unnoticed")
	}
}
