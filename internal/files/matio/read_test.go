package matio

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/npy/npytest"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

const (
	symmetricBanner = "%%MatrixMarket matrix coordinate real symmetric\n"
	generalBanner   = "%%MatrixMarket matrix coordinate real general\n"
	patternBanner   = "%%MatrixMarket matrix coordinate pattern symmetric\n"
	pathEntries     = "3 3 5\n1 1 1\n2 1 -1\n2 2 3\n3 2 -2\n3 3 2\n"
	path123         = "1 2 3: 1-2=1 2-3=2"
	pathABC         = "a b c: a-b=1 b-c=2"
	unweighted123   = "1 2 3: 1-2=1 2-3=1"
	unweightedABC   = "a b c: a-b=1 b-c=1"
)

// A reading is a file, the graph that it means, and a pattern for its messages, which must be none if that is empty.
type reading struct {
	text, want, says string
	options          coo.Options
}

func checkReadings(t *testing.T, readings map[string]reading) {
	for name, test := range readings {
		for _, size := range []int{env.ChunkSize, 5} {
			restore := withSetting(&env.ChunkSize, size)
			c, messages, err := load(test.text, test.options)
			restore()
			if err == nil {
				err = c.Validate()
			}
			if err != nil {
				t.Errorf("%s: %v", name, err)
			} else if got := describe(c); got != test.want {
				t.Errorf("%s: read %s, want %s", name, got, test.want)
			} else if !regexp.MustCompile(test.says).MatchString(messages) || test.says == "" && messages != "" {
				t.Errorf("%s: said %q, want %q", name, messages, test.says)
			}
		}
	}
}

