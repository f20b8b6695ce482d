package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// programExamples returns the blocks of a page that are fenced as a language.
func programExamples(t *testing.T, page, language string) (blocks []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, page))
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```$").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, block[1])
	}
	if blocks == nil {
		t.Fatalf("%s has no example in %s", page, language)
	}
	return blocks
}

// printsItsComments runs a line, which must print what the example's comments that start with "prints" say.
func (s *shell) printsItsComments(line, example string) {
	s.t.Helper()
	var want []string
	for _, comment := range regexp.MustCompile(`(?m)(?:#|//) prints (.*)$`).FindAllStringSubmatch(example, -1) {
		want = append(want, comment[1]+"\n")
	}
	if got := s.run(line); want == nil || got != strings.Join(want, "") {
		s.t.Errorf("%sgot:\n%s", example, got)
	}
}

// TestPythonPackage builds the source distribution, and a wheel from that. It installs the wheel away from the source,
// and uses it with neither Go nor a command of ours on the path.
func TestPythonPackage(t *testing.T) {
	t.Parallel()
	built := newShell(t)
	built.needs("python:scipy", "python:build", "python:pip", "python:wheel", "python:setuptools", "ps")
	built.run(`python3 -m build --no-isolation --outdir . "$ROOT/python"
		python3 -m pip -q install --no-index --no-deps --target site sddkit-*.whl
		mkdir bare && ln -s "$(command -v ps)" bare`)
	python := strings.TrimSpace(built.run(`echo "PATH=$PWD/bare PYTHONPATH=$PWD/site $(python3 -c 'import sys; print(sys.executable)')"`))
	subtest := func(name string, check func(*testing.T, *shell)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check(t, newShell(t))
		})
	}
	subtest("manual", func(t *testing.T, s *shell) {
		for _, page := range []string{"README.md", "docs/library.md"} {
			example := strings.Join(programExamples(t, page, "python"), "")
			s.write("example.py", example)
			s.printsItsComments(python+" -W error example.py", example)
		}
	})
	subtest("tests", func(_ *testing.T, s *shell) { s.run(python + ` -m unittest discover -s "$ROOT/python/tests"`) })
	// Each example fails unless its two answers agree.
	subtest("examples", func(_ *testing.T, s *shell) {
		s.run(python + ` "$ROOT/examples/python/fixed_effects.py" 20000`)
		s.run(python + ` "$ROOT/examples/python/min_cost_flow.py" 25`)
		s.needs("python:skimage")
		s.run(python + ` "$ROOT/examples/python/random_walker.py" 8`)
	})
	subtest("editable", func(_ *testing.T, s *shell) {
		s.run(`tar -xzf ` + built.dir + `/sddkit-*.tar.gz; mv sddkit-* source; python3 -m venv --system-site-packages --without-pip venv
			venv/bin/python -m pip -q install --no-index --no-deps --no-build-isolation -e source
			echo 'edited = True' >> source/sddkit/__init__.py
			PATH= venv/bin/python -c 'import sddkit; assert sddkit.edited and abs(sddkit.solve([[2]], [6])[0] - 3) < 1e-8'`)
	})
}

// TestOutsideModule runs the README's Go in a module of its own, which gets this one from a git repository of the working tree.
// The other modules come from the cache's files, so nothing is downloaded, and the cache gains no version.
func TestOutsideModule(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("git")
	example := programExamples(t, "README.md", "go")[0]
	s.write("main.go", `package main
		import ("context"; "fmt"; "github.com/sddkit/sddkit/solver")
		func main() { ctx := context.Background()
		`+example+"}\n")
	s.printsItsComments(`module=github.com/sddkit/sddkit
		# In their usual places, the other modules need not be compiled again.
		others=$(go list -C "$ROOT" -deps -f '{{with .Module}}{{if not .Main}}-replace={{.Path}}={{.Dir}}{{end}}{{end}}' ./solver)
		export GIT_CONFIG_GLOBAL=$PWD/gitconfig GIT_ALLOW_PROTOCOL=file GOPROXY=file://$(go env GOMODCACHE)/cache/download
		export GOMODCACHE=$PWD/cache GOPRIVATE=$module GOSUMDB=off GOWORK=off GOFLAGS='-modcacherw -mod=mod'
		git config --global "url.file://$PWD/origin.insteadOf" https://$module
		git init -q origin && cp -R "$ROOT"/{go.mod,go.sum,format,internal,solver} origin
		git -C origin add . && git -C origin -c user.name=test -c user.email=test@example.invalid commit -qm Copy && git -C origin tag v0.99.0
		mkdir user && mv main.go user && cd user
		go mod init user && go mod edit $others -require $module@v0.99.0 && go run .`, example)
}
