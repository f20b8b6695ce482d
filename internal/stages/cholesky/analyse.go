package cholesky

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/stages/ordering"
)

// ErrFill says that a factor would pass a limit. It comes before any arithmetic.
var ErrFill = ordering.ErrFill

// A Limit is the most that a factor may cost. Zero sets no limit, but the memory always does.
type Limit struct {
	Entries int
	// Time is in the terms of a plan's.
	Time float64
}

func (l Limit) entries() int {
	return min(cmp.Or(l.Entries, math.MaxInt), memory.Total()/bytesPerEntry)
}

// beforeDissection is the limit on a minimum degree order, beyond which nested dissection would not come within l either.
func (l Limit) beforeDissection() cost {
	return cost{float64(l.entries()) * mostEntriesGain, cmp.Or(l.Time, math.Inf(1)) * mostTimeGain}
}

func (l Limit) refusal() error {
	return fmt.Errorf("%w: it has over %.2g entries", ErrFill, float64(l.entries()))
}

// A cost is that of a factor.
type cost struct{ entries, time float64 }

func (c cost) exceeds(most cost) bool { return c.entries > most.entries || c.time > most.time }

// isPassed is an ordering.Limit.
func (c cost) isPassed(entries, products float64) bool {
	return cost{entries, entryTime*entries + productTime*products}.exceeds(c)
}

// DenseTime returns a plan's Time for a dense matrix with so many rows.
func DenseTime(rows int) float64 { return productTime * math.Pow(float64(rows), 3) / 6 }

func (p *Plan) cost() cost { return cost{float64(p.Entries), p.Time} }

// Fits reports whether Analyse would return the plan under a limit.
func (p *Plan) Fits(l Limit) bool {
	return !p.firstCost.exceeds(l.beforeDissection()) && p.Entries <= l.entries() && (l.Time == 0 || p.Time <= l.Time)
}

// Analyse plans the factor of a pattern's vertices. It takes a minimum degree order, and tries nested dissection too if
// that factor is dear enough to repay it. The limit only says when to give up: it never changes the plan.
func Analyse(ctx context.Context, on *host.Host, p *ordering.Pattern, l Limit) (*Plan, error) {
	pattern, number := ordering.MergeTwins(on, p)
	tree, err := ordering.MinimumDegree(ctx, on, pattern, l.beforeDissection().isPassed)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), l.refusal())
	}
	best := planFor(on, pattern, number, tree)
	first := best.cost()
	if first.time > repayingDissection*dissectionTime(pattern) && !first.exceeds(l.beforeDissection()) {
		order, err := ordering.Dissect(ctx, on, pattern, first.isPassed)
		if err == nil {
			best = quicker(best, planFor(on, pattern, number, ordering.Tree{Order: order}))
		}
	}
	best.firstCost = first
	return best.within(ctx, l)
}

// AnalyseInOrder is Analyse for a graph's free vertices in a given order. It may change that in ways that add no fill.
func AnalyseInOrder(ctx context.Context, on *host.Host, g *graph.Graph, order []int32, l Limit) (*Plan, error) {
	return planFor(on, ordering.PatternOf(on, g), nil, ordering.Tree{Order: order}).within(ctx, l)
}

func (p *Plan) within(ctx context.Context, l Limit) (*Plan, error) {
	if ctx.Err() != nil || !p.Fits(l) {
		return nil, cmp.Or(ctx.Err(), l.refusal())
	}
	return p, nil
}

func quicker(a, b *Plan) *Plan {
	if b.Time < a.Time {
		return b
	}
	return a
}

func dissectionTime(p *ordering.Pattern) float64 {
	return dissectionVertexTime*float64(p.Len()) + dissectionArcTime*float64(len(p.To))
}
