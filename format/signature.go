package format

import (
	"bytes"
	"encoding/binary"

	"github.com/sddkit/sddkit/internal/base/record"
)

// A stream is a signature, in a zstd frame of its own, and then records.
const (
	magic   = "\x89SDDKIT\n"
	version = 1

	signatureFrame = record.FrameHeader + "\x61\x00\x00" // One last stored block of signatureSize.
	signatureSize  = len(magic) + 4
)

// SniffLen is the number of bytes that [Sniff] needs.
const SniffLen = len(signatureFrame) + signatureSize

// Sniff reports whether head starts a stream, either as it is written or as zstd -d
// prints it. One that was compressed anew is known only once it is decompressed.
func Sniff(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimPrefix(head, []byte(signatureFrame)), []byte(magic))
}

var little = binary.LittleEndian

func appendSignature(dst []byte) []byte {
	return little.AppendUint32(append(dst, signatureFrame+magic...), version)
}
