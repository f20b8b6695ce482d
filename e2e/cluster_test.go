package e2e

import (
	"fmt"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"
)

// mortal stands in for a machine that fails: the first piece to start is killed halfway through its output.
const mortal = `#!/usr/bin/env bash
echo started >> starts
if mkdir killed 2> /dev/null; then
	echo "half a line"
	kill -KILL $PPID $$
fi
exec "$@"
`

func newClusterShell(t *testing.T) *shell {
	t.Helper()
	s := newShell(t)
	s.write("mortal", mortal)
	s.run(`chmod +x mortal; ln -s "$ROOT/scripts/spread" .; lapgen poisson3 4000 --rhs loads.txt --loads 7 | buildchain > A.chain`)
	return s
}

// checkRerun runs a job of three pieces, of which one is killed, and then runs it again.
func checkRerun(s *shell, options, input, command string) {
	s.t.Helper()
	line := fmt.Sprintf("./spread %s -n 3 job %s ./mortal %s", options, input, command)
	if r := s.try("rm -rf job starts killed; " + line); r.status != 1 || r.stdout != "" || !strings.Contains(r.stderr, "did not finish") {
		s.t.Fatalf("%s, with a piece killed: %+v", line, r)
	}
	want := s.run(command + " < " + input)
	for range 2 {
		if got := s.run(line); got != want || want == "" {
			s.t.Fatalf("%s differs from one machine:\n%.200s\nwant\n%.200s", line, got, want)
		}
		if starts := strings.Count(s.read("starts"), "\n"); starts != 4 {
			s.t.Fatalf("%s: %d starts, want three pieces and one of them again", line, starts)
		}
	}
}

func TestSpreadWithParallel(t *testing.T) {
	t.Parallel()
	s := newClusterShell(t)
	s.needs("parallel")
	s.env = append(s.env, "PARALLEL_HOME="+t.TempDir())
	checkRerun(s, "-c columns", "loads.txt", "rpcheb A.chain -b -")

	s.run(`seq 1 100 4000 | paste - - > pairs.txt`)
	checkRerun(s, "", "pairs.txt", "effres A.chain --pairs -")

	s.write("net.csv", "source,target\nNew York,Boston\nBoston,Albany\n")
	s.write("named.txt", "New York\t1\t2\t0\t1\t3\nAlbany\t-1\t-2\t0\t-1\t-3\n")
	checkRerun(s, "-c labelled", "named.txt", "rpcheb net.csv -b -")

	s.run(`mkdir many; lapgen poisson3 4000 --rhs "many/a b.npy" -o /dev/null; ./spread -c files files many rpcheb A.chain -b -
		rpcheb A.chain -b "many/a b.npy" | cmp - "files/named/a b.npy"`)

	for line, complaint := range map[string]string{
		"echo Albany Troy >> net.csv; ./spread -c labelled -n 3 job named.txt ./mortal rpcheb net.csv -b -": "another command or other files",
		"./spread many pairs.txt cat":                                      "is not empty",
		": > empty; ./spread new empty cat":                                "nothing in it",
		"./spread -c columns new A.chain cat":                              "is not text",
		"printf '1 2\n3\n' > ragged; ./spread -c columns new ragged cat":   "ragged:2: rows differ",
		"echo 1 0 > bad; ./spread wrong bad effres A.chain --pairs - 1>&2": "effres: ",
	} {
		if r := s.try(line); r.status != 1 || !strings.Contains(r.stderr, complaint) {
			t.Errorf("%s: %+v, want %q", line, r, complaint)
		}
	}
}

func TestSpreadCutsTablesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("parallel")
	s.env = append(s.env, "PARALLEL_HOME="+t.TempDir())
	s.write("net.csv", "source,target,weight\n\"#a\",b,1\nb,c,2\nc,New York,4\nNew York,start,8\nstart,end,3\nend,\"%d\",5\n")
	s.write("A.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 3\n2 1 -1\n2 2 2\n")
	const pairs, labelled, columns = "effres net.csv --pairs -", "rpcheb net.csv -b -", "rpcheb A.mtx -b -"
	for name, c := range map[string]struct{ cut, command, text string }{
		"a header that picks columns": {"lines", pairs, "Pairs of 2020\nid,to,from\n1,b,c\n2,c,end\n3,end,b\n"},
		"an index beside pairs":       {"lines", pairs, "\ufeff,source,target\r\n0,b,c\r\n1,c,end\r\n2,end,b\r\n"},
		"a pair like a header":        {"lines", pairs, "start end\nb c\nb c\n"},
		"marked pairs":                {"lines", pairs, "# pairs\n#a b\nb c\n# more\n%d c\nc end\n#a end\n# no more\n"},
		"comments among loads":        {"lines", "rpcheb A.mtx --each", "# loads\n1 2\n3 4\n"},
		"marked labels":               {"labelled", labelled, "# loads\n#a 1 2 3\n#of 3\n\"New York\" 1 1 1 # east\n%d -2 -3 -4\n"},
		"labels under a header":       {"labelled", labelled, "Loads\np,node,q,r\n1,New York,2,3\n-1,b,-2,-3\n"},
		"an index beside loads":       {"columns", columns, ",0,1,2\n0,1,2,3\n1,4,5,7\n"},
		"names beside loads":          {"columns", columns, "town;p;q\nx;1,5;2\ny;4;5,25\n"},
	} {
		s.write("input", c.text)
		alone := "input"
		if strings.HasSuffix(c.command, "--each") {
			alone = "<(grep -v '#' input)"
		}
		want := s.run(c.command + " < " + alone)
		got := s.try(`rm -rf job; "$ROOT/scripts/spread" -n 3 -c ` + c.cut + " job input " + c.command + "; test -e job/out/1")
		if got.status != 0 || got.stdout != want {
			t.Errorf("%s: %+v, want several pieces and %q", name, got, want)
		}
	}
	s.write("input", "b 1 2\nc -1 -2\n#a 0\n")
	s.fails(`"$ROOT/scripts/spread" -c labelled short input `+labelled, 1, "rows-differ")
}

