package format

import (
	"bytes"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sddkit/sddkit/internal/base/record"
)

// A piece is a record without its size and checksum.
type piece struct {
	tag  string
	body []byte
}

// piecesOf takes a layout apart, and ignores its checksums.
func piecesOf(layout []byte) (pieces []piece) {
	for rest := layout[min(len(layout), signatureSize):]; len(rest) >= record.HeadSize; {
		end := min(len(rest), record.HeadSize+int(little.Uint32(rest[4:])))
		pieces, rest = append(pieces, piece{string(rest[:4]), rest[record.HeadSize:end]}), rest[end:]
	}
	return pieces
}

// assemble makes a layout whose checksums are right.
func assemble(pieces []piece) []byte {
	layout := appendSignature(nil)[len(signatureFrame):]
	for i, p := range pieces {
		r := record.Record{Ordinal: uint64(i)}
		r.Seal(p.tag, p.body)
		layout = append(append(layout, r.AppendPrelude(nil)[record.HeadOffset:][:record.HeadSize]...), p.body...)
	}
	return layout
}

func header(tag string, entries ...entry) piece {
	p := piece{tag: tag}
	for _, e := range entries {
		p.body = e.appendTo(p.body)
	}
	return p
}

func pathPieces(t *testing.T) []piece {
	return piecesOf(layoutOf(t, bytesOf(t, chainOf(graphOf(2, false, edge{0, 1, 1})), Stored)))
}

// beforeEnd returns a small layout with more records before its end mark.
func beforeEnd(t *testing.T, more ...piece) []byte {
	pieces := pathPieces(t)
	return assemble(slices.Insert(pieces, len(pieces)-1, more...))
}

func TestUnknownSectionsArePassedOnIfTheyAllowIt(t *testing.T) {
	note := piece{"????", []byte("in a coding to come")}
	layout := beforeEnd(t, header("note", entry{"text", 'x', 3, 5}), note)
	var out bytes.Buffer
	w := NewWriter(&out, Compressed)
	if _, err := w.Relay(asPipe(layout), KeepLast); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(layoutOf(t, out.Bytes()), layout) {
		t.Error("the layout has changed")
	}
	mustRead(t, out.Bytes(), chainOf(graphOf(2, false, edge{0, 1, 1})))
}

func TestUnknownColumnsAreSkipped(t *testing.T) {
	c, err := Read(asPipe(beforeEnd(t,
		header(tagTree, entry{"depth", kindSigned, 2, 1}, entryOf[bool]("member", 1)), piece{record.TagFlat, []byte{9, 9}}, piece{record.TagFlat, []byte{1}})))
	if err != nil || !reflect.DeepEqual(c.Last().Tree, &Tree{Member: []bool{true}}) {
		t.Errorf("got %v, %v", c, err)
	}
}

