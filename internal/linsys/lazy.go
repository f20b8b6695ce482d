package linsys

import (
	"context"
	"sync/atomic"
)

// A lazy is a set-up that is made once, however many ask. A failure, such as a cancellation, leaves it to the next.
type lazy struct {
	made atomic.Pointer[setup]
	// making is a channel so that the wait for it can be cancelled.
	making chan struct{}
}

func newLazy() lazy { return lazy{making: make(chan struct{}, 1)} }

func (l *lazy) get(ctx context.Context, build func() (*setup, error)) (*setup, error) {
	select {
	case l.making <- struct{}{}:
		defer func() { <-l.making }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if l.made.Load() == nil {
		made, err := build()
		if err != nil {
			return nil, err
		}
		l.made.Store(made)
	}
	return l.made.Load(), nil
}
