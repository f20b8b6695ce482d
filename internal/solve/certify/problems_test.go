package certify_test

import (
	"math"
	"math/rand/v2"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/system/null"
)

var on = host.New(2)

// A family is a kind of small random system.
type family struct {
	name    string
	options gen.Options
	// changes are made in turn to the system of the graph.
	changes []change
}

type change func(*problem, *rand.Rand)

var families = []family{
	{"grounded", gen.Options{Grounded: 0.2, Decades: 1}, nil},
	{"singular", gen.Options{Decades: 1}, nil},
	{"singular pieces", gen.Options{Pieces: 3, Decades: 2}, nil},
	{"some pieces grounded", gen.Options{Pieces: 3, Grounded: 0.05, Decades: 2}, nil},
	{"crossed and grounded", gen.Options{Signed: 0.4, Grounded: 0.1, Decades: 2}, nil},
	{"crossed without a ground", gen.Options{Signed: 0.4, Decades: 2}, nil},
	{"crossed pieces", gen.Options{Signed: 0.3, Pieces: 2, Decades: 2}, nil},
	{"30 decades, grounded", gen.Options{Grounded: 0.2, Decades: 30}, nil},
	{"30 decades, singular", gen.Options{Pieces: 2, Decades: 30}, nil},
	{"30 decades, crossed", gen.Options{Signed: 0.4, Grounded: 0.1, Decades: 30}, nil},
	{"tiny weights", gen.Options{Grounded: 0.2, Decades: 4}, []change{weightsTimes(1e-200)}},
	{"huge weights", gen.Options{Decades: 4}, []change{weightsTimes(1e200)}},
	{"penalty rows", gen.Options{Grounded: 0.3, Decades: 1}, []change{penalties}},
	{"remainder", gen.Options{Grounded: 0.1, Decades: 14}, []change{remainder}},
	{"one deficit", gen.Options{Grounded: 0.1, Decades: 4}, []change{oneDeficit(0.45)}},
	{"one deficit, crossed", gen.Options{Signed: 0.4, Grounded: 0.1, Decades: 4}, []change{oneDeficit(0.2)}},
	{"deficits that grounds make up for", gen.Options{Grounded: 1, Decades: 2}, []change{deficitsAtGrounds}},
	{"skew", gen.Options{Grounded: 0.2, Decades: 2}, []change{skew(1e-4)}},
	{"skew, crossed", gen.Options{Signed: 0.4, Grounded: 0.2, Decades: 2}, []change{skew(1e-4)}},
	{"skew, with signs changed", gen.Options{Grounded: 0.2, Decades: 2}, []change{flips, skew(1e-4)}},
	{"skew, scaled", gen.Options{Grounded: 0.2, Decades: 2}, []change{scalings, skew(1e-6)}},
	{"skew in the last digits", gen.Options{Grounded: 0.1, Decades: 10}, []change{skew(1e-15)}},
	{"scaled", gen.Options{Grounded: 0.2, Decades: 4}, []change{scalings}},
	{"scaled, crossed", gen.Options{Signed: 0.4, Grounded: 0.2, Decades: 4}, []change{scalings}},
	{"scaled, with a deficit", gen.Options{Grounded: 0.1, Decades: 4}, []change{scalings, oneDeficit(0.45)}},
	{"everything", gen.Options{Grounded: 1, Decades: 2}, []change{scalings, remainder, deficitsAtGrounds, skew(1e-8)}},
}

// draw returns a system of 2 to 16 unknowns. Trees are frequent, since the bounds have nothing to spare on them.
func (f family) draw(seed uint64) *problem {
	r := random.New(seed)
	kinds := []string{"tree", "path", "hub", "cycle", "grid2", "clique", "chimera"}
	for {
		options := f.options
		options.Seed = r.Uint64()
		p := problemOf(gen.New(on, kinds[r.IntN(len(kinds))], 2+r.IntN(15), options))
		// Where a change of signs removes all the crossed edges, package system has made it.
		if p.Null.Count != dense.Nullity(p.graph) || p.graph.Edges() == 0 {
			continue
		}
		if f.options.Grounded > 0 && f.changes != nil && p.Null.IsAny() {
			continue // The changes are for regular matrices.
		}
		for _, change := range f.changes {
			change(p, r)
		}
		return p
	}
}

