//go:build noasm || !(amd64 || arm64)

package tile

func assembly() []routines { return nil }
