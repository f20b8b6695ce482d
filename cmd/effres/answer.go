package main

import (
	"fmt"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis/resistance"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/files/labels"
)

// answer finds what the flags ask for, and returns a function that writes it.
func answer(c *cli.Context, net *resistance.Network) (write func() error, err error) {
	if c.Bool("all-edges") {
		pairs, err := net.Edges()
		c.Stat("pairs", len(pairs))
		c.Stat("weighted_sum", net.FosterSum(pairs))
		return func() error { return load.WritePairs(c, labels.OfLevel(net.Chain, 0), pairs) }, err
	}
	if c.Bool("vertices") {
		return answerVertices(c, net)
	}
	q, err := readQuestion(c, net.Chain)
	if err != nil {
		return nil, err
	}
	currents, err := net.Answer(q.Query)
	c.Stat("pairs", len(q.Pairs))
	if q.Map {
		c.Stat("current_error", net.CurrentError)
	}
	gaps := q.gapCurrents()
	return func() error {
		if err := q.writePairs(c); err != nil || !q.Map {
			return err
		}
		return load.WriteCurrentMap(c, net.Chain.Problem, c.String("current-map"), currents, gaps)
	}, err
}

func answerVertices(c *cli.Context, net *resistance.Network) (write func() error, err error) {
	found, err := net.Vertices()
	if err != nil {
		return nil, err
	}
	c.Verbose("the Kirchhoff index is %.12g", found.Kirchhoff)
	c.Stat("kirchhoff_index", found.Kirchhoff)
	p := net.Chain.Problem
	columns := [][]float64{found.Diagonal, found.Closeness}
	if load.AsksForRaster(p, c.String("output")) {
		columns = columns[:1]
	}
	return func() error { return load.WriteVectors(c, p, columns) }, nil
}

// A question is a query, and the user's names for its points.
type question struct {
	resistance.Query
	names *labels.Names
	// own says that the names are the points' own. Otherwise each point is one unknown, and has its name.
	own bool
	// gaps has, for each point of --among, its cells without data.
	gaps [][]int
}

func readQuestion(c *cli.Context, chain *format.Chain) (*question, error) {
	q := &question{names: labels.OfUnknowns(chain.Problem)}
	q.Map = c.IsSet("current-map")
	q.Every = !c.IsSet("pairs")
	q.Separately = c.IsSet("pairs") && chain.Plan != nil
	if resistance.HasGround(chain) {
		q.names.AcceptGround()
	}
	if c.IsSet("among") {
		return q, q.readAmong(c, c.String("among"))
	}
	if c.IsSet("pairs") {
		return q, q.readPairs(c, c.String("pairs"))
	}
	for u := range int32(q.names.Len()) {
		q.Points = append(q.Points, []int32{u})
	}
	return q, nil
}

func (q *question) readPairs(c *cli.Context, path string) error {
	pairs, err := load.Pairs(c, path, q.names)
	index := map[int32]int32{}
	point := func(u int32) int32 {
		if _, known := index[u]; !known {
			index[u] = int32(len(q.Points))
			q.Points = append(q.Points, []int32{u})
		}
		return index[u]
	}
	for _, pair := range pairs {
		q.Pairs = append(q.Pairs, graph.Edge{U: point(pair[0]), V: point(pair[1])})
	}
	return err
}

func (q *question) readAmong(c *cli.Context, path string) error {
	const bytesPerPair = 96
	points, ids, err := load.Points(c, path, q.names)
	if err != nil {
		return err
	}
	for _, point := range points {
		q.Points = append(q.Points, point.Unknowns)
		q.gaps = append(q.gaps, point.Gaps)
	}
	if ids != nil {
		q.names = ids
		q.own = true
	}
	if c.IsSet("pairs") {
		return q.readPairsOfIDs(c, c.String("pairs"))
	}
	count := len(points) * (len(points) - 1) / 2
	if float64(count)*bytesPerPair > float64(memory.Total()) {
		return fmt.Errorf("%s: its %d pairs would not fit in memory; list fewer vertices, or use --pairs", cli.DisplayName(path), count)
	}
	q.Pairs = make([]graph.Edge, 0, count)
	for u := range int32(len(points)) {
		for v := u + 1; int(v) < len(points); v++ {
			q.Pairs = append(q.Pairs, graph.Edge{U: u, V: v})
		}
	}
	return nil
}

func (q *question) readPairsOfIDs(c *cli.Context, path string) error {
	if !q.own {
		return cli.Usagef("--pairs and --among go together only where --among has a grid's points, whose ids the pairs then list; give one of them")
	}
	pairs, err := load.Pairs(c, path, q.names)
	if err != nil {
		return fmt.Errorf("%w (beside --among, the pairs list the ids of its points)", err)
	}
	for _, pair := range pairs {
		q.Pairs = append(q.Pairs, graph.Edge{U: pair[0], V: pair[1]})
	}
	return nil
}

// gapCurrents returns the current in the points' cells without data, once the pairs are answered.
// Like a point's other cells, they carry the ampere of each connected pair that it is an end of.
func (q *question) gapCurrents() map[int]float64 {
	amperes := make([]float64, len(q.Points))
	for _, pair := range q.Pairs {
		if pair.W > 0 && !math.IsInf(pair.W, 1) {
			amperes[pair.U]++
			amperes[pair.V]++
		}
	}
	currents := map[int]float64{}
	for i, cells := range q.gaps {
		for _, cell := range cells {
			if amperes[i] > 0 {
				currents[cell] += amperes[i]
			}
		}
	}
	return currents
}

// writePairs overwrites the pairs' ends with their numbers among the names.
func (q *question) writePairs(c *cli.Context) error {
	if !q.own {
		for k := range q.Pairs {
			pair := &q.Pairs[k]
			pair.U = q.Points[pair.U][0]
			pair.V = q.Points[pair.V][0]
		}
	}
	return load.WritePairs(c, q.names, q.Pairs)
}
