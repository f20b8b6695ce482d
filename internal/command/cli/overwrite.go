package cli

import (
	"os"
	"slices"
)

// protectInput refuses to read a file that an output would replace with something else, by whatever name.
func (c *Context) protectInput(path string, input os.FileInfo) error {
	for flag, destination := range c.destinations() {
		existing, err := os.Stat(destination)
		if isStdout(destination) {
			existing, err = os.Stdout.Stat()
		}
		switch {
		case err != nil || !os.SameFile(input, existing):
		case isStdout(destination):
			return Usagef("%s: the input is also standard output; write to another file", DisplayName(path))
		case flag != "output" || !c.updates(path):
			return Usagef("%s: --%s would replace this input with something else; write to another file", destination, flag)
		}
	}
	return nil
}

// updates reports whether the main output is a later state of an input: a stream
// with more levels, a better guess, or the x that is the next time step's b.
func (c *Context) updates(path string) bool {
	if slices.Contains(c.Operands(), path) {
		return c.command.InPlace != nil && c.command.InPlace(c)
	}
	return path == c.String("x0") || path == c.String("rhs")
}
