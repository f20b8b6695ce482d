// Package format reads and writes sddkit's stream: the edge-list format (a graph
// alone, .lap) and the chain format (.chain) in one. sddkit(5) specifies its bytes.
//
// The stream is the chain so far. A stage passes on what it was given, works on the
// last graph, and appends its result:
//
//	w := format.NewWriter(os.Stdout, format.Compressed)
//	chain, err := w.Relay(os.Stdin, format.KeepLast)
//	...
//	chain.Append(step, next)
//	chain.Record(format.Provenance{Command: "mystage"})
//	err = w.Append(chain)
//	...
//	err = w.Close()
//
// A reader trusts nothing. A chain that it returns has passed [Chain.Validate], so
// every index in it is in range.
package format
