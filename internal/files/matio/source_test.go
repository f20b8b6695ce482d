package matio

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/npy/npytest"
	"github.com/sddkit/sddkit/internal/files/textio"
)

func compress(codec, text string) string {
	var packed bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&packed)
	switch codec {
	case "zstd":
		w, _ = zstd.NewWriter(&packed, zstd.WithEncoderConcurrency(1))
	case "xz":
		w, _ = xz.WriterConfig{DictCap: 1 << 12}.NewWriter(&packed)
	}
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

func TestEveryWayOfSavingAFile(t *testing.T) {
	readings := map[string]reading{"bzip2": {text: bzippedPath, want: pathABC, says: "no weight"}}
	for clean, want := range map[string]string{
		symmetricBanner + pathEntries: path123, "source,target,weight\na,b,1\nb,c,2\n": pathABC, "1 2 1\n2 3 2\n": path123,
		"4 2 1\n2 1\n1 1 4 2\n\n2 2\n": "1 2 3 4: 1-2=1 2-4=2", "p sp 3 2\na 1 2 1\na 2 3 0.5\n": path123,
	} {
		for way, text := range map[string]string{
			"CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"), "CRCRLF": strings.ReplaceAll(clean, "\n", "\r\r\n"),
			"mixed": strings.Replace(clean, "\n", "\r", 2), "unended": strings.TrimSuffix(clean, "\n"), "padded": "\n\n" + strings.ReplaceAll(clean, "\n", " \n") + "\n\x1a",
			"BOM": "\ufeff" + clean, "UTF-16LE": utf16(unicode.LittleEndian, unicode.UseBOM, clean), "UTF-16BE": utf16(unicode.BigEndian, unicode.UseBOM, clean),
			"gzip": compress("gzip", clean), "two members": compress("gzip", clean[:9]) + compress("gzip", clean[9:]),
			"zstd": compress("zstd", clean), "xz": compress("xz", clean), "twice": compress("gzip", compress("zstd", "\ufeff"+clean)),
		} {
			readings[way+" "+textio.Quoted([]byte(clean))] = reading{text: text, want: want}
		}
	}
	checkReadings(t, readings)
}

func TestACompressedFileCutAnywhereIsRefused(t *testing.T) {
	for _, whole := range []string{compress("gzip", "a b\nb c 2\n"), compress("zstd", "a b\nb c 2\n"), compress("xz", "a b\nb c 2\n"), bzippedPath} {
		for end := range whole {
			if c, _, err := load(whole[:end], coo.Options{}); err == nil && describe(c) != pathABC {
				t.Errorf("%q is read as %s", whole[:end], describe(c))
			}
		}
	}
}

// endless repeats a text for ever, and counts what was read.
type endless struct {
	text string
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.read%len(e.text):])
	e.read += n
	return n, nil
}

func errorOfReading(r io.Reader) error {
	s, err := textio.Open(env, r, "in")
	if err == nil {
		_, err = Read(s, &coo.Options{})
	}
	return err
}

func TestEndlessInputIsRefused(t *testing.T) {
	defer limitMemory(1 << 30)()
	for _, test := range []struct {
		start, repeated, says string
		mostRead              int
	}{
		{strings.Repeat("1 2\n", pastHead), strings.Repeat("7", 1<<16), fmt.Sprintf("in:%d: a line is longer", pastHead+1), textio.LongestLine + 4*env.ChunkSize},
		{"", compress("zstd", strings.Repeat("1 2\n", 1<<18)), "expands", 1 << 20},
		{"", strings.Repeat("\x00", 1<<10), "binary", 1 << 20},
		{symmetricBanner + "2 2 1\n", "2 1 1\n", "in:4: there are more entries", 8 << 20},
	} {
		input := &endless{text: test.repeated}
		if err := errorOfReading(io.MultiReader(strings.NewReader(test.start), input)); !strings.Contains(fmt.Sprint(err), test.says) || input.read > test.mostRead {
			t.Errorf("after %d bytes: %v; want %q", input.read, err, test.says)
		}
	}
	defer limitMemory(1 << 20)()
	if err := errorOfReading(&endless{text: "1 2\n"}); !strings.Contains(fmt.Sprint(err), "memory") {
		t.Error(err)
	}
	if err := errorOfReading(io.MultiReader(strings.NewReader(strings.Repeat("1 2\n", pastHead)), iotest.ErrReader(os.ErrPermission))); !strings.Contains(fmt.Sprint(err), "in: permission") {
		t.Error(err)
	}
}

func loadFile(t *testing.T, text string) (*format.Chain, error) {
	path := filepath.Join(t.TempDir(), "in")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	s, err := textio.Open(env, file, "in")
	if err != nil {
		return nil, err
	}
	o := &coo.Options{}
	l, err := Read(s, o)
	if err != nil {
		return nil, err
	}
	return reduced(l.System(o), textio.Silence{})
}

