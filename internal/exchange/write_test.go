package exchange

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/gen"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/reduce"
)

func TestGraphForms(t *testing.T) {
	c := mustLoad(t, "a,\"b \"\"\\\",2\n=c,a,3\nd,d\n")
	tree := &TreeColumns{Stretch: []float64{1, 2.5}, Member: []bool{true, false}}
	for form, want := range map[string]string{
		"edges":  "a\tb \"\\\t2\t1\t1\na\t=c\t3\t2.5\t0\n",
		"csv":    "source,target,weight,stretch,tree\na,\"b \"\"\\\",2,1,1\na,'=c,3,2.5,0\n",
		"mtx":    symmetricBanner + "4 4 6\n1 1 5\n2 1 -2\n3 1 -3\n2 2 2\n3 3 3\n4 4 0\n",
		"metis":  "4 2 001\n2 2 3 3\n1 2\n1 3\n\n",
		"labels": "a\nb \"\\\n=c\nd\n",
		"dot":    "graph {\n\t\"a\";\n\t\"a\" -- \"b \\\"\\\\\" [weight=\"2\", style=bold];\n\t\"a\" -- \"=c\" [weight=\"3\"];\n\t\"b \\\"\\\\\";\n\t\"=c\";\n\t\"d\";\n}\n",
	} {
		var got strings.Builder
		if err := WriteGraph(on, &got, form, c.Levels[0].Graph, VertexNames(c, 0), tree); err != nil || got.String() != want {
			t.Errorf("%s is %q, %v; want %q", form, &got, err, want)
		}
	}
}

func TestAnyLabelReadsBack(t *testing.T) {
	for _, label := range []string{"a b", "a,b", "a;b", `"a"`, `a"`, `a,"`, "#a", "%a", "=1+1", "'=a", "-", "@a", "a\tb", "a\nb", "1 2", "007", "source", "東京", ",", "{}", "(ground)"} {
		p := &format.Problem{Unknowns: 3, Labels: []string{label, "x", label + label}}
		c := &format.Chain{Problem: p, Levels: []format.Level{{Graph: gen.Clique(on, 3)}}}
		for _, form := range []string{"edges", "csv"} {
			if got := mustLoad(t, printed(t, c, form)); describe(got) != describe(c) {
				t.Errorf("%q reads back from %s as %q", label, form, got.Problem.Labels)
			}
		}
		names, want := UnknownNames(p), [][]float64{{1, 2.5, -3}}
		for _, form := range []string{formText, formCSV} {
			var text strings.Builder
			_ = WriteVectors(on, &text, form, want, names)
			if got, err := bind(text.String(), names, Options{On: on}); !reflect.DeepEqual(got, want) {
				t.Errorf("%q reads back as %v, %v", &text, got, err)
			}
		}
		if got, err := ReadVertices(on, strings.NewReader(printed(t, c, "labels")), "list", names); fmt.Sprint(got) != "[0 1 2]" {
			t.Errorf("a list with %q reads back as %v, %v", label, got, err)
		}
	}
}

func TestMETISWeightsArePositiveAndTheirSumFits(t *testing.T) {
	for _, factor := range []float64{1e-290, 1, 1e290} {
		g := gen.Chimera(on, 300, gen.Options{Seed: 2, Decades: 12})
		parallel.Scale(on, g.Weight, g.Weight, factor)
		c := &format.Chain{Problem: &format.Problem{Unknowns: g.N}, Levels: []format.Level{{Graph: g}}}
		h, total := mustLoad(t, printed(t, c, "metis")).Levels[0].Graph, 0.0
		unit := graph.Survey(on, g).Most / graph.Survey(on, h).Most
		for k, w := range h.Weight {
			if total += 2 * w; w != math.Floor(w) || math.Abs(w-g.Weight[k]/unit) > 2 {
				t.Fatalf("%v became %v, in units of %v", g.Weight[k], w, unit)
			}
		}
		if h.Edges() != g.Edges() || total > math.MaxInt32 || total < math.MaxInt32/2 {
			t.Errorf("%d of %d edges weigh %v", h.Edges(), g.Edges(), total)
		}
	}
}

