package matio

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/npy/npytest"
	"github.com/sddkit/sddkit/internal/files/textio"
)

const (
	tens      = "10 20 30: 10-20=0.5 20-30=2"
	tensLines = "10,20,0.5\n20,30,2\n"
)

func TestAnIndexIsNoLabel(t *testing.T) {
	checkReadings(t, map[string]reading{
		"nameless":                {text: ",p,q,r\n0,10,20,0.5\n1,20,30,2\n", want: tens},
		"numbered":                {text: ",0,1,2\n7,10,20,0.5\n3,20,30,2\n", want: tens},
		"square by chance":        {text: ",0,1,2\n0,1,2,1\n1,2,3,1\n2,2,3,1\n", want: path123},
		"index":                   {text: "index,node1,node2,weight\n0,10,20,0.5\n1,20,30,2\n", want: tens},
		"saved twice":             {text: ",Unnamed: 0,p,q,weight\n0,0,10,20,0.5\n1,1,20,30,2\n", want: tens},
		"row names":               {text: "\"V1\" \"V2\" \"V3\"\n\"5\" 10 20 0.5\n\"2\" 20 30 2\n", want: tens},
		"row names, by name":      {text: "\"w\" \"p\" \"q\"\n\"1\" 0.5 10 20\n\"2\" 2 20 30\n", want: tens, options: coo.Options{Columns: "p,q,w"}},
		"row names, weight first": {text: "\"weight\" \"from\" \"to\"\n\"1\" 0.5 10 20\n\"2\" 2 20 30\n", want: tens},
		"row names, no weight":    {text: "\"V1\"\t\"V2\"\n\"1\"\t\"a\"\t\"b\"\n\"2\"\t\"b\"\t\"c\"\n", want: unweightedABC},
		"row names, bare":         {text: "from to weight\n1 10 20 0.5\n2 20 30 2\n", want: tens},
		"pair after an id":        {text: "id,node1,node2,weight\n0,10,20,0.5\n1,20,30,2\n", want: tens},
		"index as a label":        {text: "index about\nabout index\nindex news\n", want: "index about news: index-about=2 index-news=1", says: "both directions"},
		"indented":                {text: "\t0\t1\t2\n5\t10\t20\t0.5\n2\t20\t30\t2\n", want: tens},
		"ends in the index":       {text: ",,0\n10,20,0.5\n20,30,2\n", want: tens},
		"levels":                  {text: ",level_0,level_1,0\n0,10,20,0.5\n1,20,30,2\n", want: tens},
		"features":                {text: "OBJECTID,FNODE_,TNODE_,weight\n4,10,20,0.5\n9,20,30,2\n", want: tens},
		"R's triplets":            {text: "\"\",\"i\",\"j\",\"x\"\n\"1\",10,20,0.5\n\"2\",20,30,2\n", want: tens},
		"nameless last column":    {text: "weight,target,source,\n0.5,20,10,0\n2,30,20,1\n", want: tens},
		"empty first column":      {text: ",source,target,weight\n,10,20,0.5\n,20,30,2\n", want: tens},
	})
	checkRefusals(t, []refusal{
		{text: ",0\n0,1.5\n1,2.5\n", says: "in:1: .*two labels"},
		{text: ",b,1\na,c,2\n", says: "in:1: .*empty label"},
		{text: ",a,b,1\n,b,c,2\n", says: "in:1: "},
	})
}

// A doubt is a file that is refused, and what it means once the flags that the message names have decided.
type doubt struct {
	text, says, want string
	options          coo.Options
}

func checkDoubts(t *testing.T, doubts map[string]doubt) {
	for name, test := range doubts {
		checkRefusals(t, []refusal{{text: test.text, says: test.says}})
		checkReadings(t, map[string]reading{name: {text: test.text, want: test.want, options: test.options}})
	}
}

func columns(list string) coo.Options { return coo.Options{Columns: list} }