// A file is cut into chunks in another way than a pipe, and a sorted matrix is built in another way than a shuffled one.
func TestTheGraphDependsOnNeitherOrderNorChunksNorThreads(t *testing.T) {
	defer func(usual *host.Host) { on = usual }(on)
	g := gen.Chimera(on, 5000, gen.Options{Seed: 1, Decades: 3, Signed: 0.2, Grounded: 0.1})
	var text strings.Builder
	if err := WriteMatrix(on, &text, "mtx", g); err != nil {
		t.Fatal(err)
	}
	want, lines := mustLoad(t, text.String()), slices.Collect(strings.Lines(text.String()))
	if got := graph.Unflipped(on, want); !slices.Equal(got.To, g.To) || len(text.String()) < 2*pastHead {
		t.Fatal("the matrix does not read back, or is too small to test with")
	}
	random := rand.New(rand.NewPCG(1, 1))
	for trial, size := range []int{7, 64, 1000, 1 << 15} {
		restore := withSetting(&env.ChunkSize, size)
		on = host.New(1 + 2*(trial%2))
		tail := lines[len(lines)-trial*(len(lines)-2)/3:]
		random.Shuffle(len(tail), func(i, j int) { tail[i], tail[j] = tail[j], tail[i] })
		text := strings.TrimSpace(strings.Join(lines, []string{"", "\r\n", "%" + strings.Repeat("x", 300) + "\n", "\r"}[trial]))
		if got, err := loadFile(t, text); err != nil || !reflect.DeepEqual(got, want) || !reflect.DeepEqual(mustLoad(t, text), want) {
			t.Errorf("in chunks of %d the chain differs: %v", size, err)
		}
		_, err := loadFile(t, strings.Join(lines[:len(lines)-1], "")+"1 1 x\n")
		if restore(); !strings.HasPrefix(fmt.Sprint(err), fmt.Sprintf("in:%d: ", len(lines))) {
			t.Errorf("in chunks of %d the error is %v, not on line %d", size, err, len(lines))
		}
	}
}

func TestAHeaderMayNotPromiseMoreThanItsFile(t *testing.T) {
	if _, err := loadFile(t, symmetricBanner+"1000 1000 100000\n1 1 1\n"); !strings.Contains(fmt.Sprint(err), "in:2: the header declares 1000 rows and 100000 entries, but the file has only") {
		t.Error(err)
	}
}

func TestAQuotedFieldMayHoldLineBreaks(t *testing.T) {
	const text = "source,target,weight,note\r\n\"a\r\nz\",b,1,\"say \"\"x\"\"\r\n\r\n1,2\"\r\n# a \"comment\r\nb,c,2,5\" nail\r\n"
	checkReadings(t, map[string]reading{"CSV": {text: text, want: "a\nz b c: a\nz-b=1 b-c=2"}})
	if _, _, err := load(text+"c,d,x\r\n", coo.Options{}); !strings.HasPrefix(fmt.Sprint(err), "in:8: ") {
		t.Error(err)
	}
}

// bzippedPath is "a b\nb c 2\n". The standard library cannot write bzip2.
const bzippedPath = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xd5\xa6\xca\x6b\x00\x00\x03\x59\x00\x00\x10\x40\x00\x10\x00\x38\x00\x20\x00\x22\x1e\x93\x6a\x0c\x02\x55\x8a\x07\x8b\xb9\x22\x9c\x28\x48\x6a\xd3\x65\x35\x80"

// pastHead is how much of a file is looked at before it is parsed.
const pastHead = 64 << 10

func TestAnXZFileCutBetweenBlocksIsRefused(t *testing.T) {
	var packed bytes.Buffer
	w, _ := xz.WriterConfig{DictCap: 1 << 12, BlockSize: 6}.NewWriter(&packed)
	_, _ = io.WriteString(w, "a b 1\nb c 2\n")
	_ = w.Close()
	whole := packed.String()
	for end := len("\xfd7zXZ\x00"); end < len(whole); end++ {
		if _, _, err := load(whole[:end], coo.Options{}); err == nil {
			t.Errorf("%d of %d bytes are accepted", end, len(whole))
		}
	}
	checkReadings(t, map[string]reading{"whole": {text: whole, want: pathABC}, "padded": {text: whole + "\x00\x00\x00\x00", want: pathABC}})
}

// A counter counts the bytes of the large arrays.
type counter struct{ bytes atomic.Int64 }

func (c *counter) Allocate(size int, _ bool) []byte {
	c.bytes.Add(int64(size))
	return make([]byte, size)
}

func TestAHeaderInAPipeTakesNoMemoryBeforeItsDataArrive(t *testing.T) {
	defer limitMemory(1 << 40)()
	for _, text := range []string{
		symmetricBanner + "10000000 10000000 30000000\n1 1 1\n", symmetricBanner + "10000000 10000000 2\n1 1 1.000000\n",
		"%%MatrixMarket matrix array real general\n5000 5000\n1\n", "p sp 10000000 30000000\na 1 2 1\n", "10000000 30000000\n2\n1\n",
		npytest.Array("<f8", false, "5000, 5000", []float64{1}),
	} {
		var taken counter
		restore := withSetting(&env.On, &host.Host{Runner: on.Runner, Allocator: &taken})
		_, err := listingOf(text, &coo.Options{})
		if restore(); !strings.Contains(fmt.Sprint(err), "cut short") || taken.bytes.Load() > 1<<20 {
			t.Errorf("%q takes %d bytes, and gives %v", text, taken.bytes.Load(), err)
		}
	}
}