func TestNamesFollowAChain(t *testing.T) {
	for want, p := range map[string]*format.Problem{
		"1 2 4 5|4 1 5|1 4 5|1 4 5 8 9|1 2 3":                                                  {},
		"0 1 3 4|3 0 4|0 3 4|0 3 4 7 8|1 2 3":                                                  {FromZero: true},
		"2 3 7 (ground)|7 2 (ground)|2 7 (ground)|2 7 2' 7' (ground)|1 2 3":                    {Numbers: []int64{2, 3, 5, 7}},
		"a (ground) a' (ground)'|a' a (ground)'|a a' (ground)'|a a' a'' a''' (ground)''|1 2 3": {Labels: []string{"a", "(ground)", "c", "a'"}},
	} {
		grounded := func(free int) *graph.Graph { return graph.FromEdges(on, free+1, true) }
		p.Unknowns, p.Boundary = 4, &format.Boundary{Vertex: []int32{0, 1, 0, 2}}
		c := &format.Chain{Problem: p, Levels: []format.Level{{Graph: grounded(3)}}}
		c.Append(&format.Elimination{Order: []int32{1, 2, 0}, Pivot: []float64{1}}, grounded(2))
		c.Append(&format.Renumbering{Order: []int32{1, 0}}, grounded(2))
		c.Append(&format.Cover{}, grounded(4))
		c.Append(&format.Contraction{}, grounded(2))
		var levels []string
		for level, l := range c.Levels {
			names, all := VertexNames(c, level), []string(nil)
			for v := range l.Graph.N {
				all = append(all, names.Name(v))
				if found, ok := names.Find(all[v]); !ok || int(found) != v {
					t.Errorf("%s of level %d is found at %d, %v", all[v], level, found, ok)
				}
			}
			levels = append(levels, strings.Join(all, " "))
		}
		if got := strings.Join(levels, "|"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		unknowns := UnknownNames(p)
		if v, ok := VertexNames(c, 1).Find(unknowns.Name(2)); !ok || v != 1 {
			t.Errorf("a shorted unknown is found at %d, %v", v, ok)
		}
		if _, err := VertexNames(c, 1).lookUp([]byte(unknowns.Name(1))); !strings.Contains(fmt.Sprint(err), "eliminated") {
			t.Error(err)
		}
	}
}

func TestGraphsAddUpByLabel(t *testing.T) {
	for want, texts := range map[string][]string{
		"a b c: a-b=2 b-c=2":         {"a b 1\nb c 2\n", "c b 2\nb a 3\n"},
		"2 10 11: 2-10=3 10-11=1":    {"10 2 1\n11 10\n", "10.0 2 2\n"},
		"1 2 3 x: 1-2=3 2-3=2 3-x=1": {symmetricBanner + pathEntries, "2 1 2\n3 x\n"},
		"1 2 3 4: 1-3=1 1-4=2 2-4=3": {symmetricBanner + "2 2 3\n1 1 1\n2 1 1\n2 2 2\n", patternBanner + "3 3 2\n2 1\n3 1\n"},
	} {
		o := &Options{On: on, Log: silence{}}
		var listings []*Listing
		for _, text := range texts {
			l, err := listingOf(text, o)
			if err == nil && !l.IsGraph() {
				l, err = ListingOf(on, mustLoad(t, text), 0, "in")
			}
			if err != nil {
				t.Fatal(err)
			}
			listings = append(listings, l)
		}
		if c, err := reduce.Reduce(on, Sum(listings, o), Numbered(0), o.Log); err != nil || describe(c) != want {
			t.Errorf("got %s, want %s", describe(c), want)
		}
	}
}