func TestADoubtIsRefusedWithTheFlagThatDecides(t *testing.T) {
	edges, comma, point := coo.Options{From: coo.FromEdges}, coo.Options{Decimal: textio.DecimalComma}, coo.Options{Decimal: textio.DecimalPoint}
	checkDoubts(t, map[string]doubt{
		"numbered edge":   {"0,1,2\n" + tensLines, "in:1: .*may be a header.*--from edges", "0 1 10 20 30: 0-1=2 10-20=0.5 20-30=2", edges},
		"a lone edge":     {"p,q\na,b\nb,c\n", "in:1: .*may be a header.*--from edges", "p q a b c: p-q=1 a-b=1 b-c=1", edges},
		"a lone header":   {"p,q\na,b\nb,c\n", "in:1: .*may be a header.*--columns", unweightedABC, columns("p,q")},
		"a vector":        {"a 1.5\nb 2\n", "fractions.*--from edges", "a 1.5 b 2: a-1.5=1 b-2=1", edges},
		"coordinates":     {"0.5 1.5 2\n0.5 2.5 1\n", "fractions.*--from edges", "0.5 1.5 2.5: 0.5-1.5=2 0.5-2.5=1", edges},
		"KONECT, cut":     {"% sym unweighted\n% 5 4 4\n1 2\n2 3\n", "5 edges.*cut short.*--from edges", unweighted123, edges},
		"size, cut":       {"4 3\n1 2 1\n2 3 2\n", "3 edges.*cut short.*--from edges", "1 2 3 4: 1-2=1 2-3=2 3-4=1", edges},
		"size or edge":    {"3 2\n0 1\n1 2\n", "in:1: .*size.*--from edges", "0 1 2 3: 0-1=1 1-2=1 2-3=1", edges},
		"three by three":  {"1 2 3\n2 3 4\n3 4 5\n", "full matrix.*--from edges", "1 2 3 4: 1-2=3 2-3=4 3-4=5", edges},
		"further columns": {"1 2 1 7 7\n2 3 2 8 8\n", "more columns.*--columns 1,2,3", path123, columns("1,2,3")},
		"bare index":      {"0,7,5\n1,5,9\n2,9,4\n3,4,7\n", "counts the rows.*--columns 2,3", "4 5 7 9: 4-7=1 4-9=1 5-7=1 5-9=1", columns("2,3")},
		"short header":    {"source target\n1 2 1\n2 3 2\n", "in:2: .*3 columns.*--columns", path123, columns("1,2,3")},
		"rows reordered":  {"from,to,weight\n5,10,20,0.5\n2,20,30,2\n", "in:2: .*4 columns.*--columns", tens, columns("2,3,4")},
		"Unix times":      {"a b 1700000001\n", "times.*--columns 1,2 ", "a b: a-b=1", columns("1,2")},
		"years":           {"a b 1999\nb c 2000\n", "times.*--columns 1,2,3", "a b c: a-b=1999 b-c=2000", columns("1,2,3")},
		"other attribute": {"a b {'km': 3}\nb c {'km': 4}\n", "no attribute.*--columns 1,2", unweightedABC, columns("1,2")},
		"dot and comma":   {"a;b;1.500\nb;c;2,5\n", `in:1: .*"1.500".*--decimal comma`, "a b c: a-b=1500 b-c=2.5", comma},
		"thousands":       {"a;b;1,500\nb;c;2.5\n", `in:1: .*"1,500".*--decimal point`, "a b c: a-b=1500 b-c=2.5", point},
		"three decimals":  {"a;b;1,500\n", "--decimal comma", "a b: a-b=1.5", comma},
		"5.000":           {"1;5.000;0,5\n", "thousands.*--from edges", "1 5: 1-5=0.5", edges},
	})
	checkReadings(t, map[string]reading{
		"numbered header":      {text: "0,1,2\n10.0,20.0,0.5\n20.0,30.0,2.0\n", want: tens},
		"title of two words":   {text: "Road survey\nsource target\na b\nb c\n", want: unweightedABC},
		"grouped beyond doubt": {text: "a;b;1.000,5\nb;c;2\n", want: "a b c: a-b=1000.5 b-c=2"},
		"another file's flag":  {text: "a b 0.5\nb c 1.125\n", want: "a b c: a-b=0.5 b-c=1.125", options: comma},
	})
}

func TestOnlyAChoiceOfModelGetsAWarning(t *testing.T) {
	const affinity = symmetricBanner + "2 2 3\n1 1 1\n2 1 0.25\n2 2 1\n"
	for name, test := range map[string]doubt{
		"a weight absent": {"a b 1\nb c\n", "no weight.*--from edges", unweightedABC, coo.Options{From: coo.FromEdges}},
		"unequal mirrors": {"a b 1\nb a 3\n", `\(a, b\).*mirror.*--mirrors once`, "a b: a-b=2", coo.Options{Mirrors: MirrorsOnce}},
		"affinity":        {affinity, "affinity.*--graph.*--from mtx", "1 2 3: 1-2=-0.25 1-3=0.75 2-3=0.75", coo.Options{From: coo.FromMarket}},
	} {
		checkReadings(t, map[string]reading{
			name:               {text: test.text, want: test.want, says: `\Awarning: .*` + test.says + `.*\n\z`},
			name + ", decided": {text: test.text, want: test.want, options: test.options},
		})
	}
	checkRefusals(t, []refusal{{text: affinity, says: "affinity.*--graph", options: coo.Options{WantsGraph: true}}})
}

