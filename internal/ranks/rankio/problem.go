package rankio

import (
	"fmt"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

// A Problem is a rank's part of a user's system, ready for a solver.
type Problem struct {
	linsys.Reduced
	Names *Names
	// unknowns shares those out, as Reduced.Ranks does the free vertices.
	unknowns *distributed.Share
	mapping  *system.Map
}

// Conditions names the files of --ground and --fix, which are empty for none.
type Conditions struct{ Ground, Fix string }

// Problem reads operands that add up and their boundary conditions, and reduces them. proves is as for linsys.ForProofs.
func (r *Reader) Problem(paths []string, conditions Conditions, o system.Options, proves bool) (*Problem, error) {
	in, err := r.input(paths, o)
	if err != nil {
		return nil, err
	}
	if err := r.readConditions(in, conditions); err != nil {
		return nil, err
	}
	o = r.reducing(in, o)
	p := &Problem{Names: in.Names, unknowns: in.Share}
	p.Reduced, err = linsys.ReduceOn(distributed.Ranks{}, r.On, in.Matrix, o)
	if err == nil && proves {
		p.Reduced, err = linsys.ForProofsOn(distributed.Ranks{}, r.On, p.Reduced, o.Names, o.Log)
	}
	if err != nil {
		return nil, r.agree(fmt.Errorf("%s: %w", in.Name, err))
	}
	p.mapping = system.NewSharedMap(r.On, p.Chain.Problem, o.Names, in.Share, p.NullGroups)
	return p, r.agree(nil)
}

func (r *Reader) readConditions(in *input, conditions Conditions) error {
	if conditions.Ground != "" {
		conductance, err := r.Ground(conditions.Ground, in.Names)
		if err != nil {
			return err
		}
		in.Ground = distributed.Extend(in.Share, conductance)
	}
	if conditions.Fix == "" {
		return nil
	}
	fixed, columns, err := r.Fixed(conditions.Fix, in.Names)
	if err != nil {
		return err
	}
	for u, is := range distributed.Extend(in.Share, fixed) {
		if is {
			in.Fixed = append(in.Fixed, int32(u))
		}
	}
	for _, column := range columns {
		column = distributed.Extend(in.Share, column)
		values := make([]float64, len(in.Fixed))
		for i, u := range in.Fixed {
			values[i] = column[u]
		}
		in.Values = append(in.Values, values)
	}
	return nil
}

// Parts takes the ranks that are to own the unknowns to the free vertices.
func (p *Problem) Parts(parts []int32) []int32 {
	free := make([]int32, 0, len(parts))
	for u, part := range parts {
		if system.Vertex(p.Chain.Problem, int32(u)) != system.Held {
			free = append(free, part)
		}
	}
	return free
}

// RightSide consumes the rank's own part of b. values are the fixed unknowns', or nil for zeros.
// Unless project is set, it refuses a b for which a singular system has no solution.
func (p *Problem) RightSide(b, values []float64, project bool) (*system.RightSide, error) {
	return p.mapping.RightSide(p.withGhosts(b), values, project)
}

func (p *Problem) withGhosts(x []float64) []float64 {
	return append(x, make([]float64, p.unknowns.Ghosts())...)
}

// Solve consumes a right-hand side and the rank's own part of any guess, and returns that of x.
func (p *Problem) Solve(solver *distributed.Solver, side *system.RightSide, guess []float64, goal refine.Goal) ([]float64, refine.Report, error) {
	if guess != nil {
		guess = p.mapping.Guess(p.withGhosts(guess))
	}
	x, report, err := solver.Solve(side.B, guess, side.Origin, goal)
	if err != nil {
		return nil, report, err
	}
	return p.mapping.Solution(x, side)[:p.unknowns.Len()], report, nil
}

// Edges returns the number in the first graph, on all ranks.
func (p *Problem) Edges() int {
	g, own := p.Chain.Levels[0].Graph, p.Chain.Levels[0].Graph.Free()-p.Ranks.Ghosts()
	cut := 0
	for _, v := range g.To {
		cut += textio.OneIf(int(v) >= own && int(v) < g.Free())
	}
	return comm.Count(p.Ranks, 2*g.Edges()-cut) / 2
}

// TakeGraph returns the reduced system for a solver, and lets go of its graph.
func (p *Problem) TakeGraph() linsys.Reduced {
	r := p.Reduced
	p.Chain = &format.Chain{Problem: r.Chain.Problem}
	return r
}
