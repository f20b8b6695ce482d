//go:build !linux

package external

func adoptOrphans() {}
