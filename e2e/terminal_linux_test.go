package e2e

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// onTerminal runs a line with a terminal for all its files, and returns its status and the screen.
// The line can follow the screen in the file of that name.
func (s *shell) onTerminal(line string) (status int, screen string) {
	s.t.Helper()
	display, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		s.t.Skipf("needs a terminal: %v", err)
	}
	defer display.Close()
	_ = unix.IoctlSetPointerInt(int(display.Fd()), unix.TIOCSPTLCK, 0)
	number, _ := unix.IoctlGetInt(int(display.Fd()), unix.TIOCGPTN)
	terminal, err := os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		s.t.Fatal(err)
	}
	shown, err := os.Create(s.path("screen"))
	if err != nil {
		s.t.Fatal(err)
	}
	defer shown.Close()
	cmd := s.command("export TERM=xterm; " + line)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = terminal, terminal, terminal
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	if err := cmd.Start(); err != nil {
		s.t.Fatal(err)
	}
	_ = terminal.Close()
	_, _ = io.Copy(shown, display) // It ends in an error, once the terminal has no users.
	return s.statusOf(cmd.Wait()), strings.ReplaceAll(s.read("screen"), "\r\n", "\n")
}

func TestANewUsersMistakesOnATerminal(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.makeSystem("grid2 100")
	type outcome struct {
		status int
		screen string
	}
	mistakes := map[string]outcome{
		"rpcheb A.mtx -b b.txt --esp 1e-6": {2, `^rpcheb: unknown flag --esp; did you mean --eps\? \(see 'rpcheb --help'\)\n$`},
		"rpcheb B.mtx -b b.txt":            {1, `^rpcheb: B.mtx: no such file or directory; check the name[^\n]*\n$`},
		"rpcheb A.mtx -b c.txt":            {1, `^rpcheb: c.txt: no such file or directory; check the name[^\n]*\n$`},
		"rpcheb A.mtx":                     {2, `^rpcheb: no right-hand side: give one with -b FILE[^\n]*\n$`},
		"rpcheb A.mtx b.txt":               {2, `^rpcheb: unexpected operand "b.txt"; .*-b FILE[^\n]*\n$`},
		"rpcheb -b b.txt":                  {2, `^rpcheb: no input: name a FILE, or pipe one in[^\n]*\n$`},
		"lapgen grid2 100":                 {2, `^lapgen: a stream is binary[^\n]*-o FILE[^\n]*\n$`},
		"lstree A.mtx --to edges":          {0, `^(\d+\t\d+\t1\n){99}$`},
	}
	for _, stage := range []string{"sdd2lap", "lstree", "sparsify", "greedyelim", "coarsen", "buildchain"} {
		mistakes[stage+" A.mtx"] = outcome{2, "^" + stage + `: a stream is binary[^\n]*-o FILE[^\n]*--to edges[^\n]*\n$`}
	}
	for _, name := range commandNames(t) {
		mistakes[name] = outcome{2, "(?s)^" + name + ": .*Usage: " + name + ".*Example:.*--help"}
	}
	for line, want := range mistakes {
		if status, screen := s.onTerminal(line); status != want.status || !regexp.MustCompile(want.screen).MatchString(screen) {
			t.Errorf("%s\ngot exit %d and %q\nwant exit %d and /%s/", line, status, screen, want.status, want.screen)
		}
	}
}

func TestProgressShowsOnlyOnATerminalAndIsErased(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.makeSystem("grid2 1000")
	s.run("coarsen A.mtx -o coarse.lap")
	s.write("await", `until grep -q "$1" screen; do sleep 0.05; done`)
	solveAfter := func(wait string) string {
		return `rpcheb coarse.lap -b b.txt -o x.txt --via '(head -n 1; ` + wait + `; cat) | rpcheb --each {} -q'`
	}
	_, elsewhere := s.start(solveAfter("sleep 2"))
	_, screen := s.onTerminal(`(sh await sdd2lap:; cat A.mtx) | sdd2lap -o A.lap |
		sparsify A.mtx -o B.lap --via 'sh await sparsify:.*waiting; cat' |
		lstree A.mtx -q -o C.lap --via 'sleep 2; lstree -q --to edges' | ` + solveAfter("sh await rpcheb:.*iteration"))
	for _, want := range []string{`sdd2lap: \d+s: reading standard input`, `sparsify: \d+s: waiting for the --via command`, `rpcheb: \d+s: solving: iteration 1, residual `, `\r\x1b\[K$`} {
		if !regexp.MustCompile(want).MatchString(screen) {
			t.Errorf("the screen lacks /%s/: %q", want, screen)
		}
	}
	if r := elsewhere(); r.stderr != "" || strings.Contains(screen, "lstree") {
		t.Errorf("progress shows in a file, or despite -q: %q, %q", r.stderr, screen)
	}
}
