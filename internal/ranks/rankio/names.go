package rankio

import (
	"slices"
	"sort"
	"strconv"

	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/system"
)

// Names are the user's numbers for the vertices: a matrix's rows, or an edge list's labels in ascending order.
type Names struct {
	comm *mpi.Comm
	// Ranges shares out the vertices.
	Ranges distributed.Ranges
	// labels are this rank's, and splitters the least that each rank but the first may have. Both are nil for rows.
	labels, splitters []int64
	// first is the number of the first row.
	first int64
}

// Labelled reports whether the names are labels.
func (n *Names) Labelled() bool { return n.labels != nil }

// Len returns the number of this rank's vertices.
func (n *Names) Len() int { return n.Ranges.Len(n.comm.Rank) }

// Name returns that of a vertex, which all ranks must give alike.
func (n *Names) Name(v int64) string {
	number := []int64{n.first + v}
	if owner := n.Ranges.Owner(v); n.Labelled() {
		if owner == n.comm.Rank {
			number[0] = n.labels[v-n.Ranges[owner]]
		}
		number = mpi.Broadcast(n.comm, owner, number)
	}
	return strconv.FormatInt(number[0], 10)
}

// WithGhosts returns the names of a share's own rows and ghosts, which a rank can use by itself.
func (n *Names) WithGhosts(share *distributed.Share) system.Namer {
	if n.Labelled() {
		return numbers(distributed.Extend(share, n.labels))
	}
	return rowNumbers{share, n.first}
}

type numbers []int64

func (n numbers) Name(row int) string { return strconv.FormatInt(n[row], 10) }

type rowNumbers struct {
	share *distributed.Share
	first int64
}

func (n rowNumbers) Name(row int) string { return strconv.FormatInt(n.first+n.share.Global(row), 10) }

// owner returns the rank that has a name, if any has.
func (n *Names) owner(name int64) int {
	if !n.Labelled() {
		return n.Ranges.Owner(name - n.first)
	}
	return sort.Search(len(n.splitters), func(i int) bool { return n.splitters[i] > name })
}

// find returns the place of a name among this rank's.
func (n *Names) find(name int64) (v int, found bool) {
	if n.Labelled() {
		return slices.BinarySearch(n.labels, name)
	}
	v = int(name - n.first - n.Ranges[n.comm.Rank])
	return v, v >= 0 && v < n.Len()
}

// number replaces the labels in held by their vertices. The further labels are vertices too, even without an edge.
func number(comm *mpi.Comm, held []batch[distributed.Entry], further []int64) *Names {
	// Each batch has few different labels for its size, so they are collected batch by batch.
	lists, indices := make([][]int64, len(held)), make([][]int32, len(held))
	var ends []int64
	for i, b := range held {
		ends = ends[:0]
		for _, e := range b.items {
			if ends = append(ends, e.U, e.V); e.V == groundLabel {
				ends[len(ends)-1] = e.U
			}
		}
		lists[i], indices[i] = distributed.Distinct(ends)
	}
	labels, index := distributed.Distinct(slices.Concat(append(lists, further)...))
	names := &Names{comm: comm, splitters: splitters(comm, labels)}
	vertices := names.register(labels)
	for i, b := range held {
		for k, e := range b.items {
			b.items[k].U, b.items[k].V = vertices[index[indices[i][2*k]]], vertices[index[indices[i][2*k+1]]]
			if e.V == groundLabel {
				b.items[k].V = distributed.Ground
			}
		}
		index = index[len(lists[i]):]
	}
	return names
}

// splitters cuts the ranks' ascending labels into even parts, as far as a regular sample tells.
func splitters(comm *mpi.Comm, labels []int64) []int64 {
	const samplesPerRank = 1024
	stride := max(1, comm.Count(len(labels))/(samplesPerRank*comm.Size))
	var sample []int64
	for i := stride * comm.Rank / comm.Size; i < len(labels); i += stride {
		sample = append(sample, labels[i])
	}
	sample = slices.Compact(slices.Sorted(slices.Values(slices.Concat(mpi.Gather(comm, sample)...))))
	cuts := make([]int64, comm.Size-1)
	for i := 0; i < len(cuts) && len(sample) > 0; i++ {
		cuts[i] = sample[len(sample)*(i+1)/comm.Size]
	}
	return mpi.Broadcast(comm, 0, cuts)
}

// register tells the owners of this rank's ascending labels, and returns their vertices.
func (n *Names) register(labels []int64) []int64 {
	out := make([][]int64, n.comm.Size)
	for rank, splitter := range n.splitters {
		end, _ := slices.BinarySearch(labels, splitter)
		out[rank], labels = labels[:end], labels[end:]
	}
	out[len(out)-1] = labels
	in := mpi.Deliver(n.comm, out)
	own, index := distributed.Distinct(slices.Concat(in...))
	n.labels, n.Ranges = append([]int64{}, own...), n.comm.Offsets(len(own))
	for _, asked := range in {
		for i := range asked {
			asked[i] = n.Ranges[n.comm.Rank] + int64(index[i])
		}
		index = index[len(asked):]
	}
	return slices.Concat(mpi.Deliver(n.comm, in)...)
}