func TestColumnsGoByName(t *testing.T) {
	lengths := coo.Options{Resistances: true}
	checkReadings(t, map[string]reading{
		"ends by elimination":  {text: "weight,gene,partner\n1,a,b\n2,b,c\n", want: pathABC},
		"compound ends":        {text: "id,start_station,end_station,count\n7,a,b,1\n8,b,c,2\n", want: pathABC},
		"times are no ends":    {text: "start,end,source,target,weight\n5,6,a,b,1\n7,8,b,c,2\n", want: pathABC},
		"compound weight":      {text: "protein1 protein2 combined_score\na b 1\nb c 2\n", want: pathABC},
		"weight before others": {text: "from,to,length,count,Weight\na,b,5,6,1\nb,c,7,8,2\n", want: pathABC},
		"attributes":           {text: "u,v,key,osmid,year\na,b,0,77,1999\nb,c,0,78,2001\n", want: unweightedABC},
		"length, not capacity": {text: "from,to,capacity,Shape_Length,lanes\na,b,900,1,2\nb,c,800,0.5,4\n", want: pathABC, options: lengths},
		"ohms, not length":     {text: "from,to,length,ohms\na,b,30,1\nb,c,40,0.5\n", want: pathABC, options: lengths},
		"the only numbers":     {text: "from,to,effort\na,b,1\nb,c,0.5\n", want: pathABC, options: lengths},
		"letters":              {text: "p,q,r\na,b,1\nb,c,2\n", want: pathABC},
		"a stretch":            {text: "1\t2\t1\t1\t1\n2\t3\t2\t1\t1\n", want: path123},
		"KONECT, undirected":   {text: "% sym positive\n1 2 1 100\n2 3 1 200\n3 2 1 300\n", want: path123},
		"KONECT, directed":     {text: "% asym positive\n1 2 1\n2 1 1\n2 3 2\n3 2 2\n", want: path123},
		"NA among words":       {text: "from,to\nZA,NA\n", want: "ZA NA: ZA-NA=1"},
		"NA in quotes":         {text: "from,to\n1,\"NA\"\n", want: "1 NA: 1-NA=1"},
	})
	checkDoubts(t, map[string]doubt{
		"ohms":           {"from,to,ohms\na,b,1\nb,c,0.5\n", `in:1: .*"ohms".*--resistances.*--columns 1,2,3`, pathABC, lengths},
		"in a comment":   {"# u v length_km\na b 1\nb c 0.5\n", "length_km.*--resistances", pathABC, lengths},
		"unknown weight": {"from,to,effort\na,b,1\nb,c,2\n", `in:1: .*column 3 "effort".*--columns 1,2,N`, pathABC, columns("1,2,3")},
		"several scores": {"p1 p2 fusion combined_score\na b 0 1\nb c 4 2\n", `column 4 "combined_score"`, pathABC, columns("p1,p2,combined_score")},
		"p value":        {"gene1,gene2,p_value\na,b,1\nb,c,2\n", "which column is the weight", unweightedABC, columns("1,2")},
		"either unit":    {"from,to,length,capacity\na,b,5,1\nb,c,3,2\n", "which column is the weight", pathABC, columns("1,2,4")},
		"unknown ends":   {"id,p,q,weight\n1,10,20,0.5\n2,20,30,2\n", "two labels.*--columns", tens, columns("p,q,weight")},
		"melted":         {"index,variable,value\n" + tensLines, "two labels.*--columns", tens, columns("1,2,3")},
	})
	checkRefusals(t, []refusal{
		{text: "from,to,length_m\na,b,5 [m]\n", says: `in:2: .*"5 \[m\]" is not a number`, options: lengths},
		{text: "from,to,conductance\na,b,1\n", says: `"conductance".*--resistances`, options: lengths},
		{text: "from,to,weight,length\na,b,1,2\n", says: "which column is the weight", options: lengths},
		{text: "from,to,r,x,length\na,b,1,2,3\n", says: "which column is the weight", options: lengths},
		{text: "from,to\n1,2\n2,NA\n", says: "in:3: NA .*missing"},
		{text: "\"from\",\"to\"\n\"a\",\"b\"\nNA,\"b\"\n", says: "in:3: NA .*missing"},
		{text: "from,to\na,b\n#N/A,b\n", says: "in:3: #N/A .*missing"},
		{text: "a b 1\nb c #DIV/0!\n", says: "in:2: .*missing"},
		{text: "1.0 2.0\n2.0 nan\n", says: "in:2: nan .*missing"},
	})
}

