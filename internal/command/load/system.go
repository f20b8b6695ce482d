package load

import (
	"fmt"
	"io"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/system"
)

func openSource(c *cli.Context, path string) (*textio.Source, error) {
	file, err := c.Open(path)
	if err != nil {
		return nil, err
	}
	return textio.Open(readingEnv(c), file, cli.DisplayName(path))
}

// A StreamReader is given a stream from its start.
type StreamReader func(io.Reader) (*format.Chain, error)

// Chain reads a stream, a matrix or a graph, as the reading flags say.
func Chain(c *cli.Context, path string, room *Room) (*format.Chain, error) {
	chain, err := loadWith(c, path, room.options(), room.Reader().Read, true)
	if err != nil {
		return nil, err
	}
	return chain, room.admit(cli.DisplayName(path), graphsOf(chain, 0)...)
}

// ForStage is Chain for a command that works on the last graph. It passes a stream on, and so cannot change its fixed values.
func ForStage(c *cli.Context, path string, room *Room, read StreamReader) (*format.Chain, error) {
	chain, err := loadWith(c, path, room.options(), read, false)
	if err != nil {
		return nil, err
	}
	return chain, room.admit(cli.DisplayName(path), chain.Last().Graph)
}

func loadWith(c *cli.Context, path string, o *coo.Options, read StreamReader, newValues bool) (*format.Chain, error) {
	chain, listing, err := readOperand(c, path, o, read)
	if err != nil {
		return nil, err
	}
	if listing != nil {
		return reduceSystem(c, listing.System(o), cli.DisplayName(path))
	}
	if newValues && needsFixing(c, chain.Problem) {
		if err := checkGroundFlag(c, chain.Problem, cli.DisplayName(path)); err != nil {
			return nil, err
		}
		return fixGrid(c, chain, cli.DisplayName(path))
	}
	return chain, checkBoundaryFlags(c, chain.Problem, cli.DisplayName(path), newValues)
}

// readOperand returns a chain if the file is a stream, and otherwise a listing.
func readOperand(c *cli.Context, path string, o *coo.Options, read StreamReader) (*format.Chain, *matio.Listing, error) {
	source, err := openSource(c, path)
	if err != nil {
		return nil, nil, err
	}
	name, stream := cli.DisplayName(path), source.Stream()
	if stream == nil {
		listing, err := matio.Read(source, o)
		return nil, listing, err
	}
	chain, err := read(stream)
	if err != nil {
		return nil, nil, streamError(name, err)
	}
	if last := len(chain.History) - 1; last >= 0 {
		c.AdoptSeed(chain.History[last].Seed)
	}
	if chain.Problem.Repaired && c.Bool("strict") {
		return nil, nil, fmt.Errorf("%s: %w", name, matio.ErrRepaired)
	}
	return chain, nil, CheckStreamFlags(c, chain.Problem.Reading, name)
}

// reduce applies --ground, --fix and --compensate.
func reduceSystem(c *cli.Context, matrix *sparse.Matrix, name string) (chain *format.Chain, err error) {
	names := labels.OfUnknowns(matrix.Problem)
	if c.IsSet("ground") {
		ground, err := readGround(c, names)
		if err != nil {
			return nil, err
		}
		ground.AddTo(matrix)
	}
	if c.IsSet("fix") {
		if matrix.Fixed, matrix.Values, err = readFixed(c, names); err != nil {
			return nil, err
		}
	}
	return reduceAlone(c, matrix, name)
}

func reduceAlone(c *cli.Context, matrix *sparse.Matrix, name string) (*format.Chain, error) {
	options := system.Options{Compensate: c.Bool("compensate"), Laplacian: c.String("laplacian"), Log: log{c, name + ": "}}
	chain, err := linsys.Reduce(c.Host, matrix, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	*matrix = sparse.Matrix{}
	return chain, nil
}

// Sum reads several operands, and adds up their graphs by label. Pick chooses a stream's level.
func Sum(c *cli.Context, paths []string, room *Room, pick func(*format.Chain) (level int, err error)) (*format.Chain, error) {
	listings := make([]*matio.Listing, len(paths))
	o, held := room.options(), 0
	for i, path := range paths {
		// Each operand has the memory that those before it have left.
		left := *room.Room
		left.Budget = max(left.Budget/len(paths), left.Budget-held*left.PerEdge)
		o.Room, o.KeepsRepeats = &left, i > 0
		var err error
		if listings[i], err = readTerm(c, path, room, o, pick); err != nil {
			return nil, err
		}
		held += listings[i].Held()
	}
	return reduceSystem(c, matio.Sum(listings, room.options()), "the sum of the operands")
}

func readTerm(c *cli.Context, path string, room *Room, o *coo.Options, pick func(*format.Chain) (int, error)) (*matio.Listing, error) {
	name, level := cli.DisplayName(path), 0
	chain, listing, err := readOperand(c, path, o, format.Reader{Allocator: c.Host, Room: o.Room}.Read)
	switch {
	case err != nil || listing != nil && listing.IsGraph():
		return listing, err
	case listing != nil:
		chain, err = reduceAlone(c, listing.System(readingOptions(c)), name)
	default:
		level, err = pick(chain)
	}
	if err == nil {
		err = room.admit(name, chain.Levels[level].Graph)
	}
	if err != nil {
		return nil, err
	}
	return matio.ListingOf(readingEnv(c), chain, level, name)
}

// Companion reads a second system beside the command's own. A stream is taken as it
// is, whatever the reading flags, and its seed is not adopted; text is read as they say.
func Companion(c *cli.Context, path string, room *Room) (*format.Chain, error) {
	source, err := openSource(c, path)
	if err != nil {
		return nil, err
	}
	if stream := source.Stream(); stream != nil {
		chain, err := room.Reader().Read(stream)
		return chain, streamError(cli.DisplayName(path), err)
	}
	listing, err := matio.Read(source, room.options())
	if err != nil {
		return nil, err
	}
	return reduceSystem(c, listing.System(readingOptions(c)), cli.DisplayName(path))
}

// ForProofs returns a chain of the same system that has proofs, if the flags want those and a scaling gives them.
func ForProofs(c *cli.Context, chain *format.Chain) (*format.Chain, error) {
	if !linsys.MayProve(Goal(c)) {
		return chain, nil
	}
	name := cli.DisplayName(c.Operand())
	chain, err := linsys.ForProofs(c.Host, chain, log{c, name + ": "})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return chain, nil
}
