package format

import (
	"errors"
	"fmt"
)

// The ways in which a stream is refused. Test for them with [errors.Is].
var (
	// ErrTruncated says that the end mark is missing.
	ErrTruncated = errors.New("the stream is cut short: the command that wrote it failed, or the copy is incomplete")
	// ErrCorrupt says that a checksum or an invariant does not hold.
	ErrCorrupt = errors.New("the stream is corrupt")
	// ErrUnsupported says that the stream needs a later release, or more memory than there is.
	ErrUnsupported = errors.New("the stream cannot be read here")
)

func corruptf(format string, args ...any) error {
	return fmt.Errorf("%w: %s; make it again from its source", ErrCorrupt, fmt.Sprintf(format, args...))
}

func needsLaterRelease(format string, args ...any) error {
	return fmt.Errorf("%w: %s; use a later release of sddkit", ErrUnsupported, fmt.Sprintf(format, args...))
}

// firstError returns the first that is not nil.
func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
