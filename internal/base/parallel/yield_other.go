//go:build !linux

package parallel

func yieldToSystem() {}
