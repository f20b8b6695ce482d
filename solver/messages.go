package solver

import "strings"

// The solver words its messages for the commands. spelling turns their flags into the fields of Options,
// and their advice about files into advice about arrays. Of two matches at one place, the first counts.
var spelling = strings.NewReplacer(
	"--entry-eps", "Options.EntryEps",
	"--eps", "Options.Eps",
	"--tol", "Options.Tol",
	"--max-iter", "Options.MaxIter",
	"give --project", "set Options.Project",
	"--compensate", "Options.Compensate",
	"give --laplacian yes", `set Options.Laplacian = "yes"`,
	"--laplacian yes", `Options.Laplacian = "yes"`,
	"--laplacian no", `Options.Laplacian = "no"`,
	"rpcheb --method direct", `Options.Method = "direct"`,
	"--method kmp or auto", `Options.Method = "kmp" or "auto"`,
	"give --graph", "give its Laplacian instead",
	"so if the other is implied, change the banner to symmetric", "and both are needed",
	"check the file", "check the entries",
)

// A respelled error has its cause's text in this package's terms.
type respelled struct{ cause error }

func (e respelled) Error() string { return spelling.Replace(e.cause.Error()) }
func (e respelled) Unwrap() error { return e.cause }

// respell returns an error as it is unless its text must change.
func respell(err error) error {
	if err == nil || spelling.Replace(err.Error()) == err.Error() {
		return err
	}
	return respelled{err}
}
