package precond_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
	"github.com/sddkit/sddkit/internal/stages/elim"
	sampling "github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

var on = host.New(2)

// A recipe is a graph, the stages that it goes through, and the policy that finishes its chain.
type recipe struct {
	name    string
	kind    string
	size    int
	options gen.Options
	stages  []stage
	policy  policy.Options
	// appliesOnce takes the inner iterations out of the plan.
	appliesOnce bool
}

// A stage appends a level.
type stage func(*format.Chain)

func eliminate(c *format.Chain) {
	step, next := elim.Eliminate(on, c.Last().Graph, elim.Options{MaxDegree: 3})
	c.Append(step, next)
}

func sample(c *format.Chain) {
	step, next := elim.Eliminate(on, c.Last().Graph, elim.Options{MaxDegree: 8, Sample: true})
	c.Append(step, next)
}

func aggregate(c *format.Chain) {
	g := c.Last().Graph
	step, aggregates := coarsen.Group(on, graph.Adjacency[float64](on, g, g.Free(), 1), graph.Survey(on, g).Signed)
	c.Append(step, coarsen.Contract(on, g, step, aggregates))
}

func shuffle(c *format.Chain) {
	g := c.Last().Graph
	var order []int32
	for _, v := range random.New(1).Perm(g.Free()) {
		order = append(order, int32(v))
	}
	c.Append(&format.Renumbering{Order: order}, graph.Renumbered(on, g, order))
}

func thin(c *format.Chain) {
	g := c.Last().Graph
	forest := tree.Cluster(on, g)
	claim := sampling.SubgraphClaim()
	c.Append(&claim, sampling.Subgraph(on, g, forest, tree.Stretches(on, g, forest), g.Edges()/20, 1))
}

func cover(c *format.Chain) { graph.Unfold(on, c) }

// A compiled is a recipe's chain and its preconditioner. Its methods take vectors in the graph's own order and scale.
type compiled struct {
	*precond.Preconditioner
	workspace *precond.Workspace
	graph     *graph.Graph
	unit      float64
	steps     []format.Step
}

func (r recipe) compile(t *testing.T, o precond.Options) *compiled {
	t.Helper()
	g := gen.New(on, r.kind, r.size, r.options)
	chain := &format.Chain{Levels: []format.Level{{Graph: g}}}
	for _, stage := range r.stages {
		stage(chain)
	}
	system := policy.Describe(on, g, nil)
	hierarchy, err := policy.Of(on, chain, system, r.policy)
	if err != nil {
		t.Fatal(err)
	}
	o.Weights = system.Weights
	c := &compiled{graph: g, unit: system.Weights.Unit()}
	compiler := precond.NewCompiler(on, o)
	for level := range hierarchy.Levels {
		if r.appliesOnce {
			level.Iteration = format.Iteration{Steps: 1}
		}
		c.steps = append(c.steps, level.Step)
		compiler.Add(level)
	}
	c.Preconditioner = compiler.Finish()
	c.workspace = c.NewWorkspace(on)
	return c
}

// applyTo returns the corrections for one residual or a block of them. Any outer iteration takes so many steps.
func (c *compiled) applyTo(residuals [][]float64, iterations int) (corrections [][]float64) {
	width := 1
	if len(residuals) > 1 {
		width = kernel.Width
	}
	r := kernel.Vectors[float64]{Values: make([]float64, kernel.Length(c.N)*width), Width: width}
	z := kernel.Vectors[float64]{Values: make([]float64, len(r.Values)), Width: width}
	var runs [kernel.Width]*krylov.Run
	for j, residual := range residuals {
		runs[j] = &krylov.Run{MaxIterations: iterations, Budget: math.Inf(1)}
		for v, value := range residual {
			r.Values[c.Index(v)*width+j] = value
		}
	}
	if c.workspace.Outer != nil {
		c.workspace.Outer.Assign(runs)
	}
	c.workspace.Apply(z, r)
	for j := range residuals {
		correction := make([]float64, c.N)
		for v := range correction {
			correction[v] = z.Values[c.Index(v)*width+j] / c.unit
		}
		corrections = append(corrections, correction)
	}
	return corrections
}

func (c *compiled) apply(residual []float64) []float64 { return c.applyTo([][]float64{residual}, 1)[0] }

// problem returns a random x and the b that it solves, which is in the range even of a singular matrix.
func (c *compiled) problem(seed uint64) (x, b []float64) {
	x = dense.Gaussian(c.N, seed)
	b = make([]float64, c.N)
	for _, e := range graph.EdgesOf(on, c.graph) {
		b[e.U] += math.Abs(e.W) * x[e.U]
		if int(e.V) < c.N {
			b[e.U] -= e.W * x[e.V]
			b[e.V] += math.Abs(e.W)*x[e.V] - e.W*x[e.U]
		}
	}
	return x, b
}

// preconditioned returns BMBᵀ for the preconditioner M, where A = BᵀB and B has full rank.
// It has the eigenvalues of MA on the range of A, and is symmetric if M is.
func (c *compiled) preconditioned() *mat.Dense {
	values, vectors := dense.Eigen(dense.Laplacian(c.graph))
	nullity := dense.Nullity(c.graph)
	root := mat.NewDense(c.N-nullity, c.N, nil)
	applied := mat.NewDense(c.N-nullity, c.N, nil)
	for i, value := range values[nullity:] {
		row := mat.Col(nil, nullity+i, vectors)
		floats.Scale(math.Sqrt(value), row)
		root.SetRow(i, row)
		applied.SetRow(i, c.apply(row))
	}
	var product mat.Dense
	product.Mul(root, applied.T())
	return &product
}

// spectrum returns the extreme eigenvalues of MA on the range of A, and fails unless M is symmetric.
func (c *compiled) spectrum(t *testing.T) (least, most float64) {
	t.Helper()
	product := c.preconditioned()
	if !mat.EqualApprox(product, product.T(), 1e-9) {
		t.Fatal("the preconditioner is not symmetric")
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(product.RawMatrix().Rows, product.RawMatrix().Data), false) {
		t.Fatal("the eigenvalues did not converge")
	}
	values := eigen.Values(nil)
	return floats.Min(values), floats.Max(values)
}