func TestMalformedLayoutsAreRefused(t *testing.T) {
	whole, tree := assemble(pathPieces(t)), header(tagTree, entryOf[bool]("member", 1))
	member := func(tag string, body ...byte) []byte { return beforeEnd(t, tree, piece{tag, body}) }
	one := piece{record.TagFlat, little.AppendUint64(nil, 1)}
	for complaint, layouts := range map[string][][]byte{
		"does not start as a stream": {[]byte("%%MatrixMarket matrix coordinate real symmetric\n")},
		"zstd":                       {[]byte(record.ZstdMagic + "\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff")},
		"format version 2":           {slices.Concat([]byte(magic+"\x02\x00\x00\x00"), whole[signatureSize:])},
		`unknown type "NEXT"`:        {beforeEnd(t, header("NEXT"))},
		"more after its end mark":    {slices.Concat(whole, whole)},
		"this machine's":             {beforeEnd(t, header(tagTree, entryOf[bool]("member", maxCount)))},
		"out of place": {
			assemble([]piece{header(tagEnd)}), assemble([]piece{header(tagGraph)}), assemble([]piece{header(tagProblem), header(tagEnd)}),
			beforeEnd(t, header(tagProblem)), beforeEnd(t, header(tagBoundary)), beforeEnd(t, header(tagGraph)), beforeEnd(t, header(tagCover)),
		},
		"no header of a section": {beforeEnd(t, piece{tagTree, []byte{1}}), beforeEnd(t, header(tagTree, entryOf[bool]("member", 0)))},
		"repeated or of the wrong type": {
			beforeEnd(t, header(tagTree, entryOf[int32]("member", 1))),
			beforeEnd(t, header(tagProvenance, entryOf[uint64]("seed", 1), entryOf[uint64]("seed", 1)), one, one),
		},
		"more than one value": {beforeEnd(t, header(tagProvenance, entryOf[uint64]("seed", 2)), one)},
		"do not fit together": {
			beforeEnd(t, header(tagPlan, entryOf[int]("steps", 1)), one),
			beforeEnd(t, header(tagProvenance, entryOf[int]("flags.end", 1)), one),
			beforeEnd(t, header(tagProvenance, entryOf[byte]("flags", 8)), one),
		},
		"no block of the column": {
			member(record.TagFlat, 2), member(record.TagFlat, 1, 1), member("????", 1, 0), member(record.TagXor), member(record.TagXor, 1, 1, 0),
			member(record.TagDifference, 1, 1, 1, 0), member(record.TagTable, 1, 0, 1, 1, 0, 1), member(record.TagTable, 9, 0, 1),
		},
	} {
		for i, layout := range layouts {
			for name, read := range readers {
				_, err := read(layout)
				if !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), complaint) {
					t.Errorf("case %d of %q, as a %s: %v", i, complaint, name, err)
				}
			}
		}
	}
}

func TestLostAndSwappedRecordsAreNoticed(t *testing.T) {
	layout := layoutOf(t, bytesOf(t, chainOf(graphOf(2*record.BlockValues-1, false)), Stored))
	const constantBlock = record.HeadSize + 9
	at := len(layout) - record.HeadSize - 2*constantBlock
	a, b, end := layout[at:][:constantBlock], layout[at+constantBlock:][:constantBlock], layout[at+2*constantBlock:]
	mustRead(t, slices.Concat(layout[:at], a, b, end), chainOf(graphOf(2*record.BlockValues-1, false)))
	for _, changed := range [][]byte{slices.Concat(layout[:at], b, a, end), slices.Concat(layout[:at], a, end)} {
		if _, err := Read(asPipe(changed)); !errors.Is(err, ErrCorrupt) {
			t.Errorf("got %v", err)
		}
	}
}

func TestAPromiseAloneAllocatesNothing(t *testing.T) {
	pieces := []piece{header(tagProblem), header(tagGraph, entryOf[int]("start", 1<<26))}
	for range 100 {
		pieces = append(pieces, piece{record.TagXor, make([]byte, 9)})
	}
	for name, read := range readers {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := read(assemble(pieces))
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, ErrTruncated) || spent > 4<<20 {
			t.Errorf("as a %s: %v, after allocating %d bytes", name, err, spent)
		}
	}
}

// FuzzRead reads its input as it is, and as a layout with the checksums repaired.
// What is accepted must be valid, and must survive being written again.
func FuzzRead(f *testing.F) {
	for _, stream := range append(smallStreams(f), bytesOf(f, everyField(), Compressed)) {
		f.Add(stream)
		if bytes.HasPrefix(stream, []byte(record.ZstdMagic)) {
			f.Add(layoutOf(f, stream))
		}
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, stream := range [][]byte{input, assemble(piecesOf(input))} {
			c, err := Read(bytes.NewReader(stream))
			if _, pipeErr := Read(asPipe(stream)); (err == nil) != (pipeErr == nil) {
				t.Fatalf("a file gives %v, and a pipe %v", err, pipeErr)
			}
			if err != nil {
				continue
			}
			if err := c.Validate(); err != nil {
				t.Fatal(err)
			}
			mustRead(t, bytesOf(t, c, Compressed), c)
		}
	})
}
