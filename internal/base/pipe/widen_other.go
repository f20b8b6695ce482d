//go:build !linux

package pipe

func setSize(uintptr) {}
