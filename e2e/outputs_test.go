package e2e

import "testing"

func TestAnOutputNeverReplacesAnInput(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.run(`printf '# wires\na b 2\nb c 4\n' > g.txt; printf 'a 1\nc -1\n' > b.txt; echo a 0 > fix.txt; echo a c > pairs.txt
		printf '%s\n' 'ncols 2' 'nrows 1' 'xllcorner 0' 'yllcorner 0' 'cellsize 1' '1 2' > land.asc
		ln -s g.txt link.txt; cp g.txt g.edges; coarsen g.txt -o g.lap`)
	before := s.run("cksum *")
	for _, line := range []string{
		"rpcheb g.txt -b b.txt -o g.txt",
		"rpcheb g.txt -b b.txt --currents ./g.txt",
		"rpcheb g.txt -b b.txt --currents b.txt",
		"rpcheb g.txt -b b.txt --stats link.txt",
		"rpcheb link.txt -b b.txt -o g.txt",
		"rpcheb -b b.txt -o g.txt < g.txt",
		"rpcheb g.txt -b b.txt >> g.txt",
		"rpcheb g.txt --fix fix.txt -o fix.txt",
		"rpcheb g.txt -b b.txt --precond g.lap -o g.lap",
		"rpcheb g.lap -b b.txt -o g.lap",
		"effres g.txt --pairs pairs.txt --current-map g.txt",
		"fiedler g.txt -o g.txt",
		"lapinfo g.lap -o g.lap",
		"lapplot g.txt -o g.txt",
		"grid2lap land.asc -o land.asc",
		"lstree g.txt -o g.txt",
		"lstree g.lap --to edges -o g.lap",
		"lstree g.lap >> g.lap",
		"buildchain g.edges -o g.edges",
		"lapcat g.txt -o g.txt",
		"lapcat g.lap --level 1 -o g.lap",
		"lapcat g.lap g.txt -o g.lap",
	} {
		s.fails(line, 2, "input.*write to another file")
		if s.run("cksum *") != before {
			t.Fatalf("%s changed the files", line)
		}
	}
}

func TestAStreamOrAVectorIsUpdatedInPlace(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.run(`lapgen poisson3 900 --rhs b.txt -o A.lap; cp A.lap B.lap; lapcat A.lap -o C.lap.gz
		lstree A.lap -o A.lap; buildchain -o A.lap < A.lap; lstree B.lap | buildchain | cmp - A.lap
		lapcat A.lap -u -o A.lap; sparsify C.lap.gz -o C.lap.gz
		rpcheb A.lap -b b.txt -o x.txt; rpcheb A.lap -b b.txt -o b.txt; cmp b.txt x.txt
		rpcheb A.lap -b b.txt --x0 x.txt -o x.txt
		lapgen grid2 100 -o grid2; lapgen grid2 100 -o grid2`)
}

func TestAFileNamedCSVHasNoFormula(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("g.tsv", "=1+1\t@b\t1\n@b\t-c\t1\n")
	s.write("b.tsv", "=1+1\t1\n-c\t-1\n")
	for _, line := range []string{"lapcat --to labels", "lapcat --to dot", "lstree --to edges", "lapplot --to svg"} {
		s.fails(line+" g.tsv -o out.CSV.gz", 2, "the name says csv, but --to says")
	}
	for _, line := range []string{
		"lapcat --to csv -o", "lapcat -u -o", "lstree -o", "fiedler -o", "fiedler --cut -o", "effres --all-edges -o", "effres --vertices -o",
		"rpcheb -b b.tsv -o", "rpcheb -b b.tsv --currents", "effres --pairs <(printf '=1+1\\t-c\\n') --current-map",
	} {
		s.run(line + ` out.csv g.tsv; grep -q "'=1+1" out.csv; test -z "$(grep -E '(^|,)"?(=|@|-c)' out.csv)"`)
	}
}