func problemOf(g *graph.Graph) *problem {
	space := null.New(on, null.OfGraph(on, g), g.Free())
	return &problem{graph: g, Matrix: certify.Matrix{Weights: graph.Survey(on, g), Null: space}}
}

func (p *problem) checker(o certify.Options) *certify.Checker {
	return certify.NewSystem(on, p.graph, p.Matrix, o).NewChecker(on)
}

func weightsTimes(factor float64) change {
	return func(p *problem, _ *rand.Rand) {
		for k := range p.graph.Weight {
			p.graph.Weight[k] *= factor
		}
		p.Weights = graph.Survey(on, p.graph)
	}
}

func penalties(p *problem, _ *rand.Rand) {
	for k, v := range p.graph.To {
		if int(v) == p.graph.Free() {
			p.graph.Weight[k] *= 1e20
		}
	}
	p.Weights = graph.Survey(on, p.graph)
}

// remainder changes the last digits of the diagonal.
func remainder(p *problem, r *rand.Rand) {
	a := dense.Laplacian(p.graph)
	p.Remainder = make([]float64, p.graph.Free())
	for v := range p.Remainder {
		p.Remainder[v] = 1e-15 * r.NormFloat64() * a.At(v, v)
	}
}

// oneDeficit takes from one diagonal entry a share of what would make the matrix singular.
func oneDeficit(share float64) change {
	return func(p *problem, r *rand.Rand) {
		n := p.graph.Free()
		v := r.IntN(n)
		resistance := narrow(p.solve(p.symmetric(), unit(n, v))[v])
		p.Deficit = make([]float64, n)
		p.Deficit[v] = share / resistance
	}
}

// deficitsAtGrounds takes back a fifth of each edge to the ground. That is too much for the bound by Σd·R.
func deficitsAtGrounds(p *problem, _ *rand.Rand) {
	p.Deficit = make([]float64, p.graph.Free())
	for _, e := range graph.EdgesOf(on, p.graph) {
		if int(e.V) == p.graph.Free() {
			p.Deficit[e.U] = e.W / 5
		}
	}
}

// scalings gives the rows factors of either sign, and the columns positive ones, over four decades.
func scalings(p *problem, r *rand.Rand) {
	for range p.graph.Free() {
		p.Rows = append(p.Rows, math.Copysign(math.Pow(10, 4*r.Float64()-2), r.NormFloat64()))
		p.Columns = append(p.Columns, math.Pow(10, 4*r.Float64()-2))
	}
}

// flips says that some of the user's unknowns have the opposite sign to the graph's.
func flips(p *problem, r *rand.Rand) {
	for range p.graph.Free() {
		p.Columns = append(p.Columns, math.Copysign(1, r.NormFloat64()))
	}
}

// skew moves each pair of mirrors apart by up to a share of their weight. The rows keep their sums in the user's own unknowns.
func skew(share float64) change {
	return func(p *problem, r *rand.Rand) {
		p.Skew = make([]float64, p.graph.Free())
		move := func(row, column int, by float64) {
			p.Skew[row] += math.Abs(by)
			p.mismatches = append(p.mismatches,
				term{row, column, mul(wide(by), wide(at(p.Columns, column, 1)))},
				term{row, row, mul(wide(-by), wide(at(p.Columns, row, 1)))})
		}
		for _, e := range graph.EdgesOf(on, p.graph) {
			if int(e.V) < p.graph.Free() {
				by := share * e.W * (2*r.Float64() - 1)
				move(int(e.U), int(e.V), by)
				move(int(e.V), int(e.U), -by)
			}
		}
	}
}

func unit(n, v int) []float64 {
	x := make([]float64, n)
	x[v] = 1
	return x
}

// plus returns x + factor·y.
func plus(x []float64, factor float64, y []float64) []float64 {
	sum := make([]float64, len(x))
	for v := range x {
		sum[v] = x[v] + factor*y[v]
	}
	return sum
}

func scaled(x []float64, factor float64) []float64 { return plus(make([]float64, len(x)), factor, x) }
