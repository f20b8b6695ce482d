package record

// extractPlane sets plane[i] to byte p of words[i].
func extractPlane[T word](plane []byte, words []T, p byte) {
	shift := 8 * p % 64
	for ; len(words) >= 4 && len(plane) >= 4; plane, words = plane[4:], words[4:] {
		plane[0], plane[1] = byte(uint64(words[0])>>shift), byte(uint64(words[1])>>shift)
		plane[2], plane[3] = byte(uint64(words[2])>>shift), byte(uint64(words[3])>>shift)
	}
	for i, w := range words {
		plane[i] = byte(uint64(w) >> shift)
	}
}

// insertPlane sets byte p of words[i] to plane[i].
func insertPlane[T word](words []T, plane []byte, p byte) {
	shift := 8 * p % 64
	for ; len(words) >= 4 && len(plane) >= 4; plane, words = plane[4:], words[4:] {
		words[0] |= T(uint64(plane[0]) << shift)
		words[1] |= T(uint64(plane[1]) << shift)
		words[2] |= T(uint64(plane[2]) << shift)
		words[3] |= T(uint64(plane[3]) << shift)
	}
	for i, b := range plane {
		words[i] |= T(uint64(b) << shift)
	}
}