func TestMatrixMarket(t *testing.T) {
	checkReadings(t, map[string]reading{
		"sorted":           {text: symmetricBanner + pathEntries, want: path123},
		"upper triangle":   {text: symmetricBanner + "3 3 5\n1 1 1\n1 2 -1\n2 2 3\n2 3 -2\n3 3 2\n", want: path123},
		"mixed triangles":  {text: symmetricBanner + "3 3 5\n1 1 1\n1 2 -1\n2 2 3\n3 2 -2\n3 3 2\n", want: path123},
		"repeats":          {text: symmetricBanner + "3 3 7\n1 1 1\n1 2 -3\n2 2 1\n2 3 -2\n3 3 2\n1 2 2\n2 2 2\n", want: path123},
		"general":          {text: generalBanner + "3 3 7\n1 1 1\n2 1 -1\n1 2 -1\n2 2 3\n3 2 -2\n2 3 -2\n3 3 2\n", want: path123},
		"stored zero":      {text: symmetricBanner + "3 3 2\n2 1 1\n3 1 0\n", want: "1 2 3: 1-2=1"},
		"excess":           {text: symmetricBanner + "2 2 3\n1 1 3\n2 1 3\n2 2 7\n", want: "1 2 3: 1-2=-3 2-3=4"},
		"array":            {text: "%%MatrixMarket matrix array integer general\n3 3\n1\n-1\n0\n-1\n3\n-2\n0\n-2\n2\n", want: path123},
		"packed array":     {text: "%%MatrixMarket matrix array real symmetric\n3 3\n1\n-1\n0\n3\n-2\n2\n", want: path123},
		"pattern":          {text: patternBanner + "3 3 3\n1 1\n2 1\n3 2\n", want: unweighted123},
		"adjacency":        {text: symmetricBanner + "3 3 2\n2 1 1\n3 2 2\n", want: path123},
		"directed":         {text: generalBanner + "3 3 2\n1 2 1\n3 2 2\n", want: path123},
		"as a graph":       {text: symmetricBanner + "3 3 3\n1 1 -9\n2 1 1\n3 2 2\n", want: path123, options: coo.Options{Graph: true}},
		"mirrors declared": {text: patternBanner + "3 3 3\n2 1\n2 3\n3 2\n", want: path123, options: coo.Options{Mirrors: MirrorsSum}},
		"resistances":      {text: symmetricBanner + "3 3 2\n2 1 4\n3 2 0\n", want: "1 2: 1-2=0.25", options: coo.Options{Resistances: true}},
		"no unknowns":      {text: symmetricBanner + "0 0 0\n", want: ":"},
		"one unknown":      {text: generalBanner + "1 1 1\n1 1 4\n", want: "1 2: 1-2=4"},
		"free form":        {text: "A title\n%%matrixmarket  MATRIX Coordinate Real Symmetric\n\n%\n  3\t3 5\n 1 1 1D0 % note\n\n02 1 -1.\n2 2 +3\n% note\n3.0 2 -.2E1\n3   3   2  ", want: path123},
		"decimal commas":   {text: symmetricBanner + "2;2;1\n2;1;1,50\n", want: "1 2: 1-2=1.5"},
		"from zero":        {text: symmetricBanner + "3 3 2\n2 1 2\n1 0 1\n", want: "0 1 2: 0-1=1 1-2=2", says: "0-based"},
		"no banner":        {text: pathEntries, want: path123, says: "^in: .*no banner"},
		"no banner, both":  {text: "2 2 4\n1 1 1\n1 2 -1\n2 1 -1\n2 2 1\n", want: "1 2: 1-2=1", says: "no banner"},
		"no banner, asked": {text: "3 3 2\n1 2\n2 3\n", want: unweighted123, options: coo.Options{From: coo.FromMarket}},
		"negative":         {text: symmetricBanner + "2 2 3\n1 1 -2\n2 1 1\n2 2 -1\n", want: "1 2 3: 1-2=1 1-3=1", says: "-A x = -b"},
		"rounded mirror":   {text: generalBanner + "3 3 9\n1 1 2\n2 2 2\n3 3 2\n1 2 -0.5\n2 1 -0.500001\n1 3 -0.5\n3 1 -0.5\n2 3 -0.5\n3 2 -0.5\n", want: "1 2 3 4: 1-2=0.5000005000000001 1-3=0.5 1-4=1 2-3=0.5 2-4=0.999999 3-4=1", says: "means"},
		"rounded rows":     {text: symmetricBanner + "3 3 5\n1 1 .333333\n2 1 -.333333\n2 2 .999999\n3 2 -.666667\n3 3 .666667\n", want: "1 2 3: 1-2=0.333333 2-3=0.666667", says: "Laplacian"},
		"fixed decimals": {text: symmetricBanner + "4 4 7\n1 1 0.033333\n2 1 -0.033333\n2 2 0.099999\n3 2 -0.066667\n3 3 100.066667\n4 3 -100.000000\n4 4 100.000000\n",
			want: "1 2 3 4: 1-2=0.033333 2-3=0.066667 3-4=100", says: "Laplacian"},
	})
}

