// Package e2e tests the real binaries, which it builds once for each run. With
// SDDKIT_COVERDIR set they are built for coverage, and leave their counts there.
package e2e

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// patience is how long a command may run before it counts as hung.
const patience = 3 * time.Minute

// widenedPipe is the number of bytes that a pipe holds once a command has enlarged it.
const widenedPipe = 1 << 20

// debianPython is the interpreter that Debian's python3-* packages belong to.
const debianPython = "/usr/bin/python3"

var (
	root, _ = filepath.Abs("..")
	// shared holds public reference files, where it exists.
	shared   = filepath.Join(root, "..", "shared")
	coverDir = os.Getenv("SDDKIT_COVERDIR")
)

// TestMain catches the signals that a background job or nohup ignores, or the commands would ignore them too.
func TestMain(m *testing.M) {
	for _, ignored := range []os.Signal{syscall.SIGINT, syscall.SIGHUP} {
		if signal.Ignored(ignored) {
			signal.Notify(make(chan os.Signal, 1), ignored)
		}
	}
	m.Run()
}

// binaries returns the directory of the built commands. It lasts from run to
// run, so that only those that have changed are linked again.
var binaries = sync.OnceValues(func() (string, error) {
	dir, args := filepath.Join(root, "e2e", ".bin", "plain"), []string{"build", "-buildvcs=false"}
	if coverDir != "" {
		dir, args = filepath.Join(root, "e2e", ".bin", "cover"), append(args, "-cover", "-coverpkg=./...")
	}
	build := exec.Command("go", append(args, "-o", dir+"/", "./cmd/...")...)
	build.Dir = root
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the commands: %w\n%s", err, output)
	}
	return dir, errors.Join(linkPython(dir), writeProgram(dir, "mpirun", localLauncher), dependOnSources())
})

// linkPython makes the chosen interpreter the python3 that scripts find first.
func linkPython(dir string) error {
	if python() == "python3" {
		return nil
	}
	return writeProgram(dir, "python3", "exec '"+python()+"' \"$@\"")
}

// writeProgram replaces a shell script in one step, since other tests may be running it.
func writeProgram(dir, name, script string) error {
	draft := fmt.Sprintf("%s/%s.%d", dir, name, os.Getpid())
	return errors.Join(os.WriteFile(draft, []byte("#!/bin/sh\n"+script+"\n"), 0o777), os.Rename(draft, filepath.Join(dir, name)))
}

// dependOnSources looks at every source file, which tells go test not to reuse a
// cached result once one has changed.
func dependOnSources() error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "bin") && path != root {
			return fs.SkipDir
		}
		_, _ = os.Stat(path)
		return nil
	})
}

// environment returns the variables that every test's commands get.
func environment(t testing.TB) []string {
	t.Helper()
	bin, err := binaries()
	if err != nil {
		t.Fatal(err)
	}
	variables := []string{"PATH=" + bin + ":" + os.Getenv("PATH"), "ROOT=" + root, "SHARED=" + shared, "PYTHON=" + python(), "PYTHONDONTWRITEBYTECODE=1", "LC_ALL=C", "MAKEFLAGS=", "MAKELEVEL="}
	if coverDir != "" {
		variables = append(variables, "GOCOVERDIR="+coverDir)
	}
	return variables
}

// python returns the interpreter to test with: $PYTHON, or Debian's, or the one on the path.
func python() string {
	if chosen := os.Getenv("PYTHON"); chosen != "" {
		return chosen
	} else if _, err := os.Stat(debianPython); err == nil {
		return debianPython
	}
	return "python3"
}

func hasPythonModule(name string) bool {
	return exec.Command(python(), "-c", "import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))", name).Run() == nil
}

func hasShared() bool {
	_, err := os.Stat(filepath.Join(shared, "corpus"))
	return err == nil
}

// A shell runs command lines with bash, in a directory of its own.
type shell struct {
	t   testing.TB
	dir string
	env []string
}

// A result is what a command line did. Death by a signal is 128 plus its number.
type result struct {
	stdout, stderr string
	status         int
}

func newShell(t testing.TB) *shell {
	t.Helper()
	return &shell{t, t.TempDir(), append(os.Environ(), append(environment(t), "TMPDIR="+t.TempDir())...)}
}

// needs skips the test, and says why, unless all the tools are there. Each is a
// program, "python:MODULE", "pkg-config:LIBRARY", or "shared" for the reference files.
func (s *shell) needs(tools ...string) {
	s.t.Helper()
	for _, tool := range tools {
		_, err := exec.LookPath(tool)
		present := err == nil
		if module, ok := strings.CutPrefix(tool, "python:"); ok {
			present = hasPythonModule(module)
		} else if library, ok := strings.CutPrefix(tool, "pkg-config:"); ok {
			present = exec.Command("pkg-config", library).Run() == nil
		} else if tool == "shared" {
			present = hasShared()
		}
		if !present {
			s.t.Skipf("needs %s, which is not installed", tool)
		}
	}
}

// command prepares a line, which fails as soon as any part of it does.
func (s *shell) command(line string) *exec.Cmd {
	limit, cancel := context.WithTimeout(context.Background(), patience)
	s.t.Cleanup(cancel)
	cmd := exec.CommandContext(limit, "bash", "-e", "-o", "pipefail", "-c", line)
	cmd.Dir, cmd.Env, cmd.WaitDelay = s.dir, s.env, patience
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

// start begins a line, and returns its process and a function that waits for its result.
func (s *shell) start(line string) (*os.Process, func() result) {
	s.t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := s.command(line)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Start(); err != nil {
		s.t.Fatal(err)
	}
	return cmd.Process, func() result {
		s.t.Helper()
		status := s.statusOf(cmd.Wait())
		return result{stdout.String(), stderr.String(), status}
	}
}

func (s *shell) statusOf(err error) int {
	s.t.Helper()
	exit, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil:
		return 0
	case !exited:
		s.t.Fatal(err)
	case exit.ExitCode() < 0:
		return 128 + int(exit.Sys().(syscall.WaitStatus).Signal())
	}
	return exit.ExitCode()
}

// try runs a line that may fail.
func (s *shell) try(line string) result {
	s.t.Helper()
	_, wait := s.start(line)
	return wait()
}

// run runs a line that must succeed, and returns its output.
func (s *shell) run(line string) string {
	s.t.Helper()
	r := s.try(line)
	if r.status != 0 {
		s.t.Fatalf("%s\nexit %d: %s", line, r.status, r.stderr)
	}
	return r.stdout
}

// fails runs a line that must exit with the given status, and a message that matches pattern.
func (s *shell) fails(line string, status int, pattern string) result {
	s.t.Helper()
	r := s.try(line)
	if r.status != status || !regexp.MustCompile(pattern).MatchString(r.stderr) {
		s.t.Errorf("%s\ngot exit %d and %q\nwant exit %d and /%s/", line, r.status, r.stderr, status, pattern)
	}
	return r
}

func (s *shell) path(name string) string { return filepath.Join(s.dir, name) }

func (s *shell) write(name, text string) {
	s.t.Helper()
	if err := os.WriteFile(s.path(name), []byte(text), 0o666); err != nil {
		s.t.Fatal(err)
	}
}

func (s *shell) read(name string) string {
	s.t.Helper()
	data, err := os.ReadFile(s.path(name))
	if err != nil {
		s.t.Fatal(err)
	}
	return string(data)
}
