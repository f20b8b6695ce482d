// Command cores predicts how long a command of this toolkit would take on more cores than are at hand.
//
//	go build -tags timeline -o dist/timeline/ ./cmd/rpcheb
//	go run ./bench/cores [-cores 1,2,16] [-runs N] [-places N] dist/timeline/rpcheb ARGUMENT...
//
// For each count it runs the command on one core, with -j set to that count, and has every block of every
// loop timed, and every serial stretch between them. It then replays the pool's schedule on those times.
// That is a model: it assumes that memory keeps up, so that a block takes as long among others as alone.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

func main() {
	counts := flag.String("cores", "1,2,16", "the numbers of cores; a speed-up is over the work of the first")
	shown := flag.Int("places", 0, "list so many of the loops and serial stretches that would take longest")
	runs := flag.Int("runs", 1, "the quickest of so many runs counts")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() == 0 {
		log.Fatal("cores: name a command that was built with -tags timeline, and its arguments")
	}
	var first cost
	for count := range strings.SplitSeq(*counts, ",") {
		cores, err := strconv.Atoi(count)
		if err != nil || cores < 1 {
			log.Fatalf("cores: %q is not a number of cores", count)
		}
		whole, places, err := quickest(flag.Args(), cores, *runs)
		if err != nil {
			log.Fatalf("cores: %s: %v", flag.Arg(0), err)
		}
		first = cmp.Or(first, whole)
		fmt.Printf("%3d cores: %.3f s of work, modelled time %.3f s, speed-up %.2f\n", cores, whole.work.Seconds(), whole.span.Seconds(), first.work.Seconds()/whole.span.Seconds())
		slices.SortFunc(places, func(a, b *cost) int { return cmp.Compare(b.span, a.span) })
		for _, c := range places[:min(*shown, len(places))] {
			fmt.Printf("%8.1f ms, %6.1f idle, for %7.1f of work in %5d  %s\n", 1e3*c.span.Seconds(), 1e3*c.idle(cores).Seconds(), 1e3*c.work.Seconds(), c.count, c.place)
		}
	}
}

// quickest returns the best prediction of some runs.
func quickest(arguments []string, cores, runs int) (best cost, bestPlaces []*cost, err error) {
	for run := range max(1, runs) {
		loops, err := record(arguments, cores)
		if err != nil {
			return best, nil, err
		}
		if whole, places := predict(loops, cores); run == 0 || whole.span < best.span {
			best, bestPlaces = whole, places
		}
	}
	return best, bestPlaces, nil
}

// record runs a command as if for some cores. Its last loop has no blocks, and stands for the exit.
func record(arguments []string, cores int) ([]loop, error) {
	file, err := os.CreateTemp("", "timeline")
	if err != nil {
		return nil, err
	}
	defer func() { _, _ = file.Close(), os.Remove(file.Name()) }()
	command := exec.Command(arguments[0], append(slices.Clone(arguments[1:]), "-j", strconv.Itoa(cores))...)
	command.Env, command.Stderr, command.ExtraFiles = append(os.Environ(), "GOMAXPROCS=1"), os.Stderr, []*os.File{file}
	if err := command.Run(); err != nil {
		return nil, err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	loops, used, err := readTimeline(file)
	if err == nil && len(loops) == 0 {
		err = errors.New("it wrote no timeline; build it with -tags timeline")
	}
	return append(loops, loop{site: "exit", serial: command.ProcessState.UserTime() + command.ProcessState.SystemTime() - used}), err
}
