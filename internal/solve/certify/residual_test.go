package certify_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/csb"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/system"
)

// eachCurrent visits both ends of each edge between free vertices, and the free end of any other, with the size of its current.
func (p *problem) eachCurrent(x []float64, visit func(v, far int, size float64)) {
	for _, e := range graph.EdgesOf(on, p.graph) {
		u, v := int(e.U), int(e.V)
		if v == len(x) {
			visit(u, v, math.Abs(e.W*x[u]))
			continue
		}
		size := math.Abs(e.W * (x[u] - math.Copysign(1, e.W)*x[v]))
		visit(u, v, size)
		visit(v, u, size)
	}
}

// allowances returns how far each row's residual may be from the true one. That is the rounding of
// the row's currents, never of its entries times x, which are far larger where x is huge.
func (p *problem) allowances(b, x, residual []float64, exact bool) []float64 {
	currents := make([]float64, len(x))
	terms := slices.Repeat([]float64{4}, len(x))
	p.eachCurrent(x, func(v, _ int, size float64) {
		currents[v] += size
		terms[v]++
	})
	largestB := floats.Norm(b, math.Inf(1))
	allowances := make([]float64, len(x))
	for v := range x {
		diagonal := math.Abs(at(p.Remainder, v, 0)) + at(p.Deficit, v, 0)
		inOneWord := terms[v] * dd.Roundoff * (currents[v] + diagonal*math.Abs(x[v]) + largestB)
		inTwoWords := 2*dd.Roundoff*math.Abs(residual[v]) + terms[v]*dd.Roundoff*inOneWord
		switch {
		case p.Deficit != nil: // Not even the currents are rounded.
			allowances[v] = inTwoWords
		case exact:
			allowances[v] = inTwoWords + 2*dd.Roundoff*currents[v]
		default:
			allowances[v] = inOneWord
		}
	}
	return allowances
}

// checkResidual holds the residual and its norms to the true ones, by each method, in a shuffled layout.
func (p *problem) checkResidual(c *certify.Checker, b, x []float64) error {
	order := kernel.Indices(on, c.N, func(i int) int { return i })
	random.New(1).Shuffle(c.N, func(i, j int) { order[i], order[j] = order[j], order[i] })
	layout := kernel.NewLayout(on, order)

	rhs := c.NewRHS(b, system.Origin{})
	b = scaled(b, rhs.Scale)
	x = scaled(x, rhs.Scale)
	want := p.projected(b).minus(p.symmetric().times(widened(x))).rounded()
	for _, exact := range []bool{false, true} {
		r := kernel.NewVector[float64](on, c.N)
		norms := c.Residual(rhs, x, r, &certify.Method{Layout: layout, Exact: exact})
		inUsersRows := make([]float64, c.N)
		for v, allowance := range p.allowances(b, x, want, exact) {
			got := r[layout.Index(v)] * c.Root()
			if !(math.Abs(got-want[v]) <= allowance) {
				return fmt.Errorf("with Exact %t, row %d has %g, want %g to within %g", exact, v, got, want[v], allowance)
			}
			inUsersRows[v] = r[layout.Index(v)] * at(p.Rows, v, 1)
		}
		given, left := floats.Norm(inUsersRows, 2), floats.Norm(r, 2)
		if !(math.Abs(norms.Given-given) <= 1e-12*given && math.Abs(norms.Left-left) <= 1e-12*left) {
			return fmt.Errorf("with Exact %t, the norms are %+v, want %g as given and %g left", exact, norms, given, left)
		}
	}
	return nil
}

// storages returns the ways in which the system can be kept.
func (p *problem) storages() map[string]certify.Options {
	storages := map[string]certify.Options{"CSR": {}}
	if p.Deficit == nil && p.Weights.FitSingle() {
		storages["CSB"] = certify.Options{Tiles: csb.New(on, p.graph, p.Weights, p.Weights.Unit())}
	}
	return storages
}

// checkResiduals tries noise as x, and the same on top of a huge constant, which drives no current through a plain edge.
func (p *problem) checkResiduals(t *testing.T, seed uint64) {
	t.Helper()
	n := p.graph.Free()
	b := scaled(dense.Gaussian(n, seed), p.Weights.Unit())
	for name, options := range p.storages() {
		c := p.checker(options)
		for _, level := range []float64{0, 1e13} {
			x := plus(dense.Gaussian(n, seed+1), level, slices.Repeat([]float64{1}, n))
			if err := p.checkResidual(c, b, x); err != nil {
				t.Errorf("seed %d, in %s, x near %g: %v", seed, name, level, err)
			}
		}
	}
}

func TestTheResidualIsTrueEvenForAHugeX(t *testing.T) {
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			for seed := range uint64(seeds / 4) {
				f.draw(seed).checkResiduals(t, seed)
			}
		})
	}
}

// Each thread keeps sums of its own for the vertices of the others.
func TestTheResidualIsTrueOnAGraphThatThreadsShare(t *testing.T) {
	p := problemOf(gen.New(on, "expander", 9000, gen.Options{Signed: 0.2, Grounded: 0.1, Decades: 6}))
	if spans := len(graph.Balanced(p.graph.Start)) - 1; spans < 2 {
		t.Fatalf("the graph has %d span", spans)
	}
	p.checkResiduals(t, 0)
	deficitsAtGrounds(p, nil)
	p.checkResiduals(t, 0)
}

// Near the solution, a residual is far smaller than the currents that cancel in it.
func TestWithADeficitNoCurrentIsRounded(t *testing.T) {
	nearlySingular := family{options: gen.Options{Grounded: 0.1, Signed: 0.2, Decades: 2}, changes: []change{oneDeficit(1 - 1e-12)}}
	for seed := range uint64(seeds) {
		p := nearlySingular.draw(seed)
		b := dense.Gaussian(p.graph.Free(), seed)
		x := p.solve(p.symmetric(), b).rounded()
		if err := p.checkResidual(p.checker(certify.Options{}), b, x); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestCurrentsInsideAnAggregateCancelExactly(t *testing.T) {
	const n, faint = 12, 1e-12
	step := &format.Contraction{Group: []int32{0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1}}
	for seed := range uint64(seeds / 4) {
		edges := graph.EdgesOf(on, gen.New(on, "clique", n, gen.Options{Seed: seed, Decades: 1}))
		for k, e := range edges {
			if step.Group[e.U] != step.Group[e.V] {
				edges[k].W *= faint
			}
		}
		p := problemOf(graph.FromEdges(on, n, false, edges))
		c := p.checker(certify.Options{})
		x := dense.Gaussian(n, seed)
		got := make([]float64, 2)
		c.Restrict(c.NewRHS(make([]float64, n), system.Origin{}), x, kernel.NewVector[float64](on, n), &certify.Method{}, step, got)

		total := wide(0)
		for _, current := range p.symmetric().times(widened(x))[:n/2] {
			total = sub(total, current)
		}
		want := narrow(total)
		if !floats.EqualApprox(scaled(got, 1/faint), []float64{want / faint, -want / faint}, 1e-13) {
			t.Errorf("seed %d: got %v, want ±%v", seed, got, want)
		}
	}
}
