package cli

import (
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

var on = host.New(2)

// TestAPanicIsOneLineAndLeavesNothing runs itself again, as a command with a bug.
func TestAPanicIsOneLineAndLeavesNothing(t *testing.T) {
	if dir := os.Getenv("FAULTY_COMMAND_DIR"); dir != "" {
		os.Args = []string{"faulty", "-o", filepath.Join(dir, "out")}
		Main(&Command{Name: "faulty", Run: func(c *Context) error {
			return c.Output(func(w io.Writer) error {
				_, _ = c.WriteTemporary("graph.txt", func(io.Writer) error { return nil })
				_, _ = io.WriteString(w, "half")
				parallel.For(on, 8, func(block int) { _ = make([]int, 4)[block] })
				return nil
			})
		}})
	}
	dir := t.TempDir()
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), "FAULTY_COMMAND_DIR="+dir, "TMPDIR="+dir, "GOCOVERDIR="+t.TempDir())
	output, _ := cmd.CombinedOutput()
	if !regexp.MustCompile(`^faulty: internal error at \w+\.go:\d+: .*index out of range.*report it\n$`).Match(output) || cmd.ProcessState.ExitCode() != exitFailure {
		t.Errorf("exit %d and %q", cmd.ProcessState.ExitCode(), output)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestBackgroundWorkReportsItsPanic(t *testing.T) {
	_, err := Background(func() (int, error) { panic("oh") })()
	if err == nil || !strings.HasPrefix(err.Error(), "internal error at exit_test.go") {
		t.Errorf("got %v", err)
	}
}

func TestReadAheadSeesAFileThatIsReplacedMeanwhile(t *testing.T) {
	path, opened := filepath.Join(t.TempDir(), "b"), make(chan struct{}, 2)
	read := func(path string) ([]byte, error) {
		defer func() { opened <- struct{}{} }()
		return os.ReadFile(path)
	}
	if err := os.WriteFile(path, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	wait := ReadAhead(path, read)
	<-opened
	if err := errors.Join(os.WriteFile(path+"2", []byte("new"), 0o666), os.Rename(path+"2", path)); err != nil {
		t.Fatal(err)
	}
	if got, err := wait(); string(got) != "new" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestStatsKeepTheirOrderAndStayJSON(t *testing.T) {
	var c Context
	c.Stat("z", 1)
	c.Stat("a", math.Inf(1))
	c.Stat("list", []float64{0.5, math.NaN()})
	c.Stat("z", 2)
	var text strings.Builder
	if err := c.stats.write(&text); err != nil || strings.Join(strings.Fields(text.String()), "") != `{"z":2,"a":null,"list":[0.5,null]}` {
		t.Errorf("got %s, %v", text.String(), err)
	}
}

func TestMeter(t *testing.T) {
	if got := meter("reading", 1, 4); got != "reading [=====               ] 25%" {
		t.Errorf("got %q", got)
	}
}
