package linsys

import (
	"context"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

// A Reduced is a user's system as a chain of one level, or one rank's part of that.
type Reduced struct {
	Chain *format.Chain
	// Ranks shares out the free vertices, and NullGroups are the singular components.
	Ranks      system.Partition
	NullGroups comm.Groups
}

// Machines solve the systems that the search for a scaling makes: on this one alone, or across ranks.
type Machines interface {
	// Provable reports whether a system's errors can be bounded.
	Provable(r Reduced) bool
	// Solve replaces right-hand sides by their solutions.
	Solve(r Reduced, columns [][]float64, goal refine.Goal) error
}

// Reduce consumes a user's matrix, and returns the chain whose only graph stands for it.
func Reduce(on *host.Host, m *sparse.Matrix, o system.Options) (*format.Chain, error) {
	o.Names = labels.OfUnknowns(m.Problem)
	r, err := ReduceOn(oneMachine{on}, on, m, o)
	return r.Chain, err
}

// ReduceOn is Reduce for any machines.
func ReduceOn(machines Machines, on *host.Host, m *sparse.Matrix, o system.Options) (Reduced, error) {
	draft, err := system.Reduce(on, m, o)
	if err != nil {
		return Reduced{}, err
	}
	return scaled(machines, draft.NewSearch())
}

// ForProofs returns a chain of the same system as c, scaled if that takes away a shortfall which is small, and yet too large for a proof.
// Reduce leaves that to those who only solve, since the graph is then not the user's own.
func ForProofs(on *host.Host, c *format.Chain, log system.Log) (*format.Chain, error) {
	if len(c.Levels) > 1 || c.Plan != nil {
		return c, nil
	}
	r, err := ForProofsOn(oneMachine{on}, on, Reduced{Chain: c, Ranks: system.Whole{}}, labels.OfUnknowns(c.Problem), log)
	return r.Chain, err
}

// ForProofsOn is ForProofs for any machines.
func ForProofsOn(machines Machines, on *host.Host, r Reduced, names system.Namer, log system.Log) (Reduced, error) {
	if !comm.Any(r.Ranks, r.Chain.Problem.Shortfall != nil) || system.FallsFarShort(on, r.Chain, r.Ranks) || machines.Provable(r) {
		return r, nil
	}
	search := system.Nearly(on, r.Chain, system.Options{Ranks: r.Ranks, Names: names, Log: log})
	if search == nil {
		return r, nil
	}
	return scaled(machines, search)
}

// scaled runs a search to its end. Each round starts from the last one's true residual, so the digits of their solves add up.
func scaled(machines Machines, search *system.Search) (Reduced, error) {
	const tolerance, mostIterations = 1e-6, 1000
	for search.Next() {
		goal := refine.Goal{Tol: tolerance, MaxIter: mostIterations, RowWeights: search.RowWeights}
		err := machines.Solve(Reduced{Chain: search.Pinned, Ranks: search.Ranks}, search.Columns, goal)
		search.Took(err == nil)
	}
	chain, err := search.Chain()
	return Reduced{chain, search.Ranks, search.NullGroups()}, err
}

type oneMachine struct{ on *host.Host }

func (m oneMachine) Provable(r Reduced) bool { return refine.Provable(m.on, r.Chain) }

func (m oneMachine) Solve(r Reduced, columns [][]float64, goal refine.Goal) error {
	ctx := context.Background()
	solver, err := refine.New(ctx, m.on, r.Chain, refine.Options{})
	if err == nil {
		_, err = solver.NewWorkspace(m.on).Solve(ctx, columns, columns, goal)
	}
	return err
}
