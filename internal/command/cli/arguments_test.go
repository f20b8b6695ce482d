package cli

import (
	"strings"
	"testing"

	ucli "github.com/urfave/cli/v2"
)

func TestCanonicalArguments(t *testing.T) {
	cmd := Command{Flags: []ucli.Flag{&ucli.Float64Flag{Name: "eps"}, &ucli.IntFlag{Name: "k"}, Choice("method", "", "", "one", "two", "three")}}
	for line, want := range map[string]string{
		"A -j4":                   "--threads=4 -- A",
		"- -o x":                  "--output=x -- -",
		"-quj 010 help":           "--quiet --uncompressed --threads=10 -- help",
		"-o=x --output x":         "--output=x --output=x --",
		"-oa=b":                   "--output=a=b --",
		"-eps -1 --eps=2 -k 1e3":  "--eps=-1 --eps=2 --k=1000 --",
		"-o - -- -j4 --":          "--output=- -- -j4 --",
		"--seed 010 -h":           "--seed=10 --show-brief --",
		"--esp 1":                 "unknown flag --esp; did you mean --eps?",
		"--meth one":              "unknown flag --meth; did you mean --method?",
		"--frobnicate":            "unknown flag --frobnicate",
		"-qz":                     "unknown flag -qz",
		"--show-help":             "unknown flag --show-help",
		"--method four":           `--method takes one, two or three, not "four"`,
		"--method":                "--method needs a value: --method one|two|three",
		"-o --quiet":              "-o needs a value: -o FILE",
		"--output=":               "--output needs a value: --output FILE",
		"--quiet=no":              "--quiet takes no value",
		"-k 1.5":                  `-k takes a whole number, not "1.5"`,
		"--seed -1":               `--seed takes a whole number, 0 or more, not "-1"`,
		"--eps nan":               `--eps takes a finite number, not "nan"`,
		"-o x.txt --output y.txt": "--output takes one file, but is given both x.txt and y.txt",
	} {
		args, err := canonicalArguments(cmd.allFlags(), strings.Fields(line))
		got := strings.Join(args, " ")
		if err != nil {
			got = err.Error()
		}
		if got != want || err != nil && statusOf(err) != exitUsage {
			t.Errorf("%s\ngot  %s\nwant %s", line, got, want)
		}
	}
}
