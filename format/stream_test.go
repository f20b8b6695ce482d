package format

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"

	"github.com/sddkit/sddkit/internal/base/record"
)

func sampleChains() map[string]*Chain {
	chains := map[string]*Chain{
		"every field":  everyField(),
		"no unknowns":  chainOf(graphOf(0, false)),
		"only ground":  chainOf(graphOf(1, true)),
		"no edges":     chainOf(graphOf(3*record.BlockValues, false)),
		"grid":         gridChain(150),
		"many batches": randomChain(300_000, 3, weightKinds["few"]),
	}
	for name, weight := range weightKinds {
		chains[name] = randomChain(20_000, 20_000, weight)
	}
	labelled, numbered := gridChain(70), gridChain(70)
	for v := range labelled.Problem.Unknowns {
		labelled.Problem.Labels = append(labelled.Problem.Labels, "vertex "+strconv.Itoa(v))
		labelled.Problem.Flipped = append(labelled.Problem.Flipped, v%7 == 3)
		numbered.Problem.Numbers = append(numbered.Problem.Numbers, math.MinInt64+int64(v*v)<<39)
	}
	chains["labelled"], chains["numbered"] = labelled, numbered
	return chains
}

func mustRead(t *testing.T, stream []byte, want *Chain) {
	t.Helper()
	for name, read := range readers {
		if got, err := read(stream); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("as a %s: the chain differs, with the error %v", name, err)
		}
	}
}

func layoutOf(t testing.TB, stream []byte) []byte {
	t.Helper()
	decoder, _ := zstd.NewReader(nil)
	defer decoder.Close()
	layout, err := decoder.DecodeAll(stream, nil)
	if err != nil {
		t.Fatal(err)
	}
	return layout
}

func TestRoundTrip(t *testing.T) {
	recompressor, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))
	for name, c := range sampleChains() {
		for packing, how := range packings {
			t.Run(name+"/"+packing, func(t *testing.T) {
				if err := c.Validate(); err != nil {
					t.Fatal(err)
				}
				stream := bytesOf(t, c, how)
				layout := layoutOf(t, stream)
				if !Sniff(stream[:SniffLen]) || !Sniff(layout[:SniffLen]) {
					t.Error("it is not recognised")
				}
				mustRead(t, stream, c)
				mustRead(t, layout, c)
				mustRead(t, recompressor.EncodeAll(layout, nil), c)
				if how == Compressed {
					mustRead(t, recompressor.EncodeAll(stream, nil), c)
				}
			})
		}
	}
}

func TestColumnsAroundTheSizeOfABlock(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for n := record.BlockValues - 4; n <= record.BlockValues+1; n++ {
		c := chainOf(graphOf(n, false))
		for range n {
			c.Problem.Shortfall = append(c.Problem.Shortfall, random.ExpFloat64())
		}
		mustRead(t, bytesOf(t, c, Compressed), c)
	}
}

func TestZstdProgramAcceptsStreams(t *testing.T) {
	if _, err := exec.LookPath("zstd"); err != nil {
		t.Skip("zstd is not installed")
	}
	for name, c := range sampleChains() {
		for packing, how := range packings {
			test := exec.CommandContext(t.Context(), "zstd", "-t")
			test.Stdin = bytes.NewReader(bytesOf(t, c, how))
			if out, err := test.CombinedOutput(); err != nil {
				t.Errorf("%s, %s: %v: %s", name, packing, err, out)
			}
		}
	}
}

func TestBytesDoNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, c := range sampleChains() {
		runtime.GOMAXPROCS(1)
		want := bytesOf(t, c, Compressed)
		runtime.GOMAXPROCS(8)
		if !bytes.Equal(bytesOf(t, c, Compressed), want) {
			t.Errorf("%s differs", name)
		}
	}
}

