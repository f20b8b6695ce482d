package cli

import ucli "github.com/urfave/cli/v2"

func readingFlags() []ucli.Flag { return nil }
