package main

import (
	"hash/fnv"
	"runtime"
	"time"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/ranks/mpi/libmpi"
	"github.com/sddkit/sddkit/internal/solve/linsys"
)

// inJob joins the job, solves, and leaves. An error of solve's is one that all ranks have agreed on. A panic is this rank's alone.
func inJob(c *cli.Context, launch libmpi.Launch, rank *cli.Rank) error {
	world, err := libmpi.Init(launch)
	if err != nil {
		return alone(launch, rank, err)
	}
	rank.Abort = world.Abort
	if world.Rank() > 0 {
		c.Follow()
	}
	comm := mpi.NewComm(world)
	shareMemory(c, comm)
	if launch.ByLauncher {
		noticeBinding(c, comm)
	}
	err = newJob(c, distributed.Team{Comm: comm, On: c.Host}).run()
	world.Finalize()
	rank.Abort = nil
	return err
}

// shareMemory divides a machine's or a cgroup's memory evenly among its ranks. Each would otherwise
// count on the whole, and the system would kill one without a word.
func shareMemory(c *cli.Context, comm *mpi.Comm) {
	share := memory.Share(func(owner string) int { return countAlike(comm, owner) })
	c.LimitMemory(share)
	c.Verbose("each rank may take at least %.3g GB of memory", -comm.Max(-float64(share))/1e9)
}

// countAlike returns how many ranks give the same text as this one.
func countAlike(comm *mpi.Comm, text string) (count int) {
	hash := fnv.New64a()
	hash.Write([]byte(text))
	own := float64(hash.Sum64() % (1 << 53)) // A float64 holds that exactly.
	all := make([]float64, comm.Size)
	all[comm.Rank] = own
	comm.Reduce(mpi.Sum, all)
	for _, theirs := range all {
		if theirs == own {
			count++
		}
	}
	return count
}

// noticeBinding says if -j asks for threads that have no cores. Launchers often bind each rank to one.
func noticeBinding(c *cli.Context, comm *mpi.Comm) {
	cores := int(-comm.Max(-float64(runtime.NumCPU())))
	threads := c.Int("threads")
	wantsAll := c.IsSet("threads") && threads == 0
	if cores < threads || wantsAll && cores == 1 {
		c.Notice("-j %d has only %s in some rank; if the launcher binds ranks, give mpirun --bind-to none or --map-by slot:PE=N, or srun --cpus-per-task=N", threads, linsys.Count(cores, "core"))
	}
}

// alone reports a failure to join. It is likely to be every rank's, so the others first give the launcher time to end them for rank 0's.
func alone(launch libmpi.Launch, rank *cli.Rank, err error) error {
	const patience = 3 * time.Second
	if launch.Rank > 0 {
		time.Sleep(patience)
	}
	rank.Abort = func(int) {}
	return err
}
