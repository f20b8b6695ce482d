// Package rankio reads and writes a system and its vectors on all the ranks of a job. They divide plain text among them; one rank reads any other file, and deals it out.
// Every exported function is collective, and returns the same error on every rank.
package rankio

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// A Reader is one rank's part in reading files.
type Reader struct {
	distributed.Team
	// Open opens a file, or standard input for "-".
	Open    func(path string) (*os.File, error)
	Options coo.Options
	// CheckStream, if not nil, may refuse a stream for how its text was read.
	CheckStream func(was format.Reading, name string) error
	// Log hears on rank 0 of what any rank has to say. With Strict, a warning is an error instead.
	Log    textio.Log
	Strict bool

	pending messages
}

// messages is the textio.Log of one rank's threads, until the ranks next agree.
type messages struct {
	lock  sync.Mutex
	lines []string
}

// warningMark starts the lines that are warnings.
const warningMark = "!"

func (m *messages) Notice(format string, args ...any) { m.add(" " + fmt.Sprintf(format, args...)) }

func (m *messages) Warn(format string, args ...any) {
	m.add(warningMark + fmt.Sprintf(format, args...))
}

func (m *messages) add(line string) {
	m.lock.Lock()
	defer m.lock.Unlock()
	m.lines = append(m.lines, line+"\x00")
}

// agree passes on the ranks' messages, and returns the first rank's error.
// Of messages that differ only in their numbers and examples, one is enough.
func (r *Reader) agree(err error) error {
	said := slices.Concat(mpi.Gather(r.Comm, []byte(strings.Join(r.pending.lines, "")))...)
	r.pending.lines = nil
	particulars, seen := regexp.MustCompile(`"[^"]*"|[0-9]+`), map[string]bool{}
	for line := range strings.SplitSeq(string(said), "\x00") {
		gist := particulars.ReplaceAllString(line, "")
		switch {
		case line == "" || seen[gist] || err != nil:
		case !strings.HasPrefix(line, warningMark):
			r.Log.Notice("%s", line[1:])
		case r.Strict:
			err = fmt.Errorf("%s (an error under --strict)", line[1:])
		default:
			r.Log.Warn("%s", line[1:])
		}
		seen[gist] = true
	}
	return r.Agree(err)
}

// log returns the log for what all ranks find together.
func (r *Reader) log() textio.Log {
	if r.Rank > 0 {
		return textio.Silence{}
	}
	return &r.pending
}

// displayName returns how messages name an input.
func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}
