package main

import (
	"math"
	"strconv"
	"strings"

	"github.com/sddkit/sddkit/internal/command/cli"
)

// checkFlags returns the value of --edges if the command line makes sense.
func checkFlags(c *cli.Context) (edgeBudget, error) {
	if err := c.Exclusive("edges", "kappa", "spectral", "ultra", "local", "via", "use"); err != nil {
		return edgeBudget{}, err
	}
	atLeastOne := func(x float64) bool { return x >= 1 }
	for _, flag := range []struct {
		name, wanted string
		accepts      func(float64) bool
	}{
		{"kappa", "at least 1", atLeastOne},
		{"ultra", "at least 1", atLeastOne},
		{"spectral", "between 0 and 1", func(x float64) bool { return x > 0 && x < 1 }},
		{"oversample", "above 0", func(x float64) bool { return x > 0 }},
	} {
		if value := c.Float64(flag.name); c.IsSet(flag.name) && (!flag.accepts(value) || math.IsInf(value, 0)) {
			return edgeBudget{}, cli.Usagef("--%s must be a number %s, not %g", flag.name, flag.wanted, value)
		}
	}
	if c.IsSet("oversample") && !c.IsSet("kappa") && !c.IsSet("spectral") && !c.IsSet("ultra") {
		return edgeBudget{}, cli.Usagef("--oversample only affects --kappa, --spectral and --ultra; give one of them, or leave it out")
	}
	return parseBudget(c.String("edges"))
}

// An edgeBudget is a number of edges, or a percentage of them.
type edgeBudget struct {
	amount  float64
	percent bool
}

func parseBudget(text string) (edgeBudget, error) {
	number, percent := strings.CutSuffix(text, "%")
	amount, err := strconv.ParseFloat(number, 64)
	if err == nil && amount >= 0 && (percent && amount <= 100 || !percent && math.Mod(amount, 1) == 0) {
		return edgeBudget{amount, percent}, nil
	}
	return edgeBudget{}, cli.Usagef("--edges takes a whole number from 0 up, or a percentage from 0%% to 100%%, not %q", text)
}

// of returns how many of the available edges to keep.
func (b edgeBudget) of(available int) int {
	if b.percent {
		return int(math.Round(b.amount / 100 * float64(available)))
	}
	return int(min(b.amount, float64(available)))
}