// awkwardName has what a shell, GNU parallel or Slurm might replace or run.
const awkwardName = `'job {} {1} {#} {= system("touch ran") =} %j \n $(touch ran); a=b'`

func TestSpreadTakesNamesAsText(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("parallel")
	s.env = append(s.env, "PARALLEL_HOME="+t.TempDir())
	got := s.run(`name=` + awkwardName + `; mkdir "$name" a=b; cd "$name"; mv ../a=b .; ln -s "$(type -P effres)" a=b/effres
		echo a b 2 > "$name.g"; printf 'a b\nb a\n' > "$name.pairs"
		"$ROOT/scripts/spread" "$name" "$name.pairs" a=b/effres "$name.g" --pairs -; find .. -name ran`)
	if err := near(1e-9, got, "a b 0.5\nb a 0.5"); err != nil {
		t.Error(err)
	}
}

func TestSpreadMergesMorePiecesThanItMayOpen(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("parallel")
	s.env = append(s.env, "PARALLEL_HOME="+t.TempDir())
	s.run(`seq 520 | paste - - | awk '{ a = a "\t" $1; b = b "\t" $2 } END { print "\"a\tb\"" a; print "Gda\361sk" b }' > labelled
		cut -f 3- <(tail -1 labelled) > columns`)
	for _, cut := range []string{"columns", "labelled"} {
		line := fmt.Sprintf(`"$ROOT/scripts/spread" -n 300 -c %[1]s %[1]s.job %[1]s cat | cmp - %[1]s`, cut)
		s.run(line + "; test -e " + cut + ".job/out/257; ulimit -n 32; " + line)
	}
}

func TestSpreadWithSlurm(t *testing.T) {
	t.Parallel()
	s := newClusterShell(t)
	s.needs("sbatch", "/usr/sbin/slurmctld", "/usr/sbin/slurmd", "/usr/sbin/munged")
	// A socket's path must be short.
	dir, err := os.MkdirTemp("/tmp", "slurm") //nolint:usetesting // See above.
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(dir)
	s.env = append(s.env, "SLURM_CONF="+dir+"/slurm.conf")
	s.run(fmt.Sprintf(`"$ROOT/scripts/slurm-one-node" start %s %d`, dir, twoFreePorts(t)))
	defer s.run(`"$ROOT/scripts/slurm-one-node" stop ` + dir)
	s.run(`echo MaxArraySize=2 >> "$SLURM_CONF"; scontrol reconfigure
		until scontrol show config | grep '^MaxArraySize *= 2$'; do sleep 0.1; done`)
	checkRerun(s, "-e slurm -c columns", "loads.txt", "rpcheb A.chain -b -")
	s.run(`echo 1 > one; for dir in 100%j ` + awkwardName + `; do ./spread -e slurm "$dir" one cat | cmp - one; done; test ! -e ran`)
	checkInterrupt(s)
}

// checkInterrupt presses Ctrl-C while an array is in the queue.
func checkInterrupt(s *shell) {
	s.t.Helper()
	process, wait := s.start("seq 3 > three; exec ./spread -e slurm slow three sleep 1000")
	s.run(`until [[ $(squeue --noheader) ]]; do sleep 0.1; done`)
	if err := syscall.Kill(-process.Pid, syscall.SIGINT); err != nil {
		s.t.Fatal(err)
	}
	if r := wait(); r.status != 128+int(syscall.SIGINT) || r.stdout != "" {
		s.t.Errorf("interrupted: %+v", r)
	}
	if left := s.run("squeue --noheader --states=PENDING,RUNNING"); left != "" {
		s.t.Errorf("still in the queue:\n%s", left)
	}
}

// twoFreePorts returns the first of two in a row.
func twoFreePorts(t *testing.T) int {
	t.Helper()
	isFree := func(port int) bool {
		listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
		return err == nil && listener.Close() == nil
	}
	for port := 20000 + os.Getpid()%4000*2; port < 30000; port += 2 {
		if isFree(port) && isFree(port+1) {
			return port
		}
	}
	t.Fatal("no free ports")
	return 0
}
