package textio

import (
	"bytes"
	"sync/atomic"
)

// The kinds of guess that are made field by field, on any thread.
const (
	encodingGuess = iota
	decimalGuess
	thousandsGuess
	guessKinds
)

// guesses keeps an example of each kind: the least, so that it does not depend on the threads.
type guesses [guessKinds]atomic.Pointer[[]byte]

// note does nothing if g is nil.
func (g *guesses) note(kind int, field []byte) {
	for g != nil {
		if least := g[kind].Load(); least != nil && bytes.Compare(*least, field) <= 0 || g[kind].CompareAndSwap(least, new(bytes.Clone(field))) {
			return
		}
	}
}

func (s *Source) reportGuesses() {
	for kind, message := range [guessKinds]string{
		encodingGuess:  "labels that are not UTF-8 are read as Windows-1252, such as %s; iconv -t UTF-8 converts the file from the encoding that you name",
		decimalGuess:   "numbers such as %s are read with a decimal comma, and any point that can separate thousands as doing so; --decimal comma confirms that",
		thousandsGuess: "numbers such as %s are read with a comma between thousands, and not a decimal one; --decimal point confirms that",
	} {
		if example := s.guesses[kind].Swap(nil); example != nil {
			s.Warn(0, message, Quoted(*example))
		}
	}
}
