package main

import (
	"time"

	"github.com/sddkit/sddkit/internal/cli"
	"github.com/sddkit/sddkit/internal/distributed"
	"github.com/sddkit/sddkit/internal/mpi"
	"github.com/sddkit/sddkit/internal/mpi/libmpi"
)

// inJob joins the job, solves, and leaves. An error of solve's is one that all ranks have agreed on. A panic is this rank's alone.
func inJob(c *cli.Context, launch libmpi.Launch, rank *cli.Rank) error {
	world, err := libmpi.Init(launch)
	if err != nil {
		return alone(launch, rank, err)
	}
	if rank.Abort = world.Abort; world.Rank() > 0 {
		c.Follow()
	}
	err = newJob(c, distributed.Team{Comm: mpi.NewComm(world), On: c.Host}).run()
	world.Finalize()
	rank.Abort = nil
	return err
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