func TestTheTopMustHoldToTheEnd(t *testing.T) {
	const repeats = pastHead / 2
	for _, test := range []struct{ header, usual, late, says string }{
		{"", "1 2\n", "2 3 5\n", "has a weight.*--from edges"},
		{"", "1 2 1\n", "2 3\n", "the reverse.*--from edges"},
		{"", "1 2 1\n", "2 3 1 500\n", "4 columns"},
		{"", "1,2,1\n", "2,3,1,5\n", "4 columns"},
		{"from,to,weight,note\n", "1,2,1,x\n", "2,3,1,5,x\n", "5 columns"},
		{"from to\n", "a b\n", "New York b\n", "3 columns"},
		{"", "1;2;1.500\n", "2;3;2,5\n", "--decimal"},
		{"", "1;2;2,5\n", "2;3;1.500\n", "--decimal"},
		{"source,target\n", "a,b\n", "#tag,b\n", "either a comment"},
		{"", "a b 1\n", "%x b 2\n", "either a comment"},
		{"", "1 2\n", "#7 #8\n", "either a comment"},
		{"", "1 2\n", "3 NA\n", "missing label"},
		{"", "1 2 {}\n", "2 3 {'km': 4}\n", "no attribute"},
	} {
		line := repeats + 1 + strings.Count(test.header, "\n")
		_, _, err := load(test.header+strings.Repeat(test.usual, repeats)+test.late, coo.Options{})
		if !regexp.MustCompile(fmt.Sprintf("^in:%d: .*%s", line, test.says)).MatchString(fmt.Sprint(err)) {
			t.Errorf("%q after %q: %v", test.late, test.usual, err)
		}
	}
	checkRefusals(t, []refusal{{text: "#tag,a\nb,a\nb,c\n", says: "in:1: .*either a comment"}})
	checkReadings(t, map[string]reading{
		"commented out": {text: "1 2 1\n#1 3 7\n2 3 2\n", want: path123},
		"files joined":  {text: "#from to\na b\n#from to\nb c\n", want: unweightedABC},
	})
}

