package policy

import (
	"cmp"
	"context"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// ErrFill is the direct policy's refusal of a factor with over MaxFill entries. It comes before any arithmetic.
var ErrFill = cholesky.ErrFill

// finishDirect eliminates the whole of the last graph, exactly.
func finishDirect(on *host.Host, c *format.Chain, o Options) error {
	if g := c.Last().Graph; !IsDirect(g) {
		ctx, most := cmp.Or(o.Context, context.Background()), cmp.Or(o.MaxFill, cholesky.MostEntries())
		order, err := cholesky.Order(ctx, on, g, most)
		if err != nil {
			return err
		}
		factor, ground, err := cholesky.Factor(ctx, on, g, order, most)
		if err != nil {
			return err
		}
		o.extend(c, factor, ground)
	}
	c.Plan = plainPlan(c, "direct")
	return nil
}
