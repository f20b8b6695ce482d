// Package stage is all of a command that adds to a chain but its work: it reads the input,
// passes it on, reports the levels, and writes the result as a stream or as text.
package stage

import (
	"io"
	"slices"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio"
)

// StreamForm is the output format that is not text.
const StreamForm = "stream"

// Formats returns the extensions that a graph can be written under.
func Formats() []string { return []string{"mtx", "npz", "tsv", "csv", "metis", "dot"} }

// ToFlag returns the flag with which a stage prints text.
func ToFlag() ucli.Flag {
	return cli.Choice("to", "print the result as text in `FORMAT`, in place of the stream", "", "mtx", "edges", "metis", "dot")
}

// formOfExtension adds the other usual extensions to the text formats' own names.
var formOfExtension = map[string]string{"lap": StreamForm, "chain": StreamForm, "txt": "edges", "tsv": "edges", "graph": "metis", "gv": "dot"}

// Form returns the format that --to or the extension of -o asks for, or else fallback.
func Form(c *cli.Context, fallback string) string {
	if form, ok := formOfExtension[cli.Extension(c.String("output"))]; ok {
		fallback = form
	}
	return c.OutputFormat(fallback, matio.GraphForms...)
}

// InPlace is a stage's cli.Command.InPlace. A stream keeps all that it was given, where text does not.
func InPlace(c *cli.Context) bool {
	return Form(c, StreamForm) == StreamForm && load.IsStream(c, c.String("output"))
}

// Run is the whole of a stage but its work, which adds to the chain. It passes
// its input on as that arrives, and then writes what is new; or with --to it prints
// the result. The work may use only the last level's graph and tree.
func Run(c *cli.Context, room *load.Room, work func(*format.Chain) error) error {
	return runStage(c, room, format.KeepLast, func(chain *format.Chain, _ func()) error { return work(chain) })
}

// Work adds to a chain. It may call showLevels to report the levels so far.
type Work func(chain *format.Chain, showLevels func()) error

// RunChain is Run for work that uses every level.
func RunChain(c *cli.Context, room *load.Room, work Work) error {
	return runStage(c, room, format.KeepAll, work)
}

func runStage(c *cli.Context, room *load.Room, keep format.Keep, work Work) error {
	if form := Form(c, StreamForm); form != StreamForm {
		return printStage(c, room, form, work)
	}
	return writeStream(c, nil, func(stream *format.Writer) (*format.Chain, error) {
		chain, err := load.ForStage(c, c.Operand(), room, func(r io.Reader) (*format.Chain, error) {
			return room.Reader().Relay(stream, r, keep)
		})
		if err != nil {
			return nil, err
		}
		if err := stream.Append(chain); err != nil {
			return nil, err
		}
		return chain, doWork(c, chain, work)
	})
}

func printStage(c *cli.Context, room *load.Room, form string, work Work) error {
	chain, err := load.ForStage(c, c.Operand(), room, room.Reader().Read)
	if err != nil {
		return err
	}
	given := chain.Last().Tree
	if err := doWork(c, chain, work); err != nil {
		return err
	}
	if last := chain.Last(); last.Tree != nil && last.Tree != given {
		return printGraph(c, form, chain, treeGraph(c.Host, last))
	}
	graph.Unfold(c.Host, chain)
	return printGraph(c, form, chain, chain.Last().Graph)
}

func treeGraph(on *host.Host, level *format.Level) *graph.Graph {
	weight := slices.Clone(level.Graph.Weight)
	for k, member := range level.Tree.Member {
		if !member {
			weight[k] = 0
		}
	}
	return graph.Reweighted(on, level.Graph, weight)
}

// printGraph writes g, which has the vertices of the chain's last graph.
func printGraph(c *cli.Context, form string, chain *format.Chain, g *graph.Graph) error {
	return c.Output(func(w io.Writer) error {
		return matio.WriteGraph(c.Host, w, form, g, labels.OfLast(chain), nil)
	})
}

// Write writes a whole chain as a stream, or its last graph in the format that
// --to or the extension of -o asks for. The operands, which are not files, go into its history.
func Write(c *cli.Context, chain *format.Chain, operands ...string) error {
	if form := Form(c, StreamForm); form != StreamForm {
		graph.Unfold(c.Host, chain)
		return printGraph(c, form, chain, chain.Last().Graph)
	}
	return writeStream(c, operands, func(*format.Writer) (*format.Chain, error) { return chain, nil })
}

// writeStream ends a stream with whatever of the produced chain it lacks, and this command's provenance.
func writeStream(c *cli.Context, operands []string, produce func(*format.Writer) (*format.Chain, error)) error {
	if c.RefuseTerminal("a stream") != nil {
		return cli.Usagef("a stream is binary, and is not written to a terminal; pipe it into the next stage, save it with -o FILE, or print text with --to edges")
	}
	packing := format.Compressed
	if c.Bool("uncompressed") {
		packing = format.Stored
	}
	return c.Output(func(w io.Writer) error {
		stream := format.NewWriter(w, packing)
		chain, err := produce(stream)
		if err != nil {
			return err
		}
		made := c.Provenance()
		made.Flags = slices.Concat(operands, made.Flags)
		chain.Record(made)
		if err := stream.Append(chain); err != nil {
			return err
		}
		return stream.Close()
	})
}
