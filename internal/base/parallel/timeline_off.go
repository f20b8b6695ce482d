//go:build !timeline

package parallel

// recorded runs a loop itself, and says so, only in a build with -tags timeline.
func recorded(int, int, Task) bool { return false }
