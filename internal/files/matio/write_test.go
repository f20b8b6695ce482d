package matio

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
	"github.com/sddkit/sddkit/internal/files/vecio"
)

func TestGraphForms(t *testing.T) {
	c := mustLoad(t, "a,\"b \"\"\\\",2\n=c,a,3\nd,d\n")
	tree := &coo.TreeColumns{Stretch: []float64{1, 2.5}, Member: []bool{true, false}}
	for form, want := range map[string]string{
		"edges":  "a\tb \"\\\t2\t1\t1\na\t=c\t3\t2.5\t0\n",
		"csv":    "source,target,weight,stretch,tree\na,\"b \"\"\\\",2,1,1\na,'=c,3,2.5,0\n",
		"mtx":    symmetricBanner + "4 4 6\n1 1 5\n2 1 -2\n3 1 -3\n2 2 2\n3 3 3\n4 4 0\n",
		"metis":  "4 2 001\n2 2 3 3\n1 2\n1 3\n\n",
		"labels": "a\nb \"\\\n=c\nd\n",
		"dot":    "graph {\n\t\"a\";\n\t\"a\" -- \"b \\\"\\\\\" [weight=\"2\", style=bold];\n\t\"a\" -- \"=c\" [weight=\"3\"];\n\t\"b \\\"\\\\\";\n\t\"=c\";\n\t\"d\";\n}\n",
	} {
		var got strings.Builder
		if err := WriteGraph(on, &got, form, c.Levels[0].Graph, labels.OfLevel(c, 0), tree); err != nil || got.String() != want {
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
		names, want := labels.OfUnknowns(p), [][]float64{{1, 2.5, -3}}
		for _, form := range []string{"txt", "csv"} {
			var text strings.Builder
			_ = vecio.Write(on, &text, form, want, names)
			file, err := vecio.Read(open(t, text.String(), "b"), &coo.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if got, err := file.Bind(names); !reflect.DeepEqual(got, want) {
				t.Errorf("%q reads back as %v, %v", &text, got, err)
			}
		}
		if got, err := vecio.ReadVertices(open(t, printed(t, c, "labels"), "list"), names); fmt.Sprint(got) != "[0 1 2]" {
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

func TestGraphsAddUpByLabel(t *testing.T) {
	for want, texts := range map[string][]string{
		"a b c: a-b=2 b-c=2":         {"a b 1\nb c 2\n", "c b 2\nb a 3\n"},
		"2 10 11: 2-10=3 10-11=1":    {"10 2 1\n11 10\n", "10.0 2 2\n"},
		"1 2 3 x: 1-2=3 2-3=2 3-x=1": {symmetricBanner + pathEntries, "2 1 2\n3 x\n"},
		"1 2 3 4: 1-3=1 1-4=2 2-4=3": {symmetricBanner + "2 2 3\n1 1 1\n2 1 1\n2 2 2\n", patternBanner + "3 3 2\n2 1\n3 1\n"},
	} {
		o := &coo.Options{}
		var listings []*Listing
		for _, text := range texts {
			l, err := listingOf(text, o)
			if err == nil && !l.IsGraph() {
				l, err = ListingOf(env, mustLoad(t, text), 0, "in")
			}
			if err != nil {
				t.Fatal(err)
			}
			listings = append(listings, l)
		}
		if c, err := reduced(Sum(listings, o), textio.Silence{}); err != nil || describe(c) != want {
			t.Errorf("got %s, want %s", describe(c), want)
		}
	}
}
