package load

import (
	"io"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/vecio"
)

// Vectors reads as much of a file of vectors as it can without knowing the unknowns.
func Vectors(c *cli.Context, path string) (*vecio.Vectors, error) {
	source, err := openSource(c, path)
	if err != nil {
		return nil, err
	}
	return vecio.Read(source, readingOptions(c))
}

// vectorForm returns the form that -o asks for, or else fallback.
func vectorForm(c *cli.Context, fallback string) (string, error) {
	form := vecio.Form(c.String("output"), fallback)
	if form == "npy" {
		return form, c.RefuseTerminal("a .npy array")
	}
	return form, nil
}

// formOver is vectorForm for so many columns over p's unknowns. On a grid, one is a raster sooner than text.
func formOver(c *cli.Context, p *format.Problem, fallback string, columns int) (string, error) {
	form, err := mapForm(p, c.String("output"), columns)
	if err != nil {
		return "", err
	} else if fallback == "txt" || fallback == vecio.FormRaster || AsksForRaster(p, c.String("output")) {
		fallback = form
	}
	return vectorForm(c, fallback)
}

// WriteVectors writes columns over p's unknowns to the main output.
func WriteVectors(c *cli.Context, p *format.Problem, columns [][]float64) error {
	form, err := formOver(c, p, "txt", len(columns))
	if err != nil {
		return err
	}
	return c.Output(func(w io.Writer) error {
		return vecio.Write(c.Host, w, form, columns, labels.OfUnknowns(p))
	})
}

// WritePairs writes "u v value" for each pair to the main output.
func WritePairs(c *cli.Context, names *labels.Names, pairs []graph.Edge) error {
	form, err := vectorForm(c, "txt")
	if err != nil {
		return err
	}
	return c.Output(func(w io.Writer) error { return vecio.WritePairs(c.Host, w, form, names, pairs) })
}

// writeCurrents writes "u v current..." to --currents, with a current for each column.
func writeCurrents(c *cli.Context, names *labels.Names, edges []graph.Edge, currents [][]float64) error {
	path := c.String("currents")
	return c.WriteFile(path, func(w io.Writer) error {
		return vecio.WritePairs(c.Host, w, vecio.Form(path, "txt"), names, edges, currents...)
	})
}

// WriteRows is WriteVectors for some of the unknowns. As text, each row starts with its name; an array has them all.
func WriteRows(c *cli.Context, p *format.Problem, unknowns []int32, columns [][]float64) error {
	if c.OutputFormat("", "npy", "mtx") != "" {
		return WriteVectors(c, p, columns)
	}
	names, some := labels.OfUnknowns(p), &format.Problem{Unknowns: len(unknowns), Grid: p.Grid}
	picked := make([][]float64, len(columns))
	for _, u := range unknowns {
		if p.Grid != nil {
			some.Numbers = append(some.Numbers, p.Numbers[u])
		} else {
			some.Labels = append(some.Labels, names.Name(int(u)))
		}
		for j, column := range columns {
			picked[j] = append(picked[j], column[u])
		}
	}
	return WriteVectors(c, some, picked)
}
