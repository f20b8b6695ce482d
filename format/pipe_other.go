//go:build !linux

package format

func growPipe(any) {}