func TestRegularGraphsAreSmall(t *testing.T) {
	c := gridChain(300)
	g := c.Levels[0].Graph
	if size := len(bytesOf(t, c, Compressed)); size > g.Edges()/20 {
		t.Errorf("%d edges of a grid take %d bytes", g.Edges(), size)
	}
	if size := len(bytesOf(t, c, Stored)); size > 8*g.N+4*g.Edges()+4096 {
		t.Errorf("constant weights take room when stored: %d bytes", size)
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	for _, stream := range append(smallStreams(t), bytesOf(t, everyField(), Compressed)) {
		for size := range stream {
			if _, err := readEitherWay(size, stream[:size]); !errors.Is(err, ErrTruncated) {
				t.Fatalf("cut at %d of %d: %v", size, len(stream), err)
			}
		}
	}
}

func readEitherWay(turn int, stream []byte) (*Chain, error) {
	return readers[[]string{"file", "pipe"}[turn%2]](stream)
}

// smallStreams has every coding, packed frames, and a bare layout.
func smallStreams(t testing.TB) [][]byte {
	return [][]byte{
		bytesOf(t, gridChain(4), Stored),
		bytesOf(t, gridChain(20), Compressed),
		bytesOf(t, randomChain(60, 3, weightKinds["few"]), Compressed),
		layoutOf(t, bytesOf(t, gridChain(3), Compressed)),
	}
}

func TestEveryFlippedBitIsRefusedOrHarmless(t *testing.T) {
	for _, stream := range smallStreams(t) {
		want, _ := Read(bytes.NewReader(stream))
		for bit := range 8 * len(stream) {
			stream[bit/8] ^= 1 << (bit % 8)
			got, err := readEitherWay(bit, stream)
			if err == nil && !reflect.DeepEqual(got, want) {
				t.Fatalf("bit %d changes the chain unnoticed", bit)
			}
			stream[bit/8] ^= 1 << (bit % 8)
		}
	}
}

func TestRelayPassesBytesOnUntouched(t *testing.T) {
	want := everyField()
	head := &Chain{Problem: want.Problem, Levels: slices.Clone(want.Levels[:3]), History: want.History[:1]}
	head.Last().Tree, head.Last().Step = nil, nil
	for packing, how := range packings {
		in := bytesOf(t, head, how)
		var out bytes.Buffer
		w := NewWriter(&out, Compressed+Stored-how)
		c, err := w.Relay(asPipe(in), KeepLast)
		if err != nil || !bytes.Equal(out.Bytes(), in[:len(in)-record.PreludeSize]) {
			t.Fatalf("%s: all but the end mark should be passed on: %v", packing, err)
		}
		if c.Levels[0].Graph.To != nil || c.Levels[0].Graph.N != 6 || !reflect.DeepEqual(c.Last(), head.Last()) {
			t.Errorf("%s: KeepLast keeps the wrong parts", packing)
		}
		c.Last().Tree = want.Levels[2].Tree
		c.Record(want.History[1])
		for i := 3; i < len(want.Levels); i++ {
			c.Append(want.Levels[i-1].Step, want.Levels[i].Graph)
			err = errors.Join(err, w.Append(c))
		}
		c.Record(want.History[2])
		c.Plan = want.Plan
		if err := errors.Join(err, w.Append(c), w.Append(c), w.Close()); err != nil {
			t.Fatal(err)
		}
		mustRead(t, out.Bytes(), want)
	}
}

func TestKeepLastKeepsTheOrderOfAnElimination(t *testing.T) {
	c, err := NewWriter(io.Discard, Stored).Relay(asPipe(bytesOf(t, everyField(), Stored)), KeepLast)
	if err != nil {
		t.Fatal(err)
	}
	want := &Elimination{Order: []int32{0, 1, 2, 3}, Pivot: []float64{2, 2}, Sampled: true}
	if got := c.Levels[4].Step; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestLaterSectionsReplaceTreesAndVoidPlans(t *testing.T) {
	triangle := graphOf(3, false, edge{0, 1, 1}, edge{0, 2, 1}, edge{1, 2, 1})
	for name, change := range map[string]func(*Chain){
		"tree":  func(c *Chain) { c.Last().Tree = &Tree{Member: []bool{false, true, true}} },
		"level": func(c *Chain) { c.Append(&Sparsification{}, triangle) },
	} {
		t.Run(name, func(t *testing.T) {
			c := chainOf(triangle)
			c.Last().Tree, c.Plan = &Tree{Member: []bool{true, true, false}}, &Plan{Levels: make([]Iteration, 1)}
			var out bytes.Buffer
			w := NewWriter(&out, Stored)
			err := w.Append(c)
			change(c)
			if err := errors.Join(err, w.Append(c), w.Close()); err != nil {
				t.Fatal(err)
			}
			c.Plan = nil
			mustRead(t, out.Bytes(), c)
		})
	}
}

func TestReadsAFileFromItsOffset(t *testing.T) {
	path := filepath.Join(t.TempDir(), "stream")
	if err := os.WriteFile(path, append([]byte("skipped"), bytesOf(t, everyField(), Stored)...), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	_, _ = file.Seek(int64(len("skipped")), io.SeekStart)
	if got, err := Read(file); err != nil || !reflect.DeepEqual(got, everyField()) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestThroughARealPipe(t *testing.T) {
	from, to, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer from.Close()
	want := randomChain(100_000, 100, weightKinds["random"])
	go func() { _ = errors.Join(Write(to, want, Compressed), to.Close()) }()
	if got, err := Read(from); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the chain differs, with the error %v", err)
	}
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestErrorsOfIOAreKept(t *testing.T) {
	stream := bytesOf(t, gridChain(100), Stored)
	_, relayErr := NewWriter(fullDisk{}, Stored).Relay(asPipe(stream), KeepAll)
	_, earlyErr := Read(iotest.ErrReader(errFull))
	_, lateErr := Read(io.MultiReader(asPipe(stream[:1000]), iotest.ErrReader(errFull)))
	for i, err := range []error{Write(fullDisk{}, everyField(), Stored), relayErr, earlyErr, lateErr} {
		if !errors.Is(err, errFull) {
			t.Errorf("case %d: got %v", i, err)
		}
	}
}

func TestAFailedStageCannotEndItsStream(t *testing.T) {
	stream := bytesOf(t, everyField(), Stored)
	w := NewWriter(io.Discard, Stored)
	if _, err := w.Relay(asPipe(stream[:len(stream)-1]), KeepAll); err == nil || w.Close() == nil {
		t.Error("a cut stream was given an end mark")
	}
	w = NewWriter(io.Discard, Stored)
	if w.Close() == nil {
		t.Error("a stream without a graph was closed")
	}
	if err := errors.Join(w.Append(everyField()), w.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := w.Relay(asPipe(stream), KeepAll); err == nil || w.Append(everyField()) == nil {
		t.Error("a closed stream went on")
	}
}
