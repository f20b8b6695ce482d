package e2e

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

const (
	// divider lacks its lower resistor, which with 3k puts out at 6 V.
	divider     = "* divider\nV1 in 0 8\nR1 in out 1k\n"
	spice2edges = `"$ROOT/scripts/spice2edges" net.sp net`
)

func TestSpice2edgesAgreesWithNgspice(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("python3", "ngspice")
	// Each pair of cards is a divider of its own, in which @ stands for its number.
	var dividers strings.Builder
	for i, cards := range []string{
		"V@ in@ 0 8\nR@ out@ 0 3k",
		"V@ in@ 0 AC 1 90 DC 8\nR@ out@ 0 r = 3kOhm m=2",
		"V@ in@ 0 dc=8 ac\nR@ out@ GND 3k scale=2 ac=1 noisy=0",
		"V@ 0 in@ pulse(4, 8, 1, 1, 1, 1) dc 5\nR@ out@,0,3000000000µ // three",
		"V@ in@ 0 8 pwl(0 4 1 8) td=1\nR@ out@ 0 3k tc1=0.01 $ drifts",
		"V@ in@ 0 8\nR@ out@ 0 3k tc1=0.01 tc2=1e-4 temp=127 dtemp=50",
		"V@ in@ 0 8\nR@ out@ 0 3k tc=0.01 0.001\n* between\n+ dtemp=10",
		"V@ in@ 0 AC 1\nR@ out@ 0 3k\nI@ 0 out@ 1m m=3",
		"V@ in@ 0 8\nVM@ out@ a@\nL@ a@ b@ 1u ic=1\nR@ b@ 0 0.002meg\nC@ out@ 0 1p ic=3",
	} {
		dividers.WriteString(strings.ReplaceAll(cards+"\nRS@ in@ out@ 1k\n", "@", strconv.Itoa(i)))
	}
	for _, around := range []string{
		"R99 out0 0 1\n%s",
		"\n%s.options noacct reltol=1e-6\n.param unused=1\n.ic v(out0)=1\n",
		"A title\n+ that goes on\n%s.temp 77\n",
		"* title\n.opt temp = -23 tnom=17\n%s",
	} {
		s.write("net.sp", fmt.Sprintf(around, dividers.String())+".control\nset numdgt=12\nop\nprint all\nquit\n.endc\n.end\n")
		got := valuesByLabel(t, s.run(spice2edges+"; rpcheb --resistances net.edges -b net.load --fix net.fix"))
		voltages := regexp.MustCompile(`(?m)^(out\d+) = (\S+)`).FindAllStringSubmatch(s.run("ngspice -n -b net.sp"), -1)
		if len(voltages) != strings.Count(dividers.String(), "RS") {
			t.Fatalf("%q: ngspice printed %q", around, voltages)
		}
		for _, voltage := range voltages {
			if want, err := strconv.ParseFloat(voltage[2], 64); err != nil || !(math.Abs(got[voltage[1]]-want) < 1e-7) {
				t.Errorf("%q: %s is at %v V, and in ngspice at %s", around, voltage[1], got[voltage[1]], voltage[2])
			}
		}
	}
}

func TestSpice2edgesRefusesWhatItDoesNotObey(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("python3")
	for cards, complaint := range map[string]string{
		".if (1)\nR2 out 0 3k\n.endif": `:4: \.if is not supported; flatten`,
		".INCL more.sp":                `:4: \.incl is not supported; flatten`,
		".alter":                       `:4: \.alter is not supported`,
		".options acct\n+ rshunt=1k":   ":4: the option rshunt",
		".temp 0\n.option temp=50":     ":5: temp must be one number",
		"R2 out 0 3k poly":             ":4: poly is neither a number",
		"R2 out 0 3,5":                 ":4: .*one number for its value, and has 2",
		"R2 out 0 3k m=0":              ":4: m must be positive",
		"R2 (out 0) 3k":                ":4: R2 needs two nodes",
		"R2 out 0 3k tc1=-1 dtemp=2":   "R2 has a negative resistance",
		"L1 out 0 1u Rser=3":           ":4: rser is neither",
		"I1 out 0 sin(1 2 3)":          ":4: .*only a waveform",
		".control\nalter R1=2k\n.endc": ":5: the script's alter",
		"*#option temp=50":             ":4: the script's option",
		".control\nR2 out 0 3k":        `no \.endc`,
		".end\nR2 out 0 3k":            `:5: R2 follows \.end`,
	} {
		s.write("net.sp", divider+cards+"\n")
		s.fails(spice2edges, 1, complaint)
	}
	s.run("test ! -e net.edges")

	s.write("net.sp", "R9 out 0 1\n"+divider)
	s.fails(spice2edges, 0, ":1: R9 is left out, since the first line is the title")
}

func TestSpice2edgesSaysThatATransientIsLeftOut(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("python3")
	const notice = "the transient is left out[^\n]*\n$"
	for cards, said := range map[string]string{
		".op\nC1 out 0 1p\nI1 sin pulse 0":      "^$",
		".TRAN 1n 1u":                           "^spice2edges: net.sp:4: " + notice,
		"I1 out 0 1m PULSE(0 1 0)\n.tran 1n 1u": "^spice2edges: net.sp:4: " + notice,
		".control\ntran 1n 1u\n.endc":           "^spice2edges: net.sp:5: " + notice,
	} {
		s.write("net.sp", divider+cards+"\n")
		s.fails(spice2edges, 0, said)
	}
}

func TestSpice2edgesKeepsNamesAndItsInput(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.needs("python3")
	for _, names := range [][2]string{{"2", "2.0"}, {"1e3", "1000"}, {"7", "07"}, {"0.0", "-0"}} {
		s.write("net.sp", fmt.Sprintf("title\nV1 1 0 8\nR1 1 %[1]s 1k\nR2 %[1]s %[2]s 1k\nR3 %[2]s 0 2k\n", names[0], names[1]))
		got := valuesByLabel(t, s.run(spice2edges+"; rpcheb --resistances net.edges -b net.load --fix net.fix"))
		if len(got) != 4 || math.Abs(got[names[0]]-6) > 1e-7 || math.Abs(got[names[1]]-4) > 1e-7 {
			t.Errorf("%q: %v", names, got)
		}
	}

	s.write("net.sp", divider+"R2 Gda\xf1sk 0 3\xb5\n")
	if s.run(spice2edges); !strings.Contains(s.read("net.edges"), "\tGda\xf1sk\t3e-06\n") {
		t.Errorf("%q", s.read("net.edges"))
	}
	s.fails(`cp net.sp net.load; "$ROOT/scripts/spice2edges" net.load net`, 1, "net.load would replace the input")
	s.run("cmp net.sp net.load")
}
