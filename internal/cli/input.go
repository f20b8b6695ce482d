package cli

import (
	"fmt"
	"io"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/exchange"
	"github.com/sddkit/sddkit/internal/reduce"
)

func readingFlags() []ucli.Flag {
	return []ucli.Flag{
		Choice("from", "read the input as `FORMAT`, whatever its content suggests", "", exchange.Formats()...),
		&ucli.StringFlag{Name: "columns", Usage: "take an edge list's source, target and any weight from the columns in `LIST`, by name or by number from 1, as in 1,2,5"},
		Choice("mirrors", "count an edge that is listed in both directions as `HOW` says: by default once, if most edges are so listed", "", "once", "sum"),
		Choice("decimal", "take `MARK` for the decimal mark, where a number such as 1,234 can be read two ways", "", "point", "comma"),
		&ucli.BoolFlag{Name: "graph", Usage: "read a matrix as a graph's adjacency, and ignore its diagonal"},
		&ucli.BoolFlag{Name: "resistances", Usage: "take a graph's weights, and those of --ground, for resistances; zero is a short"},
		&ucli.StringFlag{Name: "ground", Usage: "add edges to the ground from the lines \"label weight\" in `FILE`"},
		&ucli.StringFlag{Name: "fix", Usage: "hold unknowns at the values in the lines \"label value...\" of `FILE`"},
		&ucli.BoolFlag{Name: "compensate", Usage: "accept a positive definite matrix that is not diagonally dominant"},
	}
}

func (c *Context) readingOptions() *exchange.Options {
	return &exchange.Options{On: c.Host, From: c.String("from"), Columns: c.String("columns"), Mirrors: c.String("mirrors"),
		Decimal: c.String("decimal"), Graph: c.Bool("graph"), Resistances: c.Bool("resistances"), Log: c}
}

func (c *Context) checkReadingFlags() error {
	if !c.IsSet("columns") {
		return nil
	}
	if err := exchange.CheckColumns(c.String("columns")); err != nil {
		return Usagef("%v", err)
	}
	return nil
}

func (c *Context) openSource(path string) (*exchange.Source, error) {
	file, err := c.Open(path)
	if err != nil {
		return nil, err
	}
	return exchange.Open(file, DisplayName(path))
}

// A streamReader is given a stream from its start, and its name.
type streamReader func(r io.Reader, name string) (*format.Chain, error)

func (c *Context) readStream(r io.Reader, _ string) (*format.Chain, error) {
	return format.Reader{Allocator: c.Host}.Read(r)
}

// Load reads a stream, a matrix or a graph, as the reading flags say.
func (c *Context) Load(path string) (*format.Chain, error) { return c.loadWith(path, c.readStream) }

// loadWith is Load with another way to read a stream.
func (c *Context) loadWith(path string, read streamReader) (*format.Chain, error) {
	chain, listing, err := c.readOperand(path, read)
	if err != nil {
		return nil, err
	}
	if listing != nil {
		return c.reduce(listing.System(c.readingOptions()), DisplayName(path))
	}
	return chain, c.checkBoundaryFlags(chain.Problem, DisplayName(path))
}

// readOperand returns a chain if the file is a stream, and otherwise a listing.
func (c *Context) readOperand(path string, read streamReader) (*format.Chain, *exchange.Listing, error) {
	if err := c.checkReadingFlags(); err != nil {
		return nil, nil, err
	}
	source, err := c.openSource(path)
	if err != nil {
		return nil, nil, err
	}
	name, stream := DisplayName(path), source.Stream()
	if stream == nil {
		listing, err := exchange.Read(source, c.readingOptions())
		return nil, listing, err
	}
	chain, err := read(stream, name)
	if err != nil {
		return nil, nil, streamError(name, err)
	}
	if last := len(chain.History) - 1; last >= 0 {
		c.adoptSeed(chain.History[last].Seed)
	}
	return chain, nil, c.checkStreamFlags(chain.Problem.Reading, name)
}

// reduce applies --ground, --fix and --compensate.
func (c *Context) reduce(system *reduce.System, name string) (chain *format.Chain, err error) {
	names := exchange.UnknownNames(system.Problem)
	if c.IsSet("ground") {
		ground, err := c.readGround(names, c.Bool("resistances"))
		if err != nil {
			return nil, err
		}
		ground.AddTo(system)
	}
	if c.IsSet("fix") {
		if system.Fixed, system.Values, err = c.readFixed(names); err != nil {
			return nil, err
		}
	}
	return c.reduceAlone(system, name)
}

func (c *Context) reduceAlone(system *reduce.System, name string) (*format.Chain, error) {
	system.Compensate = c.Bool("compensate")
	chain, err := reduce.Reduce(c.Host, system, exchange.UnknownNames(system.Problem), fileLog{c, name})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	*system = reduce.System{}
	return chain, nil
}

// A fileLog starts each message with a file's name.
type fileLog struct {
	c    *Context
	name string
}

func (l fileLog) Notice(format string, args ...any) {
	l.c.Notice("%s: %s", l.name, fmt.Sprintf(format, args...))
}

func (l fileLog) Warn(format string, args ...any) {
	l.c.Warn("%s: %s", l.name, fmt.Sprintf(format, args...))
}

func (c *Context) readGround(names *exchange.Names, resistances bool) (*exchange.Ground, error) {
	source, err := c.openSource(c.String("ground"))
	if err != nil {
		return nil, err
	}
	options := c.readingOptions()
	options.Resistances = resistances
	return exchange.ReadGround(source, names, options)
}

func (c *Context) readFixed(names *exchange.Names) (fixed []int32, values [][]float64, err error) {
	source, err := c.openSource(c.String("fix"))
	if err != nil {
		return nil, nil, err
	}
	return exchange.ReadFixed(source, names, c.readingOptions())
}

// LoadSum reads several operands, and adds up their graphs by label. Pick chooses a stream's level.
func (c *Context) LoadSum(paths []string, pick func(*format.Chain) (level int, err error)) (*format.Chain, error) {
	listings := make([]*exchange.Listing, len(paths))
	for i, path := range paths {
		var err error
		if listings[i], err = c.readTerm(path, pick); err != nil {
			return nil, err
		}
	}
	return c.reduce(exchange.Sum(listings, c.readingOptions()), "the sum of the operands")
}

func (c *Context) readTerm(path string, pick func(*format.Chain) (int, error)) (*exchange.Listing, error) {
	name, level := DisplayName(path), 0
	chain, listing, err := c.readOperand(path, c.readStream)
	switch {
	case err != nil || listing != nil && listing.IsGraph():
		return listing, err
	case listing != nil:
		chain, err = c.reduceAlone(listing.System(c.readingOptions()), name)
	default:
		level, err = pick(chain)
	}
	if err != nil {
		return nil, err
	}
	return exchange.ListingOf(c.Host, chain, level, name)
}

// ReadVertices reads a list of names, one a line.
func (c *Context) ReadVertices(path string, names *exchange.Names) ([]int32, error) {
	file, err := c.Open(path)
	if err != nil {
		return nil, err
	}
	return exchange.ReadVertices(c.Host, file, DisplayName(path), names)
}

// ReadPairs reads a list of names, two a line.
func (c *Context) ReadPairs(path string, names *exchange.Names) ([][2]int32, error) {
	file, err := c.Open(path)
	if err != nil {
		return nil, err
	}
	return exchange.ReadPairs(c.Host, file, DisplayName(path), names)
}
