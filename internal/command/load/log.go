package load

import (
	"fmt"

	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/textio"
)

func readingEnv(c *cli.Context) textio.Env { return textio.NewEnv(c.Host, log{c: c}) }

// A log takes the messages about the input, and starts each with a prefix. With --strict, a warning ends the command.
type log struct {
	c      *cli.Context
	prefix string
}

func (l log) Notice(format string, args ...any) {
	l.c.Notice("%s%s", l.prefix, fmt.Sprintf(format, args...))
}

func (l log) Warn(format string, args ...any) {
	message := l.prefix + fmt.Sprintf(format, args...)
	if l.c.Bool("strict") {
		l.c.Exit(fmt.Errorf("%s (an error under --strict)", message))
	}
	l.c.Warn("%s", message)
}
