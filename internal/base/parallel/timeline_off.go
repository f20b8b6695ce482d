//go:build !timeline

package parallel

// recorded reports whether it has run the loop itself, which it does only in a build with -tags timeline.
func recorded(int, int, Task) bool { return false }
