package cli

import (
	"math"
	"slices"
	"strconv"
	"strings"

	ucli "github.com/urfave/cli/v2"
)

// canonicalArguments rewrites a command line as getopt would read it into the one
// shape that urfave/cli reads rightly: each flag as --name=value, then --, then
// the operands. So flags may follow operands, and -j4 and -qu work.
func canonicalArguments(flags []ucli.Flag, args []string) ([]string, error) {
	s := argumentScanner{flags: flags, rest: args, values: map[string]string{}}
	var operands []string
	for len(s.rest) > 0 {
		switch arg := s.next(); {
		case arg == "--":
			operands, s.rest = append(operands, s.rest...), nil
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			operands = append(operands, arg)
		default:
			if err := s.scanFlag(arg); err != nil {
				return nil, err
			}
		}
	}
	return slices.Concat(s.canonical, []string{"--"}, operands), nil
}

type argumentScanner struct {
	flags     []ucli.Flag
	rest      []string
	values    map[string]string
	canonical []string
}

func (s *argumentScanner) next() string {
	arg := s.rest[0]
	s.rest = s.rest[1:]
	return arg
}

func (s *argumentScanner) lookUp(name string) ucli.Flag {
	for _, flag := range s.flags {
		if !isInternal(name) && slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

// scanFlag takes --name, --name=value, the same with one dash, or a run of short flags.
func (s *argumentScanner) scanFlag(arg string) error {
	spelling, value, hasValue := strings.Cut(arg, "=")
	if flag := s.lookUp(strings.TrimPrefix(spelling[1:], "-")); flag != nil {
		return s.set(flag, spelling, value, hasValue)
	}
	for letters := arg[1:]; letters != ""; letters = letters[1:] {
		flag := s.lookUp(letters[:1])
		switch {
		case flag == nil:
			return s.unknown(spelling)
		case takesValue(flag):
			return s.set(flag, dashed(letters[:1]), letters[1:], len(letters) > 1)
		}
		if err := s.set(flag, dashed(letters[:1]), "", false); err != nil {
			return err
		}
	}
	return nil
}

func (s *argumentScanner) unknown(spelling string) error {
	const mostTypos = 2
	name := strings.TrimLeft(spelling, "-")
	best, fewest := "", min(mostTypos, len(name)/2)+1
	for _, flag := range s.flags {
		known := flag.Names()[0]
		typos := editDistance(strings.ToLower(name), known)
		if len(name) > 2 && strings.HasPrefix(known, name) {
			typos = 0
		}
		if typos < fewest && !isInternal(known) {
			best, fewest = known, typos
		}
	}
	if best != "" {
		return Usagef("unknown flag %s; did you mean %s?", spelling, dashed(best))
	}
	return Usagef("unknown flag %s", spelling)
}

// editDistance counts the letters that are added, dropped, changed or swapped with the next.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-2][j-2], d[i-1][j], d[i][j-1])
			default:
				d[i][j] = 1 + min(d[i-1][j-1], d[i-1][j], d[i][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}

func (s *argumentScanner) set(flag ucli.Flag, spelling, value string, hasValue bool) error {
	name := flag.Names()[0]
	if !takesValue(flag) {
		if hasValue {
			return Usagef("%s takes no value", spelling)
		}
		if spelling == "-h" {
			name = briefFlag
		} else if name == "help" {
			name = helpFlag
		}
		s.canonical = append(s.canonical, "--"+name)
		return nil
	}
	if !hasValue && len(s.rest) > 0 {
		value = s.next()
	}
	doc := describeFlag(flag)
	if value == "" || strings.HasPrefix(value, "--") && s.lookUp(value[2:]) != nil {
		return Usagef("%s needs a value: %s %s", spelling, spelling, doc.valueHint())
	}
	checked, wanted := checkValue(flag, value)
	if wanted != "" {
		return Usagef("%s takes %s, not %q", spelling, wanted, value)
	}
	if earlier, repeated := s.values[name]; repeated && earlier != value && doc.Value == "FILE" {
		return Usagef("%s takes one file, but is given both %s and %s", spelling, earlier, value)
	}
	s.values[name] = value
	s.canonical = append(s.canonical, "--"+name+"="+checked)
	return nil
}

func isInternal(name string) bool { return name == helpFlag || name == briefFlag }

func takesValue(flag ucli.Flag) bool { return flag.(ucli.DocGenerationFlag).TakesValue() }

// checkValue returns value in the form that the library parses, or says what the flag wants instead.
func checkValue(flag ucli.Flag, value string) (checked, wanted string) {
	switch flag := flag.(type) {
	case *choiceFlag:
		if !slices.Contains(flag.choices, value) {
			return "", alternatives(flag.choices)
		}
	case *ucli.IntFlag, *ucli.Int64Flag:
		number, err := strconv.ParseFloat(value, 64) // 1e6 is a whole number too.
		if err != nil || number != math.Trunc(number) || math.Abs(number) > 1<<53 {
			return "", "a whole number"
		}
		return strconv.FormatInt(int64(number), 10), ""
	case *ucli.Uint64Flag:
		number, err := strconv.ParseUint(value, 10, 64)
		if err != nil {
			return "", "a whole number, 0 or more"
		}
		return strconv.FormatUint(number, 10), ""
	case *ucli.Float64Flag:
		if number, err := strconv.ParseFloat(value, 64); err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return "", "a finite number"
		}
	}
	return value, ""
}
