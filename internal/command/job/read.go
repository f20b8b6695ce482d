package job

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// ReadSystem reads the operand and any --precond, for Prepare. It returns the problem that will be solved.
func (j *Job) ReadSystem() (*format.Problem, error) {
	var err error
	room := load.Spooling(j.Context, load.ForSolving)
	if j.IsSet("currents") {
		room = load.Whole(j.Context, "--currents")
	}
	j.system, err = load.Chain(j.Context, j.Operand(), room)
	if err != nil {
		return nil, err
	}
	j.cutAtSpool(j.system, j.Operand())
	j.size = sizeOf(j.system)
	switch {
	case j.IsSet("precond"):
		err = j.readPrecond(j.String("precond"), room)
	case !external.Swapped(j.Context):
		// A scaling can make errors provable. But it changes the graph, which --precond and --via rely on.
		j.system, err = load.ForProofs(j.Context, j.system)
	}
	if err != nil {
		return nil, err
	}
	return j.system.Problem, nil
}

func (j *Job) readPrecond(path string, room *load.Room) error {
	precond, err := load.Companion(j.Context, path, room)
	if err != nil {
		return err
	}
	if err := checkSameVertices(j.system.Problem, precond.Problem); err != nil {
		return fmt.Errorf("%s: %w; --precond needs a chain built for the same vertices, so run buildchain again", cli.DisplayName(path), err)
	}
	j.cutAtSpool(precond, path)
	j.precond = precond
	return nil
}

func (j *Job) cutAtSpool(chain *format.Chain, path string) {
	if policy.CutAtSpool(chain) {
		j.Notice("%s: its levels need more memory than there is here, so a sparsifier takes their place", cli.DisplayName(path))
	}
}

// checkSameVertices refuses another problem whose levels cannot precondition the system.
func checkSameVertices(system, other *format.Problem) error {
	sameLabels := slices.Equal(system.Labels, other.Labels) && slices.Equal(system.Numbers, other.Numbers)
	sameComponents := system.Singular == other.Singular && slices.Equal(system.Component, other.Component)
	switch {
	case system.Unknowns != other.Unknowns:
		return fmt.Errorf("it has %d unknowns, and the system %d", other.Unknowns, system.Unknowns)
	case isLabelled(system) && isLabelled(other) && !sameLabels:
		return errors.New("its labels differ from the system's, or first appear in another order")
	case !slices.Equal(freeVertices(system), freeVertices(other)):
		return errors.New("other unknowns are fixed or shorted in it than in the system")
	case other.Singular > 0 && !sameComponents:
		return errors.New("its components, or which of them are grounded, differ from the system's")
	}
	return nil
}

func isLabelled(p *format.Problem) bool { return len(p.Labels) > 0 || len(p.Numbers) > 0 }

// freeVertices returns each unknown's vertex in the graph, or nil if none is fixed or shorted.
func freeVertices(p *format.Problem) []int32 {
	if p.Boundary == nil {
		return nil
	}
	return p.Boundary.Vertex
}
