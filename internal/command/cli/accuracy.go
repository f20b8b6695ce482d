package cli

// AcceptableError is the most by which a result may be wrong, relatively, where the default goal is out of reach.
const AcceptableError = 1e-4

// JudgeError ends a command whose results have a relative error of up to reached, for a goal
// of eps. An --eps that was given must hold. The default may be missed with a notice, if
// the error is still small.
func (c *Context) JudgeError(reached, eps float64, remedy string) error {
	switch {
	case reached <= eps:
		return nil
	case reached <= AcceptableError && !c.IsSet("eps") && !c.IsSet("max-iter"):
		c.Notice("the relative error may be %.2g; the default of %g was out of reach", reached, eps)
		return nil
	}
	return Inaccuratef("the relative error may be %.2g, where %g was asked for; %s", reached, eps, remedy)
}
