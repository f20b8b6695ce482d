package cli

// A Rank is a process's place in a job of many, which all run one command line. Only the first of
// them speaks and writes files, and its exit status is the job's.
type Rank struct {
	// Follower is true of all the others.
	Follower bool
	// Abort is set for as long as a failure would be this process's alone. It then
	// reports that itself, and calls Abort to end the rest.
	Abort func(status int)
	// Redirected says that the launcher passes standard output on to a file or a pipe, though the rank may see a terminal.
	Redirected bool
}

func (r *Rank) follows() bool { return r != nil && r.Follower }

func (r *Rank) redirected() bool { return r != nil && r.Redirected }

// share returns the part of the job's outcome that is this process's to report.
func (r *Rank) share(outcome error) error {
	if r.follows() && r.Abort == nil {
		return nil
	}
	return outcome
}

func (r *Rank) leave(status int) {
	if r != nil && r.Abort != nil {
		r.Abort(status)
	}
}

// CheckOutputs is for the first Rank of a job, once it can tell the others of a failure.
func (c *Context) CheckOutputs() error { return c.checkOutputs() }

// Follow makes a Follower of a process whose launcher did not say that it is one.
func (c *Context) Follow() { c.command.Rank.Follower, c.quiet = true, true }

// LimitMemory holds a rank to its share of the memory, before its work begins.
func (c *Context) LimitMemory(bytes int) { c.heap.Restrict(bytes) }

// threads returns -j. Ranks usually share their machine, so each has one by default.
func (c *Context) threads() int {
	if c.command.Rank != nil && !c.IsSet("threads") {
		return 1
	}
	return c.Int("threads")
}
