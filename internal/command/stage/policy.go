package stage

import (
	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis/sparsifiers"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// PolicyFlags returns the flags that choose how a chain is finished.
func PolicyFlags() []ucli.Flag {
	return []ucli.Flag{
		cli.Choice("method", "choose the remaining levels by `POLICY`", "auto", "auto", "direct", "kmp", "paper"),
		&ucli.Float64Flag{Name: "kappa", Usage: "scale each level's tree up by `K`, at least 1, with --method kmp (which it implies) or paper", DefaultText: "found for each level"},
	}
}

// PolicyOf checks and returns the values of PolicyFlags.
func PolicyOf(c *cli.Context) (policy.Options, error) {
	asked := policy.Options{Method: c.String("method"), Kappa: c.Float64("kappa"), Sparsifier: sparsifiers.Preconditioner}
	switch {
	case !c.IsSet("kappa"):
	case asked.Kappa < 1:
		return asked, cli.Usagef("--kappa must be at least 1, not %g", asked.Kappa)
	case !c.IsSet("method"):
		asked.Method = "kmp"
	case asked.Method == "auto" || asked.Method == "direct":
		return asked, cli.Usagef("--method %s has no kappa; use --method kmp or paper, or leave out --kappa", asked.Method)
	}
	return asked, nil
}

// WarnIfFinished tells a user who asked for a policy that the chain leaves it nothing to choose.
func WarnIfFinished(c *cli.Context, chain *format.Chain) {
	if chain.Plan != nil && (c.IsSet("kappa") || c.IsSet("level") || c.IsSet("method") && c.String("method") != chain.Plan.Method) {
		c.Warn("the chain is already finished, by --method %s, and its levels are kept; to build others, start from the matrix", chain.Plan.Method)
	}
}

// WarnOfUnusedTree says if an unfinished chain has a tree that neither a sparsifier nor the policy is built on.
func WarnOfUnusedTree(c *cli.Context, chain *format.Chain, asked policy.Options) {
	for _, level := range chain.Levels {
		sparsified := steps.Of(level.Step).Claim != nil
		if chain.Plan != nil || sparsified || level.Step == nil && (asked.Method == "kmp" || asked.Method == "paper") {
			return
		}
		if level.Tree != nil {
			c.Notice("the stream's tree is not used; put sparsify after lstree (with --edges 0 for the tree alone), or give --method kmp")
			return
		}
	}
}