func TestOtherWritersFiles(t *testing.T) {
	market, lengths, edges := coo.Options{From: coo.FromMarket}, coo.Options{Resistances: true}, coo.Options{From: coo.FromEdges}
	matrix := func(layout, shape string, fortran bool, data []float64, members ...string) string {
		return npz(append(members, "format", npytest.Array("|S3", false, "", []byte(layout)), "shape", npytest.Array("<i8", false, "2,", []int64{3, 3}),
			"data", npytest.Array("<f8", fortran, shape, data))...)
	}
	checkReadings(t, map[string]reading{
		"NumPy 2":            {text: "a b {'weight': np.int64(1)}\nb c {'n': np.int64(7), 'weight': np.float32(2.0)}\n", want: pathABC},
		"round weights":      {text: "a b 1e9\nb c 2e9\n", want: "a b c: a-b=1e+09 b-c=2e+09"},
		"a path from 0":      {text: "0,1\n1,2\n2,3\n", want: "0 1 2 3: 0-1=1 1-2=1 2-3=1"},
		"bipartite":          {text: "% bip posweighted\n1 1 2\n2 1 3\n", want: "1 2 3: 1-3=2 2-3=3", says: `v \+ 2`},
		"bipartite, sizes":   {text: "% bip unweighted\n% 2 5 2\n1 1\n1 2\n", want: "1 6 7: 1-6=1 1-7=1", says: `v \+ 5`},
		"triplets":           {text: "1 1 1\n1 2 -1\n2 1 -1\n2 2 1\n", want: "1 2: 1-2=1", options: market},
		"triplets, counted":  {text: "1 1 3\n1 2 -3\n2 1 -3\n2 2 3\n", want: "1 2: 1-2=3", options: market},
		"triplets, MATLAB":   {text: " 1.0000000e+00 1.0000000e+00 1.0\n 2.0000000e+00 1.0000000e+00 -1.0\n 2 2 1\n 3 3 0\n", want: "1 2 3: 1-2=1", options: market},
		"triplets, named":    {text: "row,col,entry\n1,1,2\n2,1,-2\n2,2,2\n", want: "1 2: 1-2=2", options: market},
		"all pairs":          {text: "2 1 1\n3 1 1\n4 1 1\n2 5 1\n3 5 1\n4 5 1\n", want: "1 2 3 4 5: 1-2=1 1-3=1 1-4=1 2-5=1 3-5=1 4-5=1"},
		"triplets, from 0":   {text: "row,col,value\n0,0,2\n1,0,-2\n1,1,2\n", want: "0 1: 0-1=2", says: "0-based", options: market},
		"open circuit":       {text: "a b 1\nb c 0.5\na c Inf\n", want: pathABC, options: lengths},
		"open circuit, mtx":  {text: symmetricBanner + "3 3 3\n2 1 1\n3 2 0.5\n3 1 inf\n", want: path123, options: lengths},
		"open circuit, npy":  {text: npytest.Array("<f8", false, "2, 2", []float64{0, math.Inf(1), math.Inf(1), 0}), want: "1 2:", options: lengths},
		"open circuit, arcs": {text: "p sp 3 3\na 1 2 1\na 2 3 0.5\na 1 3 Infinity\n", want: path123},
		"array of edges":     {text: npytest.Array("<f8", false, "2, 3", []float64{10, 20, 0.5, 20, 30, 2}), want: tens, options: edges},
		"array of ends":      {text: npytest.Array("<i8", true, "2, 2", []int64{-1, 5, 5, 1 << 40}), want: "-1 5 1099511627776: -1-5=1 5-1099511627776=1", options: edges},
		"array, columns":     {text: npytest.Array("<i4", false, "2, 4", []int32{0, 1, 2, 1, 1, 2, 3, 2}), want: path123, options: coo.Options{From: coo.FromEdges, Columns: "2,3,4"}},
		"DIA":                {text: matrix("dia", "3, 3", false, []float64{-1, -2, 9, 1, 3, 2, 9, -1, -2}, "offsets", indices(-1, 0, 1)), want: path123},
		"DIA, by columns":    {text: matrix("dia", "2, 3", true, []float64{1, 9, 2, 1, 9, 2}, "offsets", indices(-1, 1)), want: path123},
		"BSR":                {text: matrix("bsr", "2, 1, 3", false, []float64{0, 1, 0, 0, 2, 0}, "indptr", indices(0, 1, 1, 2), "indices", indices(0, 0)), want: path123},
	})
	checkRefusals(t, []refusal{
		{text: "a b Inf\n", says: "in:1: .*finite"},
		{text: "a b -Inf\n", says: "in:1: .*finite", options: lengths},
		{text: "1 1 2\n2 1 -1\n", says: "--from mtx"},
		{text: "3 3 5\n1 1 1\n2 1 -1\n", says: "2 of the 5", options: market},
		{text: "a b 1\n", says: "numbered from 1", options: market},
		{text: "1 99999999999 1\n", says: "limit", options: market},
		{text: npytest.Array("<f8", false, "1, 3", []float64{1, 2, 3}), says: "--from edges"},
		{text: npytest.Array("<f8", false, "1, 2", []float64{1.5, 2}), says: "row 1.*whole", options: edges},
		{text: npytest.Array("<f8", false, "2, 4", make([]float64, 8)), says: "transpose", options: edges},
		{text: matrix("dia", "1, 3", false, []float64{1, 1, 1}, "offsets", indices(0, 1)), says: "out of range"},
		{text: matrix("bsr", "1, 1, 3", false, []float64{1, 1, 1}, "indptr", indices(0, 1, 1, 1), "indices", indices(1)), says: "out of range"},
	})
}

