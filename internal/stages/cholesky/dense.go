package cholesky

// The kernels on four columns take them from a packed triangle. The second starts stride values after
// the first, and each gap is one less than that before it.

func fourColumns(a []float64, stride, n int) (a0, a1, a2, a3 []float64) {
	return a[:n], a[stride:][:n], a[2*stride-1:][:n], a[3*stride-3:][:n]
}

// axpy adds factor·a to y.
func axpy(y, a []float64, factor float64) {
	for i, value := range a[:len(y)] {
		y[i] += factor * value
	}
}

func dot(x, a []float64) (sum float64) {
	for i, value := range a[:len(x)] {
		sum += value * x[i]
	}
	return sum
}

// portableAxpy4 adds four columns, each times its factor, to y.
func portableAxpy4(y, a []float64, stride int, factors *[4]float64) {
	a0, a1, a2, a3 := fourColumns(a, stride, len(y))
	f0, f1, f2, f3 := factors[0], factors[1], factors[2], factors[3]
	for i := range y {
		y[i] += (f0*a0[i] + f1*a1[i]) + (f2*a2[i] + f3*a3[i])
	}
}

// portableDot4 sets sums to x's product with each of four columns.
func portableDot4(x, a []float64, stride int, sums *[4]float64) {
	a0, a1, a2, a3 := fourColumns(a, stride, len(x))
	var s0, s1, s2, s3 float64
	for i, value := range x {
		s0, s1, s2, s3 = s0+a0[i]*value, s1+a1[i]*value, s2+a2[i]*value, s3+a3[i]*value
	}
	*sums = [4]float64{s0, s1, s2, s3}
}

// portableUpdate4 adds ABᵀ to four columns of n values, which start at y with the stride n+2. A and B have count columns:
// A's have n values and the given stride, and B's four values and one less.
func portableUpdate4(y []float64, n int, a, b []float64, stride, count int) {
	y0, y1, y2, y3 := fourColumns(y, n+2, n)
	for k, i, j := 0, 0, 0; k < count; {
		step := 4
		if count-k < step {
			step = 1
		}
		for c, column := range [...][]float64{y0, y1, y2, y3} {
			if step == 1 {
				axpy(column, a[i:], b[j+c])
			} else {
				b0, b1, b2, b3 := fourColumns(b[j+c:], stride-k-1, 1)
				portableAxpy4(column, a[i:], stride-k, &[4]float64{b0[0], b1[0], b2[0], b3[0]})
			}
		}
		gap := span(stride-k, step)
		k, i, j = k+step, i+gap, j+gap-step
	}
}

// span returns the distance from a column with the given stride to the one so many further on.
func span(stride, columns int) int { return columns*stride - columns*(columns-1)/2 }