func TestEdgeLists(t *testing.T) {
	checkReadings(t, map[string]reading{
		"plain":               {text: "a b\nb c 2\n", want: pathABC, says: "warning: .*no weight.*--from edges"},
		"SNAP":                {text: "# FromNodeId\tToNodeId\n3\t2\n2\t3\n1\t2\n2\t1\n3\t3\n", want: unweighted123},
		"KONECT":              {text: "% sym\n% 2 3 3\n1 2\t1 1999\n2  3 2\t2001 \n", want: path123},
		"comments":            {text: "a b # one\n\n% note\nb c 2 # two\n", want: pathABC, says: "no weight"},
		"NetworkX":            {text: "a b {}\nb c {'colour': 'red', 'weight': 2}\n", want: pathABC},
		"sparse numbers":      {text: "2000000000 7 2\n7 -1\n", want: "-1 7 2000000000: -1-7=1 7-2000000000=2", says: "no weight"},
		"spellings":           {text: "10 2.0 1\n1.0e+01 9007199254740993 2\n2 1E1 0\n", want: "2 10 9007199254740993: 2-10=1 10-9007199254740993=2"},
		"beyond 64 bits":      {text: "100000000000000000001 9.0\n9 -1e20 2\n-3 -3\n", want: "-100000000000000000000 -3 9 100000000000000000001: -100000000000000000000-9=2 9-100000000000000000001=1", says: "no weight"},
		"leading zero":        {text: "10 01\n01 10.0 2\n", want: "10 01 10.0: 10-01=1 01-10.0=2", says: "no weight"},
		"tabs":                {text: "New York\tSan Jose, CA\t2\n", want: "New York San Jose, CA: New York-San Jose, CA=2"},
		"quotes":              {text: "\"a \"\"1\"\"\" \"#b\" 2\n", want: `a "1" #b: a "1"-#b=2`},
		"commas in labels":    {text: "0,0 0,1 2.5\n", want: "0,0 0,1: 0,0-0,1=2.5"},
		"blanks in CSV":       {text: "New York,Boston\nNew Haven, Boston\n", want: "New York Boston New Haven: New York-Boston=1 Boston-New Haven=1"},
		"decimal commas":      {text: "a b 1,0\nb c 2,000\n", want: pathABC},
		"semicolons":          {text: "sep=;\nFROM;TO;Weight\na;b;1,0\n;;\nb;c;2,000;\n", want: pathABC},
		"Latin-2":             {text: "Gda\xf1sk Gdańsk 1\n", want: "Gda\xf1sk Gdańsk: Gda\xf1sk-Gdańsk=1"},
		"header picks":        {text: "id,Target,Type,Source,weight\n0,b,x,a,1\n1,c,\"y,z\",b,2\n", want: pathABC},
		"title and header":    {text: "Roads, 2020\n\nsource,target,weight\na,b,1\nsource,target,weight\nb,c,2\n", want: pathABC},
		"header, no weight":   {text: "source,target,year\na,b,1999\nb,c,2000\n", want: unweightedABC},
		"header of a pair":    {text: "protein1 protein2\na b\nb c\n", want: unweightedABC},
		"header of letters":   {text: "u v\n1 2\n2 3\n", want: unweighted123},
		"header with index":   {text: ",x,y,weight\n0,a,b,1\n1,b,c,2\n", want: pathABC},
		"header in comment":   {text: "# source target time weight\na b 7 1\nb c 8 2\n", want: pathABC},
		"unknown header":      {text: "left right\n1 2 1\n2 3 2\n", want: path123},
		"spaces among tabs":   {text: "1 2\t1\n2\t3\t1\n2\t3\t1\n", want: path123},
		"semicolon in quotes": {text: "a,\"b;c\"\n", want: "a b;c: a-b;c=1"},
		"one edge":            {text: "7 3\n", want: "3 7: 3-7=1"},
		"title with a number": {text: "Road survey 2020\nsource target weight\na b 1\nb c 2\n", want: pathABC},
		"doubtful header":     {text: "start end\na b\nb c\n", want: unweightedABC},
		"names further down":  {text: "a b\nhead tail\nc d\n", want: "a b head tail c d: a-b=1 head-tail=1 c-d=1"},
		"names below edges":   {text: "a b\nb c\nsource target\nc a\n", want: "a b c source target: a-b=1 a-c=1 b-c=1 source-target=1"},
		"names as labels":     {text: "source target\ntarget sink\n", want: "source target sink: source-target=1 target-sink=1"},
		"pair as labels":      {text: "node1 node2\nnode3 node4\n", want: "node1 node2 node3 node4: node1-node2=1 node3-node4=1"},
		"letters as labels":   {text: "u v\nx y\n", want: "u v x y: u-v=1 x-y=1"},
		"hashtags":            {text: "source,target\ngo,#a\n#a,#b\n# note, here\n", want: "go #a #b: go-#a=1 #a-#b=1"},
		"columns by name":     {text: "km,P,Q\n1,a,b\n2,b,c\n", want: pathABC, options: coo.Options{Columns: "p,q,KM"}},
		"columns by number":   {text: "P,km,Q\na,1,b\nb,2,c\n", want: pathABC, options: coo.Options{Columns: "1,3,2"}},
		"columns, no weight":  {text: "source,target,weight\na,b,5\nb,c,friend\n", want: unweightedABC, options: coo.Options{Columns: "1,2"}},
		"size line":           {text: "4 2\n1 2 1\n2 3 2\n", want: "1 2 3 4: 1-2=1 2-3=2", says: "in:1: .*4 vertices and 2 edges"},
		"size line, from 0":   {text: "3 5\n0 1\n1 2\n0 1\n1 2\n1 2\n", want: "0 1 2: 0-1=2 1-2=3", says: "size"},
		"size line and names": {text: "3 2\na b\nb c 2\n", want: pathABC, says: "size"},
		"no size, no weight":  {text: "1 2\n2 3 2\n3 4 2\n", want: "1 2 3 4: 1-2=1 2-3=2 3-4=2", says: "no weight"},
		"no size line":        {text: "3 2\n1 2\n4 1\n", want: "1 2 3 4: 1-2=1 1-4=1 2-3=1"},
		"size line refused":   {text: "3 2\n1 2\n3 2\n", want: path123, options: coo.Options{From: "csv"}},
		"loop first":          {text: "3 3 5\n1 2 1\n2 3 2\n", want: path123},
		"mostly mirrored":     {text: "a b 1\nb a 3\nb c 2\nc b 2\nc d 7\n", want: "a b c d: a-b=2 b-c=2 c-d=7", says: "warning: .*--mirrors sum"},
		"lookalike labels":    {text: "\u00e9 b 1\nb e\u0301 2\n", want: "\u00e9 b e\u0301: \u00e9-b=1 b-e\u0301=2", says: "^in: .*look alike"},
		"seldom mirrored":     {text: "a b 1\nb c 1\nc b 1\n", want: pathABC, says: "warning: .*--mirrors once"},
		"mirrors asked":       {text: "a b 1\nb c 1\nc b 3\n", want: pathABC, options: coo.Options{Mirrors: MirrorsOnce}},
		"resistances":         {text: "a b 2\na b 2\nb c 0.5\nc d 0\nd c 0\n", want: pathABC, options: coo.Options{Resistances: true}},
	})
}

