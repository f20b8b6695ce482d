package vecio

import (
	"strings"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

var (
	on = host.New(2)
	// env is what the tests read with. Some change its limits for a while.
	env = textio.NewEnv(on, textio.Silence{})
)

const (
	generalBanner   = "%%MatrixMarket matrix coordinate real general\n"
	symmetricBanner = "%%MatrixMarket matrix coordinate real symmetric\n"
	pathEntries     = "3 3 5\n1 1 1\n2 1 -1\n2 2 3\n3 2 -2\n3 3 2\n"
)

// with gives text, as the file called name, to a reader.
func with[R any](text, name string, read func(*textio.Source) (R, error)) (result R, err error) {
	s, err := textio.Open(env, strings.NewReader(text), name)
	if err != nil {
		return result, err
	}
	return read(s)
}

func bind(text string, names *labels.Names, o coo.Options) ([][]float64, error) {
	v, err := with(text, "b", func(s *textio.Source) (*Vectors, error) { return Read(s, &o) })
	if err != nil {
		return nil, err
	}
	return v.Bind(names)
}

func verticesOf(text string, names *labels.Names) ([]int32, error) {
	return with(text, "list", func(s *textio.Source) ([]int32, error) { return ReadVertices(s, names) })
}

func pairsOf(text string, names *labels.Names) ([][2]int32, error) {
	return with(text, "pairs", func(s *textio.Source) ([][2]int32, error) { return ReadPairs(s, names) })
}

func replyOf(text string, names *labels.Names, weighted bool) (*matio.Reply, error) {
	return with(text, "reply", func(s *textio.Source) (*matio.Reply, error) { return matio.ReadReply(s, names, weighted) })
}
