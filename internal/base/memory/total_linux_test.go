package memory

import (
	"os"
	"path/filepath"
	"testing"
)

func TestProcessesShareTheGroupThatSetsTheirLimit(t *testing.T) {
	for _, version := range []struct{ line, hierarchy, file string }{
		{"0::", "", "memory.max"},
		{"5:cpu:/\n4:memory:", "memory", "memory.limit_in_bytes"},
	} {
		mount := t.TempDir()
		for group, limit := range map[string]string{"job": "4096", "job/a": "max", "job/b": "4096", "alone": "4096", "free": "max"} {
			dir := filepath.Join(mount, version.hierarchy, group)
			if err := os.MkdirAll(dir, 0o777); err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(filepath.Join(dir, version.file), []byte(limit+"\n"), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		owner := func(group string) uint64 { return limitingGroup(mount, version.line+group+"\n", 4096) }
		if job := owner("/job/a"); job == 0 || job != owner("/job/b") || job == owner("/alone") || owner("/free") != 0 {
			t.Errorf("%s: the owners are %d, %d, %d and %d", version.file, job, owner("/job/b"), owner("/alone"), owner("/free"))
		}
	}
}

func TestAShareIsTheLimitOverItsSharers(t *testing.T) {
	const many = 1 << 20
	if alone := Share(func(string) int { return 1 }); alone != Total() {
		t.Errorf("one process gets %d of %d bytes", alone, Total())
	}
	if got, want := Share(func(string) int { return many }), min(machineLimit(), groupLimit())/many; got != want {
		t.Errorf("each of many gets %d bytes, want %d", got, want)
	}
}