func TestWhatIsNoEdgeListIsRefusedByName(t *testing.T) {
	checkRefusals(t, []refusal{
		{text: "source,target,weight\na,b,5\nb,c,\n", says: "in:3: .*empty"},
		{text: "a\tb\t5\nb\tc\t\n", says: "in:2: .*empty"},
		{text: "a b 5\nb c \n", says: "in:2: .*empty"},
		{text: "a,b,,x\nb,c,5,y\n", says: "in:1: .*empty"},
		{text: "a b NA\nc d 5\ne f 6\n", says: "in:1: .*missing"},
		{text: ",a,b\na,0,1\nb,1,0\n", says: "full matrix"},
		{text: "name;a;b;c\na;0;1;2\nb;5;0;1\nc;1;1;0\n", says: "full matrix"},
		{text: "\"a\" \"b\" \"c\"\n\"a\" 0 1 2\n\"b\" 5 0 1\n\"c\" 1 1 0\n", says: "full matrix"},
		{text: ",0,1,2\n0,2,1,0\n1,1,2,1\n2,0,1,2\n", says: "full matrix"},
		{text: "0 1 1\n1 0 1\n1 1 0\n", says: "full matrix"},
		{text: "0 1 0 0\n0 0 1 0\n0 0 0 1\n1 0 0 0\n", says: "full matrix"},
		{text: "1 2 3 4 5 6\n2 3 4 5 6 1\n", says: "more columns of numbers"},
		{text: "9 20\n" + strings.Repeat("5 1 4 1 5 9 2 6 5\n", 20), says: "raster|METIS"},
		{text: "  (0, 1)\t2.0\n  (1, 0)\t2.0\n", says: "save_npz"},
		{text: "<COOrdinate sparse array of dtype 'float64'\n\twith 2 stored elements and shape (2, 2)>\n  Coords\tValues\n  (0, 1)\t2.0\n  (1, 0)\t2.0\n", says: "save_npz"},
		{text: "(1,1)        2\n(2,1)        1\n", says: "sparse matrix"},
		{text: "(0, 1)\n(1, 2)\n", says: "tuples"},
		{text: "1 -> 2\n2 -> 3\n", says: "arrows"},
		{text: "0 1 0 1\n0 0 1.000000e+00\n1 1 1.000000e+00\n", says: "hypre.*first line"},
		{text: "0 1 0 1\n0 0 1.000000e+00\n1 1 1.000000e+00\n", says: "hypre.*first line", options: coo.Options{From: coo.FromMarket}},
		{text: "x,y\n10,50\n11,52\n", says: "coordinates"},
		{text: ",Ann,Bob,Cy\nAnn,0,1,2\nBob,5,0,1\nCy,1,1,0\n", says: "full matrix"},
		{text: "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", says: "mesh"},
		{text: "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n", says: "mesh"},
		{text: "ply\nformat ascii 1.0\n", says: "mesh"},
		{text: "solid part\n facet normal 0 0 1\n", says: "mesh"},
		{text: "$MeshFormat\n2.2 0 8\n", says: "mesh"},
		{text: "# vtk DataFile Version 3.0\nmy mesh\nASCII\n", says: "mesh"},
		{text: "P2\n2 2\n255\n1 2\n3 4\n", says: "raster"},
		{text: "north: 2\nsouth: 0\nrows: 2\ncols: 2\n1 2\n3 4\n", says: "raster"},
		{text: "515 45 1\n545 45 2\n575 45 3\n515 15 4\n545 15 5\n575 15 6\n", says: "raster"},
		{text: "X,Y,Z\n0.5,1.5,1\n1.5,1.5,2\n2.5,1.5,3\n0.5,0.5,4\n1.5,0.5,5\n2.5,0.5,6\n", says: "raster"},
		{text: "xllcorner 0\nyllcorner 0\nncols 2\nnrows 1\n1 2\n", says: "raster"},
		{text: "lon,lat,z\n10,50,3\n11,52,4\n", says: "coordinates"},
		{text: "0 2 tracts ID\n1 1\n2\n2 1\n1\n", says: "GAL"},
		{text: "1,2,3,4\n0,5,0,0\n5,0,6,0\n0,6,0,7\n0,0,7,0\n", says: "full matrix"},
		{text: "/* Created by igraph */\ngraph {\n 1 -- 0;\n}\n", says: "DOT"},
		{text: "II*\x00\x08\x00\x00\x00", says: "TIFF"},
		{text: "#x.py\n# GMT Mon Jan  1 00:00:00 2024\n# \na 1\nb {}\nb 0\n", says: "adjacency list"},
		{text: "8 8\n2 8\n1 3\n2 4\n3 5\n", says: "cut short"},
		{text: "9 12\n2 4\n1 3 5\n2 6\n1 5 7\n", says: "cut short"},
	})
}