func TestGraphFormats(t *testing.T) {
	checkReadings(t, map[string]reading{
		"METIS":                {text: "% note\n5 2\n2\n1 4\n\n2\n", want: "1 2 3 4 5: 1-2=1 2-4=1"},
		"METIS, weights":       {text: "3 2 001\n2 1\n1 1 3 2\n2 2\n\n\n", want: path123},
		"METIS, all fields":    {text: "3 2 111 2\n9 8 7 2 1\n9 8 7 1 1 3 2\n9 8 7 2 2\n", want: path123},
		"METIS, double space":  {text: "3 2\n\n2\n\n1 3\n\n2\n", want: unweighted123},
		"METIS, a cycle":       {text: "3 3\n2 3\n1 3\n1 2\n", want: "1 2 3: 1-2=1 1-3=1 2-3=1", options: coo.Options{From: coo.FromMETIS}},
		"DIMACS":               {text: "c note\np sp 3 4\na 1 2 1\na 2 1 1\nc note\nA 2 3 0.5\na  3 2 .5\n", want: path123},
		"DIMACS, a short":      {text: "p sp 3 2\na 1 2 0\na 2 3 4\n", want: "1 3: 1-3=0.25"},
		"DIMACS edges":         {text: "P EDGE 3 2\nn 1 7\ne 1 2\ne 2 3 2\n", want: path123},
		"METIS under a title":  {text: "Roads\n4 4\n2 3 4\n1 3\n1 2\n1\n", want: "1 2 3 4: 1-2=1 1-3=1 1-4=1 2-3=1"},
		"DIMACS under a title": {text: "Main roads\np sp 3 2\na 1 2 1\na 2 3 0.5\n", want: path123},
		"PACE":                 {text: "p tw 3 2\n1 2\nc note\n2 3\n", want: unweighted123},
		"dense":                {text: npytest.Array("<f8", false, "3, 3", []float64{1, -1, 0, -1, 3, -2, 0, -2, 2}), want: path123},
		"dense, big-endian":    {text: npytest.Array(">i2", true, "3, 3", []int16{1, -1, 0, -1, 3, -2, 0, -2, 2}), want: path123},
		"dense, float32":       {text: npytest.Array("<f4", false, "3, 3", []float32{0, 1, 0, 0, 0, 2, 0, 0, 0}), want: path123},
		"dense, boolean":       {text: npytest.Array("|b1", false, "3, 3", []byte{1, 1, 0, 1, 0, 1, 0, 1, 0}), want: unweighted123},
		"CSR":                  {text: savedSparse("csr", []float64{1, 2}, "indptr", indices(0, 1, 2, 2), "indices", indices(1, 2)), want: path123},
		"CSC":                  {text: savedSparse("csc", []float64{1, 2}, "indptr", indices(0, 0, 1, 2), "indices", indices(0, 1)), want: path123},
		"COO":                  {text: savedSparse("coo", []float64{1, 1, 1}, "row", indices(0, 1, 1), "col", indices(1, 2, 2)), want: path123},
		"COO, coords":          {text: savedSparse("coo", []float64{1, 2}, "coords", npytest.Array("<i8", false, "2, 2", []int64{0, 1, 1, 2})), want: path123},
	})
}

