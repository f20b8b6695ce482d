// Command calls prints the mean milliseconds of a set-up and of a solve from Go, on a mesh with the side that
// its argument gives. c/calls.c does the same from C, and the script run compares them.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strconv"
	"time"

	"github.com/sddkit/sddkit/solver"
)

func main() {
	side, err := strconv.Atoi(os.Args[1])
	check(err)
	n := side * side
	// The arrays have their sizes at once, as in C. Growing them would leave the solver pages that are already in place.
	start, index := make([]int32, 1, n+1), make([]int32, 0, 5*n)
	values, b := make([]float64, 0, 5*n), make([]float64, 0, n)
	for i := range n {
		for k, j := range []int{i - side, i - 1, i, i + 1, i + side} {
			if j >= 0 && j < n {
				index = append(index, int32(j))
				values = append(values, []float64{-1, -1, 4, -1, -1}[k])
			}
		}
		start = append(start, int32(len(index)))
		b = append(b, float64(i%7-3))
	}
	var setUps, solves time.Duration
	rounds := 5 + 2000000/n
	for range rounds {
		began := time.Now()
		s, err := solver.FromCSR32(context.Background(), start, index, values, nil)
		check(err)
		setUps += time.Since(began)
		for range 3 {
			began = time.Now()
			_, _, err = s.Solve(context.Background(), b, nil)
			check(err)
			solves += time.Since(began)
		}
	}
	fmt.Println(1e3*setUps.Seconds()/float64(rounds), 1e3*solves.Seconds()/float64(3*rounds))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
