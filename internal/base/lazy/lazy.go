// Package lazy makes a dear value once, however many goroutines ask for it, and lets each give up waiting.
package lazy

import (
	"context"
	"sync"
	"sync/atomic"
)

// A Value is made when it is first needed. The zero value is ready to use, and must not be copied afterwards.
type Value[T any] struct {
	made  atomic.Pointer[T]
	setUp sync.Once
	// making is a lock. It is a channel so that the wait for it can be cancelled.
	making chan struct{}
}

// Get returns the value, and has build make it if need be. A failure, such as a cancellation, leaves it to the next call.
func (v *Value[T]) Get(ctx context.Context, build func() (T, error)) (value T, err error) {
	v.setUp.Do(func() { v.making = make(chan struct{}, 1) })
	select {
	case v.making <- struct{}{}:
		defer func() { <-v.making }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if made, ok := v.Peek(); ok {
		return made, nil
	}
	if value, err = build(); err == nil {
		v.made.Store(&value)
	}
	return value, err
}

// Peek returns the value if it has been made.
func (v *Value[T]) Peek() (value T, ok bool) {
	if made := v.made.Load(); made != nil {
		return *made, true
	}
	return value, false
}

// Set gives the value, so that it need not be made.
func (v *Value[T]) Set(value T) { v.made.Store(&value) }
