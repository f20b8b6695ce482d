package load

import (
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/cli"
	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/vecio"
)

func readGround(c *cli.Context, names *labels.Names, resistances bool) (*vecio.Ground, error) {
	source, err := openSource(c, c.String("ground"))
	if err != nil {
		return nil, err
	}
	options := readingOptions(c)
	options.Resistances = resistances
	return vecio.ReadGround(source, names, options)
}

func readFixed(c *cli.Context, names *labels.Names) (fixed []int32, values [][]float64, err error) {
	source, err := openSource(c, c.String("fix"))
	if err != nil {
		return nil, nil, err
	}
	return vecio.ReadFixed(source, names, readingOptions(c))
}

// Vertices reads a list of names, one a line.
func Vertices(c *cli.Context, path string, names *labels.Names) ([]int32, error) {
	source, err := openSource(c, path)
	if err != nil {
		return nil, err
	}
	return vecio.ReadVertices(source, names)
}

// Pairs reads a list of names, two a line.
func Pairs(c *cli.Context, path string, names *labels.Names) ([][2]int32, error) {
	source, err := openSource(c, path)
	if err != nil {
		return nil, err
	}
	return vecio.ReadPairs(source, names)
}

// Among returns every two of a file's distinct vertices, in the file's order.
func Among(c *cli.Context, path string, names *labels.Names) ([][2]int32, error) {
	const bytesPerPair = 64
	vertices, err := Vertices(c, path, names)
	if err != nil {
		return nil, err
	}
	seen := map[int32]bool{}
	vertices = slices.DeleteFunc(vertices, func(v int32) (repeated bool) {
		repeated, seen[v] = seen[v], true
		return repeated
	})
	count := len(vertices) * (len(vertices) - 1) / 2
	if count == 0 {
		return nil, fmt.Errorf("%s: has only one vertex; --among needs two or more, one a line", cli.DisplayName(path))
	} else if float64(count)*bytesPerPair > float64(memory.Total()) {
		return nil, fmt.Errorf("%s: its %d pairs would not fit in memory; list fewer vertices, or use --pairs", cli.DisplayName(path), count)
	}
	pairs := make([][2]int32, 0, count)
	for i, u := range vertices {
		for _, v := range vertices[i+1:] {
			pairs = append(pairs, [2]int32{u, v})
		}
	}
	return pairs, nil
}
