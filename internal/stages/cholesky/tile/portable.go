package tile

import "github.com/sddkit/sddkit/internal/base/memory"

// Substitution rounds each product before it adds it, and adds them one by one: forward in the order of the
// columns, and backward from the last row up. So its bits depend neither on the routine nor on how that groups columns.

var portable = routines{
	name:     "go",
	multiply: multiplyGo,
	forward: func(x []Vector, rows []int32, width int, shares []float64) {
		for lane := range Size {
			forwardLane[Vector](memory.View[float64](x)[lane:], rows, width, shares)
		}
	},
	backward: func(x []Vector, rows []int32, width int, shares []float64) {
		for lane := range Size {
			backwardLane[Vector](memory.View[float64](x)[lane:], rows, width, shares)
		}
	},
	scale: func(y, x []Vector, factors []float64) {
		for k, factor := range factors {
			for i, value := range &x[k] {
				y[k][i] = value * factor
			}
		}
	},
	add: func(y, x []Vector) {
		for k := range x {
			for i, value := range &x[k] {
				y[k][i] += value
			}
		}
	},
}

func multiplyGo(c, a, b []Vector, stride int, adds bool) {
	if !adds {
		clear(c)
	}
	for t := range len(c) / Size {
		for j := 0; j < Size; j += 2 {
			for i := 0; i < Size; i += 4 {
				multiplyPart(&c[t*Size+j], &c[t*Size+j+1], a, b[t*stride:][:len(a)], i&4, j&6)
			}
		}
	}
}

// multiplyPart adds to the rows from i of the columns j and j+1. Its eight sums fit in registers.
func multiplyPart(first, second *Vector, a, b []Vector, i, j int) {
	var p0, p1, p2, p3, q0, q1, q2, q3 float64
	for k := range a {
		column := (*[4]float64)(a[k][i&4:])
		p, q := b[k][j&6], b[k][j&6+1]
		p0 += column[0] * p
		q0 += column[0] * q
		p1 += column[1] * p
		q1 += column[1] * q
		p2 += column[2] * p
		q2 += column[2] * q
		p3 += column[3] * p
		q3 += column[3] * q
	}
	for n, sum := range [4]float64{p0, p1, p2, p3} {
		first[i+n] += sum
	}
	for n, sum := range [4]float64{q0, q1, q2, q3} {
		second[i+n] += sum
	}
}

// A row is what a vector holds for each row. The lane routines work on the first value of each.
type row interface{ [1]float64 | Vector }

func forwardLane[Row row](x []float64, rows []int32, width int, shares []float64) {
	var row Row
	lanes := len(row)
	for ; width >= 4; width -= 4 {
		below := rows[4:]
		n := len(below)
		s0, s1, s2, s3 := shares[:n+3], shares[n+3:][:n+2], shares[2*n+5:][:n+1], shares[3*n+6:][:n]
		x0, x1, x2, x3 := x[int(rows[0])*lanes], x[int(rows[1])*lanes], x[int(rows[2])*lanes], x[int(rows[3])*lanes]
		x1 += float64(s0[0] * x0)
		x2 = x2 + float64(s0[1]*x0) + float64(s1[0]*x1)
		x3 = x3 + float64(s0[2]*x0) + float64(s1[1]*x1) + float64(s2[0]*x2)
		x[int(rows[1])*lanes], x[int(rows[2])*lanes], x[int(rows[3])*lanes] = x1, x2, x3
		s0, s1, s2 = s0[3:][:n], s1[2:][:n], s2[1:][:n]
		for i, r := range below {
			value := &x[int(r)*lanes]
			*value = *value + float64(s0[i]*x0) + float64(s1[i]*x1) + float64(s2[i]*x2) + float64(s3[i]*x3)
		}
		rows = below
		shares = shares[4*n+6:]
	}
	for ; width > 0; width-- {
		own := x[int(rows[0])*lanes]
		rows = rows[1:]
		for i, share := range shares[:len(rows)] {
			x[int(rows[i])*lanes] += float64(share * own)
		}
		shares = shares[len(rows):]
	}
}

func backwardLane[Row row](x []float64, rows []int32, width int, shares []float64) {
	var row Row
	lanes := len(row)
	end := Entries(width, len(rows))
	for ; width >= 4; width -= 4 {
		own, below := rows[width-4:width], rows[width:]
		n := len(below)
		end -= 4*n + 6
		group := shares[end:]
		s0, s1, s2, s3 := group[3:][:n], group[n+5:][:n], group[2*n+6:][:n], group[3*n+6:][:n]
		x0, x1, x2, x3 := x[int(own[0])*lanes], x[int(own[1])*lanes], x[int(own[2])*lanes], x[int(own[3])*lanes]
		for i := n - 1; i >= 0; i-- {
			value := x[int(below[i])*lanes]
			x0 += float64(s0[i] * value)
			x1 += float64(s1[i] * value)
			x2 += float64(s2[i] * value)
			x3 += float64(s3[i] * value)
		}
		x2 += float64(group[2*n+5] * x3)
		x1 = x1 + float64(group[n+4]*x3) + float64(group[n+3]*x2)
		x0 = x0 + float64(group[2]*x3) + float64(group[1]*x2) + float64(group[0]*x1)
		x[int(own[0])*lanes], x[int(own[1])*lanes], x[int(own[2])*lanes], x[int(own[3])*lanes] = x0, x1, x2, x3
	}
	for ; width > 0; width-- {
		below := rows[width:]
		end -= len(below)
		column := shares[end:][:len(below)]
		own := &x[int(rows[width-1])*lanes]
		sum := *own
		for i := len(below) - 1; i >= 0; i-- {
			sum += float64(column[i] * x[int(below[i])*lanes])
		}
		*own = sum
	}
}
