package load

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/system"
)

// streamError names the input in an error that came from it, and not from an output that it was relayed to.
func streamError(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok && pathError.Op == "read" ||
		errors.Is(err, format.ErrTruncated) || errors.Is(err, format.ErrCorrupt) || errors.Is(err, format.ErrUnsupported) {
		return cli.FileError(name, err)
	}
	return err
}

func contradiction(name, flag, how string) error {
	return cli.Usagef("%s: --%s contradicts this stream, which was made %s; give reading flags to the command that reads the original file", name, flag, how)
}

// CheckStreamFlags refuses a flag with which a stream's text would have been read otherwise.
func CheckStreamFlags(c *cli.Context, was format.Reading, name string) error {
	switch asked := readingOptions(c); {
	case asked.From != "" && matio.CanonicalFormat(asked.From) != was.From:
		return contradiction(name, "from", "from another format")
	case asked.Columns != "" && asked.Columns != was.Columns:
		return contradiction(name, "columns", "without those columns")
	case asked.Mirrors != "" && was.Mirrors != "" && asked.Mirrors != was.Mirrors:
		return contradiction(name, "mirrors", "with --mirrors "+was.Mirrors)
	case c.IsSet("laplacian") && !was.Graph && c.String("laplacian") != was.Laplacian:
		return contradiction(name, "laplacian", "without that")
	case asked.Graph && !was.Graph:
		return contradiction(name, "graph", "from a matrix")
	case asked.Resistances && !was.Resistances:
		return contradiction(name, "resistances", "from conductances")
	}
	return nil
}

// checkGroundFlag refuses a --ground that is not a stream's own.
func checkGroundFlag(c *cli.Context, p *format.Problem, name string) error {
	if !c.IsSet("ground") {
		return nil
	} else if p.Reading.Ground == 0 {
		return contradiction(name, "ground", "without it")
	}
	ground, err := readGround(c, labels.OfUnknowns(p))
	if err == nil && ground.Digest() != p.Reading.Ground {
		return contradiction(name, "ground", "with other edges to the ground")
	}
	return err
}

// checkBoundaryFlags refuses a --ground or a set to --fix that is not a stream's own. If newValues
// allows, it gives p the values of --fix.
func checkBoundaryFlags(c *cli.Context, p *format.Problem, name string, newValues bool) error {
	names := labels.OfUnknowns(p)
	if err := checkGroundFlag(c, p, name); err != nil {
		return err
	}
	if !c.IsSet("fix") {
		return nil
	}
	if p.Boundary == nil || len(p.Boundary.Fixed) == 0 {
		return contradiction(name, "fix", "with nothing fixed")
	}
	fixed, values, err := readFixed(c, names)
	if err == nil {
		fixed, values, err = system.WithKnown(p, fixed, values, names)
	}
	switch {
	case err != nil:
		return err
	case !slices.Equal(fixed, p.Boundary.Fixed):
		return contradiction(name, "fix", "with "+describeDifference(p.Boundary.Fixed, fixed, names))
	case !newValues && !slices.EqualFunc(values, p.Boundary.Values, slices.Equal):
		return contradiction(name, "fix", "with other values (rpcheb takes new ones)")
	}
	if err := system.CheckValues(c.Host, p, values, names); err != nil {
		return fmt.Errorf("%s: %w", cli.DisplayName(c.String("fix")), err)
	}
	p.Boundary.Values = values
	return nil
}

// describeDifference names an unknown that only one of two ascending lists has.
func describeDifference(stored, given []int32, names *labels.Names) string {
	for len(stored) > 0 && len(given) > 0 && stored[0] == given[0] {
		stored, given = stored[1:], given[1:]
	}
	if len(given) == 0 || len(stored) > 0 && stored[0] < given[0] {
		return names.Name(int(stored[0])) + " fixed too"
	}
	return names.Name(int(given[0])) + " free"
}

// IsStream reports whether a regular file holds a stream, compressed or not.
func IsStream(c *cli.Context, path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	source, err := textio.Open(readingEnv(c), file, path)
	return err == nil && source.Stream() != nil
}
