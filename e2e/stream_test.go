package e2e

import (
	"strings"
	"testing"
)

func TestPythonReaderAgreesWithLapcat(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("zstd", "python:json")
	const reader = `"$PYTHON" "$ROOT/scripts/sddkit_stream.py"`
	// Between them these have every coding, and columns of several blocks.
	for _, source := range []string{"lapgen grid2 1e4", "lapgen rough2 1e3 -u", "lapgen checker3 1e3 | coarsen", "lapgen expander 1e3 | coarsen | zstd -dc"} {
		s.run(source + " > graph.lap")
		if err := near(0, s.run(reader+" --edges graph.lap"), s.run("lapcat graph.lap")); err != nil {
			t.Errorf("%s: %v", source, err)
		}
	}
	for damage, complaint := range map[string]string{
		"head -c -12 graph.lap":          "cut short",
		"tr G H < graph.lap":             "checksum",
		"cat graph.lap graph.lap":        "more after",
		"tr S T < graph.lap | zstd -qc1": "not a stream",
	} {
		if r := s.try(damage + " | " + reader); r.status != 1 || !strings.Contains(r.stderr, complaint) {
			t.Errorf("%s: exit %d: %s", damage, r.status, r.stderr)
		}
	}
}

func TestStageWrittenAgainstFormatAlone(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.run(`go build -C "$ROOT" -buildvcs=false -o "$PWD/dropweak" ./scripts/dropweak`)
	s.run("lapgen rough2 2e3 --rhs b.txt --seed 3 -o A.lap; ./dropweak < A.lap > A.chain")
	before, after := strings.Count(s.run("lapcat A.lap"), "\n"), strings.Count(s.run("lapcat A.chain"), "\n")
	if after >= before {
		t.Errorf("it kept %d of %d edges", after, before)
	}
	if info := s.run("lapinfo A.chain"); !strings.Contains(info, "dropweak  (to level 1, seed 3") {
		t.Errorf("its provenance is missing:\n%s", info)
	}
	if err := near(1e-7, s.run("rpcheb A.chain -b b.txt --eps 1e-10"), s.run("rpcheb A.lap -b b.txt --eps 1e-10")); err != nil {
		t.Error(err)
	}
	if r := s.try("lapgen signed3 100 | ./dropweak | lapinfo"); !strings.Contains(r.stderr, "--cover") || !strings.Contains(r.stderr, "cut short") {
		t.Errorf("crossed edges: %s", r.stderr)
	}
}
