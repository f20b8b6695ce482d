package tree

// A visit is a vertex that waits its turn in a search for shortest paths.
type visit struct {
	distance float64
	vertex   int32
}

// visits is a binary heap, nearest first. container/heap would allocate on every push.
type visits []visit

func (h *visits) push(v visit) {
	*h = append(*h, v)
	h.rise(len(*h)-1, v)
}

// rise puts v in the hole at i, or as far above it as it belongs.
func (h *visits) rise(i int, v visit) {
	heap := *h
	for ; i > 0 && heap[(i-1)/2].distance > v.distance; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = v
}

// pop removes the nearest visit. It moves the hole down to a leaf, and lets the last visit rise from there, which saves comparisons.
func (h *visits) pop() visit {
	heap := *h
	last := len(*h) - 1
	nearest := heap[0]
	hole := 0
	for child := 1; child < last; child = 2*hole + 1 {
		if heap[child+1].distance < heap[child].distance && child+1 < last {
			child++
		}
		heap[hole] = heap[child]
		hole = child
	}
	h.rise(hole, heap[last])
	*h = heap[:last]
	return nearest
}
