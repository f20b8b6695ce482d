package external

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/sddkit/sddkit/internal/base/pipe"
	"github.com/sddkit/sddkit/internal/command/cli"
)

// grace is how long an outside program gets to do something that should take no time.
const grace = time.Second

// shellClosedPipe is the status with which a shell reports death by SIGPIPE.
const shellClosedPipe = 128 + int(syscall.SIGPIPE)

// depthVariable counts the stages above one that is itself part of an outside command.
const depthVariable = "SDDKIT_DEPTH"

func depth() int {
	stages, _ := strconv.Atoi(os.Getenv(depthVariable))
	return max(0, stages)
}

// A process is an outside shell command, in a process group of its own so that
// all that it starts can be ended with it. Its messages go to standard error.
type process struct {
	// name is what messages call it.
	name          string
	stdin, stdout *os.File
	group         int
	// exited is closed once the shell has ended, and state is set.
	exited chan struct{}
	state  *os.ProcessState
	// stop ends the whole group, and closes the pipes.
	stop func()
}

// startProcess runs line, which stands for the value of the named flag.
func startProcess(c *cli.Context, flag, line string) (*process, error) {
	p := &process{name: fmt.Sprintf("--%s command %q", flag, c.String(flag)), exited: make(chan struct{})}
	cmd := exec.Command("/bin/sh", "-c", "--", line)
	cmd.Stderr, cmd.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Setpgid: true}
	cmd.Env = append(os.Environ(), fmt.Sprintf("%s=%d", depthVariable, depth()+1))
	if threads := c.Int("threads"); threads > 0 {
		cmd.Env = append(cmd.Env, fmt.Sprintf("GOMAXPROCS=%d", threads))
	}
	c.EndProgress()
	adoptOrphans()
	var err error
	if p.stop, err = c.Cleanup(func() (func(), error) { return p.end, p.start(cmd) }); err != nil {
		return nil, fmt.Errorf("cannot start the %s: %w", p.name, err)
	}
	return p, nil
}

func (p *process) start(cmd *exec.Cmd) error {
	itsInput, stdin, err := os.Pipe()
	if err != nil {
		return err
	}
	stdout, itsOutput, err := os.Pipe()
	if err != nil {
		return err
	}
	pipe.Widen(stdin)
	pipe.Widen(stdout)
	cmd.Stdin, cmd.Stdout = itsInput, itsOutput
	if err := errors.Join(cmd.Start(), itsInput.Close(), itsOutput.Close()); err != nil {
		return err
	}
	p.stdin, p.stdout, p.group = stdin, stdout, cmd.Process.Pid
	go func() {
		_ = cmd.Wait()
		p.state = cmd.ProcessState
		close(p.exited)
		// What the shell left running must not keep the reply open.
		_ = syscall.Kill(-p.group, syscall.SIGTERM)
		_ = p.stdout.SetReadDeadline(time.Now().Add(grace))
	}()
	return nil
}

// end lets the group clean up after SIGTERM, and kills what is left after a while.
// A nested stage waits less, so that it is done before the one above kills it.
func (p *process) end() {
	const poll = 2 * time.Millisecond
	err := syscall.Kill(-p.group, syscall.SIGTERM)
	for deadline := time.Now().Add(grace >> depth()); err == nil && time.Now().Before(deadline); time.Sleep(poll) {
		p.reapOrphans()
		err = syscall.Kill(-p.group, 0)
	}
	if err == nil {
		_ = syscall.Kill(-p.group, syscall.SIGKILL)
	}
	_, _ = p.stdin.Close(), p.stdout.Close()
}

// reapOrphans collects the group's dead, which would otherwise count as members. The
// shell itself is for os/exec to collect.
func (p *process) reapOrphans() {
	for more := p.exitsWithin(0); more; {
		id, _ := syscall.Wait4(-p.group, nil, syscall.WNOHANG, nil)
		more = id > 0
	}
}

// Read reads the reply, which ends at the latest soon after the shell does.
func (p *process) Read(buffer []byte) (int, error) {
	if p.exitsWithin(0) {
		_ = p.stdout.SetReadDeadline(time.Now().Add(grace))
	}
	n, err := p.stdout.Read(buffer)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = io.EOF
	}
	return n, err
}

func (p *process) exitsWithin(limit time.Duration) bool {
	select {
	case <-p.exited:
		return true
	default:
	}
	select {
	case <-p.exited:
		return true
	case <-time.After(limit):
		return false
	}
}

// failure describes how the shell ended, or is nil if that was well. It must have exited.
func (p *process) failure() error {
	switch status := p.state.Sys().(syscall.WaitStatus); {
	case status.Signaled():
		return fmt.Errorf("the %s was killed by %s", p.name, unix.SignalName(status.Signal()))
	case status.ExitStatus() != 0:
		return fmt.Errorf("the %s failed with exit status %d", p.name, status.ExitStatus())
	}
	return nil
}

// blame stops the process after a bad reply. It returns the process's own failure if
// there is one, since that explains the reply, and otherwise the complaint.
func (p *process) blame(complaint error) error {
	defer p.stop()
	_ = p.stdout.Close()
	if !p.exitsWithin(grace) {
		return complaint
	}
	status := p.state.Sys().(syscall.WaitStatus)
	if status.Signal() == syscall.SIGPIPE || status.ExitStatus() == shellClosedPipe || p.failure() == nil {
		return complaint
	}
	return fmt.Errorf("%w; %w", p.failure(), complaint)
}

// converse sends the process its input while it receives the reply, and waits for its end.
func (p *process) converse(send func(io.Writer) error, receive func(io.Reader) error) error {
	sent := cli.Background(func() (struct{}, error) {
		err := errors.Join(send(p.stdin), p.stdin.Close())
		return struct{}{}, err
	})
	err := receive(p)
	if err != nil {
		err = p.blame(err)
	} else {
		<-p.exited
		err = p.failure()
	}
	p.stop()
	// The program is free to read less than it is sent.
	if _, sendErr := sent(); sendErr != nil && !errors.Is(sendErr, syscall.EPIPE) && !errors.Is(sendErr, os.ErrClosed) {
		return sendErr
	}
	return err
}

// placeholder, in a --via command, stands for the name of a file that holds the graph.
const placeholder = "{}"

// fillPlaceholder writes a temporary file, and returns line with its name in place of the placeholder.
func fillPlaceholder(c *cli.Context, line, extension string, write func(io.Writer) error) (string, error) {
	path, err := c.WriteTemporary("graph."+extension, write)
	return strings.ReplaceAll(line, placeholder, shellQuote(path)), err
}

// shellQuote quotes only a word that needs it, so that "{}" in quotes usually works too.
func shellQuote(word string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-"
	if strings.Trim(word, plain) == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
