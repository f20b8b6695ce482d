package e2e

import (
	"fmt"
	"net"
	"os"
	"strings"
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
	checkRerun(s, "-e slurm -c columns", "loads.txt", "rpcheb A.chain -b -")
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