// A refusal is a file, and a pattern for its error.
type refusal struct {
	text, says string
	options    coo.Options
}

func checkRefusals(t *testing.T, refusals []refusal) {
	defer limitMemory(1 << 30)()
	for _, test := range refusals {
		for _, size := range []int{env.ChunkSize, 5} {
			restore := withSetting(&env.ChunkSize, size)
			_, _, err := load(test.text, test.options)
			if restore(); err == nil || !regexp.MustCompile(test.says).MatchString(err.Error()) {
				t.Errorf("%s gives the error %v, want %s", textio.Quoted([]byte(test.text)), err, test.says)
				break
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	checkRefusals(t, []refusal{
		{text: "", says: "in: .*empty"},
		{text: "# only\n\n", says: "empty"},
		{text: "source,target,weight\n", says: "no edges"},
		{text: "a b 1\n\nb c -2\n", says: `in:3: .*\(b, c\).*negative`},
		{text: "1 2 1\r2 3 Inf\r", says: "in:2: .*finite"},
		{text: "a b heavy\nc d 1\n", says: "in:1: .*--columns"},
		{text: "a b 1\nc d 2\nsource target weight\ne f 1\n", says: "in:3: .*header"},
		{text: "label,value\na,1\n", says: "in:1: .*two labels"},
		{text: "a b\nc\n", says: "in:2: .*1 of the 2 columns"},
		{text: "a,b\nb,c\n,c\n", says: "in:3: .*empty label"},
		{text: "a b 1,234\n", says: "in:1: .*--decimal"},
		{text: "a b 1\n\"c d 1\n", says: "in:2: .*quotation"},
		{text: "source,target,weight\n1,2,3\n2,3,1,5\n", says: "in:3: .*quotes"},
		{text: strings.Repeat("1 2\n", 300) + "\x00\x00\n", says: "in:301: .*zero byte"},
		{text: "a b 1e308\nb c 1e308\n", says: "scale"},
		{text: "a b 1e-320\n", says: "in:1: .*short", options: coo.Options{Resistances: true}},
		{text: "a,b\nc,d\n", says: "no header has", options: coo.Options{Columns: "x,y"}},
		{text: "1 2\n", says: "in:1: .*column 3 is empty", options: coo.Options{Columns: "1,2,3"}},
		{text: symmetricBanner + pathEntries, says: "--columns is for edge lists", options: coo.Options{Columns: "1,2"}},
		{text: symmetricBanner, says: "size line is missing"},
		{text: symmetricBanner + "3 3\n", says: "in:2: the size line"},
		{text: generalBanner + "3 1 0\n", says: "in:2: .*-b"},
		{text: symmetricBanner + "3 1 0\n", says: "in:2: .*symmetric"},
		{text: symmetricBanner + "3 3 2\n2 1 1\n", says: "in:3: .*1 of the 2"},
		{text: symmetricBanner + "3 3 1\n2 1 1\n% note\n\n3 1 1\n", says: "in:6: .*more entries"},
		{text: symmetricBanner + "3 3 1\n4 1 1\n", says: `in:3: .*"4" is out of range`},
		{text: symmetricBanner + "3 3 2\n3 1 1\n1 0 1\n", says: "in:4: .*index 0"},
		{text: symmetricBanner + "3 3 1\n1.5 1 1\n", says: "in:3: .*whole"},
		{text: symmetricBanner + "3 3 1\n2 1 NaN\n", says: "in:3: .*finite"},
		{text: symmetricBanner + "3 3 1\n2 1\n", says: "in:3: .*2 fields"},
		{text: symmetricBanner + "3 3 1\n2 1 1 0\n", says: "in:3: .*4 fields"},
		{text: patternBanner + "3 3 1\n2 1 5\n", says: "in:3: .*say real"},
		{text: symmetricBanner + "2 2 4\n1 1 2\n1 2 -1\n2 2 2\n2 1 -1\n", says: `both triangles.*\(2, 1\).*\(1, 2\)`},
		{text: patternBanner + "2 2 2\n1 2\n2 1\n", says: "both triangles.*--mirrors"},
		{text: generalBanner + "3 3 9\n1 1 3\n1 2 -1.5\n2 1 -1.6\n2 2 3\n1 3 -1\n3 1 -1\n2 3 -1\n3 2 -1\n3 3 3\n", says: `\(2, 1\) is -1.6, but \(1, 2\) is -1.5`},
		{text: generalBanner + pathEntries, says: "change the banner to symmetric"},
		{text: symmetricBanner + "2 2 3\n1 1 1\n2 1 5\n2 2 9\n", says: "row 1.*--compensate.*--graph"},
		{text: symmetricBanner + "2 2 3\n1 1 2\n2 1 -1\n2 2 -2\n", says: "indefinite"},
		{text: symmetricBanner + "2 2 3\n1 1 100000\n2 1 -100001\n2 2 100000\n", says: "indefinite"},
		{text: symmetricBanner + pathEntries, says: "in:4: .*negative", options: coo.Options{Graph: true}},
		{text: "%%MatrixMarket matrix coordinate complex general\n", says: "in:1: .*real"},
		{text: "%%MatrixMarket matrix coordinate real skew-symmetric\n", says: "in:1: .*symmetric"},
		{text: "%%MatrixMarket matrix coordinate real symetric\n", says: "in:1: .*symetric"},
		{text: "%%MatrixMarket matrix array pattern general\n", says: "in:1: .*array"},
		{text: "%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n", says: "in:5: .*3 of the 4"},
		{text: symmetricBanner + "99999999999999999999 99999999999999999999 1\n", says: "in:2: .*limit"},
		{text: symmetricBanner + "2000000000 2000000000 0\n", says: "in:2: .*memory"},
		{text: symmetricBanner + "9 9 1000000000000\n", says: "in:2: .*memory"},
		{text: "4 4\n2 4\n1 3\n2 4\n1 3\n", says: "METIS, or as an edge list.*--from"},
		{text: "4 3\n2\n1 3\n2 4\n", says: "5 neighbours.*--from edges"},
		{text: "4 2\n2\n3\n4\n1\n", says: `\(1, 2\).*missing`},
		{text: "2 1\n2\n1\n1\n", says: "in:4: .*more lines", options: coo.Options{From: coo.FromMETIS}},
		{text: "5 1\n2\n1\n", says: "2 of the 5 vertices", options: coo.Options{From: coo.FromMETIS}},
		{text: "2 1\n1\n0\n", says: "in:3: .*from 1", options: coo.Options{From: coo.FromMETIS}},
		{text: "2 1 1\n2 -1\n1 -1\n", says: "in:2: .*negative", options: coo.Options{From: coo.FromMETIS}},
		{text: "2 1 1\n2\n1\n", says: "in:2: .*fmt", options: coo.Options{From: coo.FromMETIS}},
		{text: "a b\n", says: "in:1: .*METIS", options: coo.Options{From: coo.FromMETIS}},
		{text: "a b\n", says: "in:1: .*DIMACS", options: coo.Options{From: "gr"}},
		{text: "a b\n", says: "not a .npy", options: coo.Options{From: coo.FromNPY}},
		{text: "p sp 3 2\na 1 2 1\n", says: "1 of the 2"},
		{text: "p sp 3 1\na 1 2\n", says: "in:2: .*length"},
		{text: "p sp 3 1\na 1 2 -4\n", says: "in:2: .*negative"},
		{text: "p max 3 1\na 1 2 4\n", says: "flow"},
		{text: npytest.Array("<f8", false, "2, 2", []float64{1, 0, 0}), says: "cut short"},
		{text: npytest.Array("<f8", false, "1, 1", []float64{1, 0}), says: "more after"},
		{text: npytest.Array("<f8", false, "1, 1", []float64{math.NaN()}), says: "finite"},
		{text: npytest.Array("<f8", false, "1,", []float64{1}), says: "-b"},
		{text: npytest.Array("<f8", false, "1, 1, 1", []float64{1}), says: "3 dimensions"},
		{text: npytest.Array("<c16", false, "1, 1", []float64{1, 0}), says: "real numbers"},
		{text: npytest.Array("<f8", false, "1000000, 1000000", []float64{}), says: "memory"},
		{text: savedSparse("csr", []float64{1}, "indptr", indices(0, 1, 1, 1), "indices", indices(3)), says: "out of range"},
		{text: savedSparse("csr", []float64{1}, "indptr", indices(0, 1, 0, 1), "indices", indices(1)), says: "out of range"},
		{text: savedSparse("csr", []float64{1}), says: "indptr.npy.*missing"},
		{text: savedSparse("lil", []float64{1}), says: "tocsr"},
		{text: npz("arr_0", indices(1)), says: "save_npz"},
		{text: savedSparse("csr", nil)[:60], says: "zip"},
		{text: "* grid\nR1 1 2 100\n.end\n", says: "spice2edges"},
		{text: "0 1 1 0\n1 0 0 1\n1 0 0 1\n0 1 1 0\n", says: "full matrix.*--from edges"},
		{text: "<?xml version=\"1.0\"?>\n", says: "XML"},
		{text: "graph G {\na -- b\n}\n", says: "DOT"},
		{text: "*Vertices 2\n*Edges\n1 2\n", says: "Pajek"},
		{text: "title key\n3 1 1 1\nRSA 2 2 2 0\n(16I5) (16I5)\n", says: "Harwell"},
		{text: "MATLAB 5.0 MAT-file", says: "mmwrite"},
		{text: "a.mtx" + strings.Repeat("\x00", 252) + "ustar", says: "tar"},
		{text: "1\x00 \x002\x00\n\x00", says: "UTF-16.*iconv"},
		{text: "\x7fELF\x00\x00", says: "binary"},
	})
}

func TestCheckColumns(t *testing.T) {
	for columns, good := range map[string]bool{"1,2": true, "a, b,5": true, "1": false, "1,1": false, "0,1": false, "a,,b": false, "1,2,3,4": false} {
		if err := table.CheckColumns(columns); (err == nil) != good {
			t.Errorf("--columns %s: %v", columns, err)
		}
	}
}
