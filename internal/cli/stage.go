package cli

import (
	"io"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/exchange"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
)

// StreamForm is the output format that is not text.
const StreamForm = "stream"

// formOfExtension adds the other usual extensions to the text formats' own names.
var formOfExtension = map[string]string{"lap": StreamForm, "chain": StreamForm, "txt": "edges", "tsv": "edges", "graph": "metis", "gv": "dot"}

// GraphForm returns the format that --to or the extension of -o asks for, or else fallback.
func (c *Context) GraphForm(fallback string) string {
	if form, ok := formOfExtension[extensionOf(c.outputPath())]; ok {
		fallback = form
	}
	return c.OutputFormat(fallback, exchange.GraphForms...)
}

// RunStage is the whole of a stage but its work, which adds to the chain. It passes
// its input on as that arrives, and then writes what is new; or with --to it prints
// the result. The work may use only the last level's graph and tree.
func (c *Context) RunStage(work func(*format.Chain) error) error {
	return c.runStage(format.KeepLast, work)
}

// RunChainStage is RunStage for work that uses every level.
func (c *Context) RunChainStage(work func(*format.Chain) error) error {
	return c.runStage(format.KeepAll, work)
}

func (c *Context) runStage(keep format.Keep, work func(*format.Chain) error) error {
	if form := c.GraphForm(StreamForm); form != StreamForm {
		return c.printStage(form, work)
	}
	return c.writeStream(func(stream *format.Writer) (*format.Chain, error) {
		chain, err := c.loadWith(c.Operand(), func(r io.Reader, _ string) (*format.Chain, error) {
			return format.Reader{Allocator: c.Host}.Relay(stream, r, keep)
		})
		if err != nil {
			return nil, err
		}
		if err := stream.Append(chain); err != nil {
			return nil, err
		}
		return chain, c.doWork(chain, work)
	})
}

func (c *Context) printStage(form string, work func(*format.Chain) error) error {
	chain, err := c.Load(c.Operand())
	if err != nil {
		return err
	}
	given := chain.Last().Tree
	if err := c.doWork(chain, work); err != nil {
		return err
	}
	if last := chain.Last(); last.Tree != nil && last.Tree != given {
		return c.printGraph(form, chain, treeGraph(c.Host, last))
	}
	graph.Unfold(c.Host, chain)
	return c.printGraph(form, chain, chain.Last().Graph)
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
func (c *Context) printGraph(form string, chain *format.Chain, g *graph.Graph) error {
	return c.Output(func(w io.Writer) error { return exchange.WriteGraph(c.Host, w, form, g, LastNames(chain), nil) })
}

// LastNames returns the user's names for the vertices of the chain's last graph.
func LastNames(chain *format.Chain) *exchange.Names {
	return exchange.VertexNames(chain, len(chain.Levels)-1)
}

// doWork runs work, and reports the sizes before and after it.
func (c *Context) doWork(chain *format.Chain, work func(*format.Chain) error) error {
	c.Stat("vertices_in", chain.Last().Graph.N)
	c.Stat("edges_in", chain.Last().Graph.Edges())
	c.Stat("vertices_out", nil)
	c.Stat("edges_out", nil)
	c.levelsShown = len(chain.Levels) - 1
	c.ShowLevels(chain)
	if err := work(chain); err != nil {
		return err
	}
	c.ShowLevels(chain)
	c.Stat("vertices_out", chain.Last().Graph.N)
	c.Stat("edges_out", chain.Last().Graph.Edges())
	c.Stat("levels", len(chain.Levels))
	return nil
}

// ShowLevels prints, with -v, a line for each level that has had none. It shows the
// last as the work in hand.
func (c *Context) ShowLevels(chain *format.Chain) {
	for ; c.levelsShown < len(chain.Levels); c.levelsShown++ {
		i := c.levelsShown
		g, origin := chain.Levels[i].Graph, "the system"
		if i > 0 {
			origin = "by " + StepName(chain.Levels[i-1].Step)
		}
		c.Verbose("level %d: %d vertices, %d edges (%s)", i, g.N, g.Edges(), origin)
		c.Progress("working on level %d, of %d vertices and %d edges", i, g.N, g.Edges())
	}
}

// StepName returns what messages and tables call a kind of step.
func StepName(step format.Step) string {
	switch step.(type) {
	case *format.Sparsification:
		return "sparsification"
	case *format.Elimination:
		return "elimination"
	case *format.Contraction:
		return "contraction"
	case *format.Renumbering:
		return "renumbering"
	}
	return "double cover"
}

// WriteChain writes a whole chain as a stream, or its last graph in the format that
// --to or the extension of -o asks for.
func (c *Context) WriteChain(chain *format.Chain) error {
	if form := c.GraphForm(StreamForm); form != StreamForm {
		graph.Unfold(c.Host, chain)
		return c.printGraph(form, chain, chain.Last().Graph)
	}
	return c.writeStream(func(*format.Writer) (*format.Chain, error) { return chain, nil })
}

// writeStream ends a stream with whatever of the produced chain it lacks, and this command's provenance.
func (c *Context) writeStream(produce func(*format.Writer) (*format.Chain, error)) error {
	if c.goesToTerminal() {
		return Usagef("a stream is binary, and is not written to a terminal; pipe it into the next stage, save it with -o FILE, or print text with --to edges")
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
		chain.Record(c.provenance())
		if err := stream.Append(chain); err != nil {
			return err
		}
		return stream.Close()
	})
}

// provenance lists the flags that were given and affect the result, and operands
// that are not files. It leaves out files' names.
func (c *Context) provenance() format.Provenance {
	p := format.Provenance{Command: c.command.Name, Version: Version(), Seed: c.Seed()}
	if !c.command.reads() {
		p.Flags = c.Operands()
	}
	groups := c.command.flagGroups()
	for _, group := range groups[:len(groups)-1] {
		for _, flag := range group.flags {
			name := flag.Names()[0]
			switch value := describeFlag(flag).Value; {
			case !c.IsSet(name) || name == "to" || slices.Contains(c.outputFlags, name):
			case value == "" || value == "FILE":
				p.Flags = append(p.Flags, dashed(name))
			default:
				p.Flags = append(p.Flags, dashed(name)+"="+c.String(name))
			}
		}
	}
	return p
}
