package load

import (
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/vecio"
)

func readGround(c *cli.Context, names *labels.Names) (*vecio.Ground, error) {
	source, err := openSource(c, c.String("ground"))
	if err != nil {
		return nil, err
	}
	return vecio.ReadGround(source, names, readingOptions(c))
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
